"""The Python keywords, as editors see them. `make generated` writes this from `Settings`."""

import datetime as dt
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, TypeAlias, TypedDict

import pandas as pd

File: TypeAlias = str | Path | pd.DataFrame
Several: TypeAlias = str | Sequence[str | dt.date] | Mapping[str, object]


class SharedOptions(TypedDict, total=False):
    """The keywords that every command takes."""

    date_column: str | None
    """The column of referral dates."""
    priority_column: str | None
    """The column of priority classes. The word none puts everyone in one class."""
    count_column: str | None
    """The column that counts referrals. A+B adds two columns, and the word none says that each row is one referral."""
    id_column: str | None
    """The column of ids; rows that share one are one referral."""
    seen_column: str | None
    """The column of appointments' dates, or of the number seen; A+B to add two."""
    removed_column: str | None
    """The column of dates removed, or of the number removed."""
    waiting_column: str | None
    """The column of the number waiting at a period's end; A+B to add two."""
    status_column: str | None
    """The column that says what became of each row; A+B for two."""
    visit_column: str | None
    """The column that tells first visits from follow-ups."""
    means: Several | None
    """What a status or a type of visit means: attended, missed, cancelled, booked, waiting, removed, rebooked, closed,
    first, follow-up, administrative. For a band of time waited, its unit: 18+=weeks. Repeatable."""
    as_of: dt.date | str | None
    """The day on which the file was exported; by default that of its last referral. Later appointments count as
    booked."""
    priority_columns: str | Sequence[str | float] | None
    """A column of counts per class, most urgent first."""
    priorities: str | Sequence[str | float] | None
    """The classes, most urgent first."""
    where: Several | None
    """Read only these rows. Repeatable."""
    date_order: Literal["dmy", "mdy"] | None
    """How to read 03/04/2027."""
    year_start: str | None
    """The first month of the file's financial years."""
    sheet: str | None
    """The workbook's sheet, or the file in a zip archive."""
    encoding: str | None
    """The text encoding, such as cp1252."""
    decimal: Literal["point", "comma"] | None
    """The decimal mark."""
    interval: Literal["day", "week", "month", "quarter"] | None
    """The period that each row's count covers."""
    counts: Literal["new", "running", "waiting"] | None
    """What a count is: new referrals, a running total or a list's size."""
    repeats: Literal["add", "once", "last"] | None
    """What to do with a date or an id given twice: add them, or keep the first or last."""
    missing: Literal["estimate", "zero", "stop"] | None
    """What to do with missing counts. Default: estimate."""
    skip_bad_rows: bool | None
    """Leave out unreadable rows, and list them."""
    backlog_option: Several | None
    """An option on reading files that is for the backlog's file alone, as in where=service=ENT. Repeatable."""
    workdays: str | Sequence[str] | None
    """The working week, such as sun-thu or mon,wed-sat. Default: mon-fri."""
    holidays: File | None
    """Public holidays: HK, GB-ENG or a file of dates."""
    closed: Several | None
    """Other closed days. Repeatable."""
    target: Several | None
    """A target for those seen: routine=92%@18w means that 92% of routine patients are seen within 18 weeks.
    Repeatable."""
    name: str | None
    """The clinic's name, for titles."""
    out: str | Path | None
    """The folder for the results; by default slotwise-COMMAND."""


class SolveOptions(SharedOptions, total=False):
    """The keywords of `solve`."""

    start: dt.date | str | None
    """The plan's first day. By default, the day after the export ends."""
    end: dt.date | str | None
    """The plan's last day. By default, a year after its first."""
    capacity: int | str | None
    """The total slots over the plan's dates, spread evenly. For book, the slots in a year. For size, the slots that the
    actions are added to."""
    flex: float | str | None
    """How many slots may be moved to or from a day, as a share of an average day's. With a timetable, the same for a
    week. Default: 10%."""
    roster: File | None
    """Slots by day: date, regular, and optionally lower and upper."""
    timetable: File | None
    """Weekly sessions: session, weekday, slots, and optionally runs, class and cost."""
    changes: File | None
    """One-off slots gained or lost: date, slots, and optionally class."""
    step: Literal["week", "month"] | None
    """Give every day of a week, or of a month, the same change in slots."""
    period: Literal["week", "month", "quarter"] | None
    """Move slots only within each week, month or quarter. By default they move within each year, or in solve
    anywhere."""
    extra: int | str | None
    """Allow up to N more slots, placed where they help most; -N cuts that many. With a period, N is for each one."""
    weights: str | Sequence[str | float] | None
    """How much a day's wait counts in each class, from the most urgent down, such as 100,1."""
    backlog: File | int | Sequence[int] | Mapping[str, int] | None
    """People already waiting: a file, or counts by class."""
    list_target: Several | None
    """A target for those still waiting: 92%@18w means that 92% of the list have waited under 18 weeks, and 500 that at
    most 500 wait. Repeatable."""
    fitted: Mapping[str, object] | None
    """Which values `fit` saved, with their date and period."""
    seed: int | str | None
    """The random seed. The same seed gives the same futures. Default: 1."""
    cost_per_attendance: float | str | None
    """What one attendance costs."""
    monthly_salary: float | str | None
    """A doctor's monthly salary."""
    currency: str | None
    """Shown beside amounts."""
    solver: str | None
    """auto, glpk, highs or another Pyomo solver. Default: auto."""
    time_limit: float | str | None
    """The solver's time limit. If you do not set it, a plan with a timetable, a step or slots kept for a class has 6
    seconds. Default: 600."""


class PlanOptions(SharedOptions, total=False):
    """The keywords of `plan`."""

    start: dt.date | str | None
    """The plan's first day. By default, the day after the export ends."""
    end: dt.date | str | None
    """The plan's last day. By default, a year after its first."""
    actions: File | Sequence[Mapping[str, object]] | None
    """Dated, costed actions: action, type, amount, from, to and cost."""
    capacity: int | str | None
    """The total slots over the plan's dates, spread evenly. For book, the slots in a year. For size, the slots that the
    actions are added to."""
    flex: float | str | None
    """How many slots may be moved to or from a day, as a share of an average day's. With a timetable, the same for a
    week. Default: 10%."""
    roster: File | None
    """Slots by day: date, regular, and optionally lower and upper."""
    timetable: File | None
    """Weekly sessions: session, weekday, slots, and optionally runs, class and cost."""
    changes: File | None
    """One-off slots gained or lost: date, slots, and optionally class."""
    step: Literal["week", "month"] | None
    """Give every day of a week, or of a month, the same change in slots."""
    period: Literal["week", "month", "quarter"] | None
    """Move slots only within each week, month or quarter. By default they move within each year, or in solve
    anywhere."""
    extra: int | str | None
    """Allow up to N more slots, placed where they help most; -N cuts that many. With a period, N is for each one."""
    weights: str | Sequence[str | float] | None
    """How much a day's wait counts in each class, from the most urgent down, such as 100,1."""
    backlog: File | int | Sequence[int] | Mapping[str, int] | None
    """People already waiting: a file, or counts by class."""
    list_target: Several | None
    """A target for those still waiting: 92%@18w means that 92% of the list have waited under 18 weeks, and 500 that at
    most 500 wait. Repeatable."""
    no_show: float | str | None
    """The share of appointments not attended. Default: 0%."""
    rebook: float | str | None
    """The share of no-shows who are given another appointment. Default: 100%."""
    removal: float | str | None
    """The share of the list that leaves unseen each month. If it is negative, people join without a referral. Default:
    0%."""
    out_of_turn: float | str | None
    """The share of a class's slots that do not go to its longest waiters. Default: 0%."""
    urgent_share: float | str | None
    """For a file without classes: the share of referrals that must go first."""
    patient_notice: Several | None
    """The least time until a patient can be seen, such as routine=3w. Repeatable."""
    fitted: Mapping[str, object] | None
    """Which values `fit` saved, with their date and period."""
    returns: str | Sequence[str | float] | None
    """The shares who come back after each visit: 65%,88% means 65% after the first, and 88% after every later one."""
    return_after: str | None
    """The time from one visit to the next, such as 13w..26w. By default the export's, or else 17w."""
    follow_up_slots: int | str | None
    """The total follow-up slots over the plan's dates, or the word shared if follow-ups use the first visits' slots. By
    default the export's, or else as many as are needed."""
    follow_up_length: float | str | None
    """How long a follow-up takes, as a share of a first visit. By default 50%, or 100% in shared slots."""
    lists: Mapping[str, Mapping[str, object]] | None
    """Each list's own settings, such as its capacity."""
    budget: float | str | None
    """Money for extra slots, to share out."""
    prices: File | None
    """The price of a slot in each list, in the columns list and cost. A column called most limits its slots. With no
    file, a slot costs 1."""
    forecast: Literal["smooth", "line", "last-year"] | None
    """How referrals are forecast: by smoothing recent months, by a straight line through the years, or as last year's.
    Default: smooth."""
    exclude: Several | None
    """History to ignore. Repeatable."""
    growth: float | str | None
    """The growth in referrals each year, starting from the last 12 months'. It replaces the forecast trend."""
    monthly_indices: str | Sequence[str | float] | None
    """Your own seasons: how busy a day is in each month, where 1 is average."""
    weekday_indices: str | Sequence[str | float] | None
    """How busy each of 5 or 7 weekdays is, where 1 is average."""
    year_noise: float | str | None
    """The standard deviation of a year's referrals, as a share of them."""
    month_noise: float | str | None
    """The standard deviation of each month's referrals, beyond that of the year."""
    removal_noise: float | str | None
    """Uncertainty in the removal rate. Default: 0%."""
    out_of_turn_noise: float | str | None
    """Uncertainty in the share booked out of turn. Default: 0%."""
    futures: int | str | None
    """How many futures to simulate. More give steadier figures, and take longer. Default: 500."""
    seed: int | str | None
    """The random seed. The same seed gives the same futures. Default: 1."""
    today: dt.date | str | None
    """The day to replan or to book from."""
    used: int | str | None
    """How many of the year's slots were used before today."""
    current: File | None
    """The capacity.csv now in force."""
    notice: str | None
    """The notice that a change to the rota needs. By default 6w when a plan is revised, and otherwise none."""
    confidence: float | str | None
    """How sure the targets must be: the share of futures in which all of them are met. Default: 80%."""
    cost_per_attendance: float | str | None
    """What one attendance costs."""
    monthly_salary: float | str | None
    """A doctor's monthly salary."""
    currency: str | None
    """Shown beside amounts."""
    solver: str | None
    """auto, glpk, highs or another Pyomo solver. Default: auto."""
    time_limit: float | str | None
    """The solver's time limit. If you do not set it, a plan with a timetable, a step or slots kept for a class has 6
    seconds. Default: 600."""


class BacktestOptions(SharedOptions, total=False):
    """The keywords of `backtest`."""

    start: dt.date | str | None
    """The plan's first day. By default, the day after the export ends."""
    end: dt.date | str | None
    """The plan's last day. By default, a year after its first."""
    capacity: int | str | None
    """The total slots over the plan's dates, spread evenly. For book, the slots in a year. For size, the slots that the
    actions are added to."""
    flex: float | str | None
    """How many slots may be moved to or from a day, as a share of an average day's. With a timetable, the same for a
    week. Default: 10%."""
    roster: File | None
    """Slots by day: date, regular, and optionally lower and upper."""
    timetable: File | None
    """Weekly sessions: session, weekday, slots, and optionally runs, class and cost."""
    changes: File | None
    """One-off slots gained or lost: date, slots, and optionally class."""
    step: Literal["week", "month"] | None
    """Give every day of a week, or of a month, the same change in slots."""
    period: Literal["week", "month", "quarter"] | None
    """Move slots only within each week, month or quarter. By default they move within each year, or in solve
    anywhere."""
    extra: int | str | None
    """Allow up to N more slots, placed where they help most; -N cuts that many. With a period, N is for each one."""
    weights: str | Sequence[str | float] | None
    """How much a day's wait counts in each class, from the most urgent down, such as 100,1."""
    backlog: File | int | Sequence[int] | Mapping[str, int] | None
    """People already waiting: a file, or counts by class."""
    list_target: Several | None
    """A target for those still waiting: 92%@18w means that 92% of the list have waited under 18 weeks, and 500 that at
    most 500 wait. Repeatable."""
    no_show: float | str | None
    """The share of appointments not attended. Default: 0%."""
    rebook: float | str | None
    """The share of no-shows who are given another appointment. Default: 100%."""
    removal: float | str | None
    """The share of the list that leaves unseen each month. If it is negative, people join without a referral. Default:
    0%."""
    out_of_turn: float | str | None
    """The share of a class's slots that do not go to its longest waiters. Default: 0%."""
    urgent_share: float | str | None
    """For a file without classes: the share of referrals that must go first."""
    patient_notice: Several | None
    """The least time until a patient can be seen, such as routine=3w. Repeatable."""
    fitted: Mapping[str, object] | None
    """Which values `fit` saved, with their date and period."""
    returns: str | Sequence[str | float] | None
    """The shares who come back after each visit: 65%,88% means 65% after the first, and 88% after every later one."""
    return_after: str | None
    """The time from one visit to the next, such as 13w..26w. By default the export's, or else 17w."""
    follow_up_slots: int | str | None
    """The total follow-up slots over the plan's dates, or the word shared if follow-ups use the first visits' slots. By
    default the export's, or else as many as are needed."""
    follow_up_length: float | str | None
    """How long a follow-up takes, as a share of a first visit. By default 50%, or 100% in shared slots."""
    lists: Mapping[str, Mapping[str, object]] | None
    """Each list's own settings, such as its capacity."""
    forecast: Literal["smooth", "line", "last-year"] | None
    """How referrals are forecast: by smoothing recent months, by a straight line through the years, or as last year's.
    Default: smooth."""
    exclude: Several | None
    """History to ignore. Repeatable."""
    growth: float | str | None
    """The growth in referrals each year, starting from the last 12 months'. It replaces the forecast trend."""
    monthly_indices: str | Sequence[str | float] | None
    """Your own seasons: how busy a day is in each month, where 1 is average."""
    weekday_indices: str | Sequence[str | float] | None
    """How busy each of 5 or 7 weekdays is, where 1 is average."""
    year_noise: float | str | None
    """The standard deviation of a year's referrals, as a share of them."""
    month_noise: float | str | None
    """The standard deviation of each month's referrals, beyond that of the year."""
    removal_noise: float | str | None
    """Uncertainty in the removal rate. Default: 0%."""
    out_of_turn_noise: float | str | None
    """Uncertainty in the share booked out of turn. Default: 0%."""
    futures: int | str | None
    """How many futures to simulate. More give steadier figures, and take longer. Default: 500."""
    seed: int | str | None
    """The random seed. The same seed gives the same futures. Default: 1."""
    notice: str | None
    """The notice that a change to the rota needs. By default 6w when a plan is revised, and otherwise none."""
    cut: dt.date | str | None
    """The day from which the history is hidden from the model, and used to test it. By default, a year before its end
    for each year tested."""
    years: int | str | None
    """How many years to test, one after another. Default: 1."""
    review: Literal["month", "quarter"] | None
    """Allow for the plan being reviewed and corrected this often."""
    confidence: float | str | None
    """How sure the targets must be: the share of futures in which all of them are met. Default: 80%."""
    cost_per_attendance: float | str | None
    """What one attendance costs."""
    monthly_salary: float | str | None
    """A doctor's monthly salary."""
    currency: str | None
    """Shown beside amounts."""
    solver: str | None
    """auto, glpk, highs or another Pyomo solver. Default: auto."""
    time_limit: float | str | None
    """The solver's time limit. If you do not set it, a plan with a timetable, a step or slots kept for a class has 6
    seconds. Default: 600."""


class SizeOptions(SharedOptions, total=False):
    """The keywords of `size`."""

    start: dt.date | str | None
    """The plan's first day. By default, the day after the export ends."""
    end: dt.date | str | None
    """The plan's last day. By default, a year after its first."""
    actions: File | Sequence[Mapping[str, object]] | None
    """Dated, costed actions: action, type, amount, from, to and cost."""
    capacity: int | str | None
    """The total slots over the plan's dates, spread evenly. For book, the slots in a year. For size, the slots that the
    actions are added to."""
    flex: float | str | None
    """How many slots may be moved to or from a day, as a share of an average day's. With a timetable, the same for a
    week. Default: 10%."""
    roster: File | None
    """Slots by day: date, regular, and optionally lower and upper."""
    timetable: File | None
    """Weekly sessions: session, weekday, slots, and optionally runs, class and cost."""
    changes: File | None
    """One-off slots gained or lost: date, slots, and optionally class."""
    step: Literal["week", "month"] | None
    """Give every day of a week, or of a month, the same change in slots."""
    period: Literal["week", "month", "quarter"] | None
    """Move slots only within each week, month or quarter. By default they move within each year, or in solve
    anywhere."""
    weights: str | Sequence[str | float] | None
    """How much a day's wait counts in each class, from the most urgent down, such as 100,1."""
    backlog: File | int | Sequence[int] | Mapping[str, int] | None
    """People already waiting: a file, or counts by class."""
    list_target: Several | None
    """A target for those still waiting: 92%@18w means that 92% of the list have waited under 18 weeks, and 500 that at
    most 500 wait. Repeatable."""
    no_show: float | str | None
    """The share of appointments not attended. Default: 0%."""
    rebook: float | str | None
    """The share of no-shows who are given another appointment. Default: 100%."""
    removal: float | str | None
    """The share of the list that leaves unseen each month. If it is negative, people join without a referral. Default:
    0%."""
    out_of_turn: float | str | None
    """The share of a class's slots that do not go to its longest waiters. Default: 0%."""
    urgent_share: float | str | None
    """For a file without classes: the share of referrals that must go first."""
    patient_notice: Several | None
    """The least time until a patient can be seen, such as routine=3w. Repeatable."""
    fitted: Mapping[str, object] | None
    """Which values `fit` saved, with their date and period."""
    returns: str | Sequence[str | float] | None
    """The shares who come back after each visit: 65%,88% means 65% after the first, and 88% after every later one."""
    return_after: str | None
    """The time from one visit to the next, such as 13w..26w. By default the export's, or else 17w."""
    follow_up_slots: int | str | None
    """The total follow-up slots over the plan's dates, or the word shared if follow-ups use the first visits' slots. By
    default the export's, or else as many as are needed."""
    follow_up_length: float | str | None
    """How long a follow-up takes, as a share of a first visit. By default 50%, or 100% in shared slots."""
    lists: Mapping[str, Mapping[str, object]] | None
    """Each list's own settings, such as its capacity."""
    forecast: Literal["smooth", "line", "last-year"] | None
    """How referrals are forecast: by smoothing recent months, by a straight line through the years, or as last year's.
    Default: smooth."""
    exclude: Several | None
    """History to ignore. Repeatable."""
    growth: float | str | None
    """The growth in referrals each year, starting from the last 12 months'. It replaces the forecast trend."""
    monthly_indices: str | Sequence[str | float] | None
    """Your own seasons: how busy a day is in each month, where 1 is average."""
    weekday_indices: str | Sequence[str | float] | None
    """How busy each of 5 or 7 weekdays is, where 1 is average."""
    year_noise: float | str | None
    """The standard deviation of a year's referrals, as a share of them."""
    month_noise: float | str | None
    """The standard deviation of each month's referrals, beyond that of the year."""
    removal_noise: float | str | None
    """Uncertainty in the removal rate. Default: 0%."""
    out_of_turn_noise: float | str | None
    """Uncertainty in the share booked out of turn. Default: 0%."""
    futures: int | str | None
    """How many futures to simulate. More give steadier figures, and take longer. Default: 500."""
    seed: int | str | None
    """The random seed. The same seed gives the same futures. Default: 1."""
    notice: str | None
    """The notice that a change to the rota needs. By default 6w when a plan is revised, and otherwise none."""
    review: Literal["month", "quarter"] | None
    """Allow for the plan being reviewed and corrected this often."""
    confidence: float | str | None
    """How sure the targets must be: the share of futures in which all of them are met. Default: 80%."""
    max_capacity: int | str | None
    """The most slots that could be had."""
    cost_per_attendance: float | str | None
    """What one attendance costs."""
    monthly_salary: float | str | None
    """A doctor's monthly salary."""
    currency: str | None
    """Shown beside amounts."""
    solver: str | None
    """auto, glpk, highs or another Pyomo solver. Default: auto."""
    time_limit: float | str | None
    """The solver's time limit. If you do not set it, a plan with a timetable, a step or slots kept for a class has 6
    seconds. Default: 600."""


class TrackOptions(SharedOptions, total=False):
    """The keywords of `track`."""

    end: dt.date | str | None
    """The plan's last day. By default, a year after its first."""
    plan: str | Path | None
    """The results of an earlier plan, size or track: their folder, or a zip of it."""
    weights: str | Sequence[str | float] | None
    """How much a day's wait counts in each class, from the most urgent down, such as 100,1."""
    backlog: File | int | Sequence[int] | Mapping[str, int] | None
    """People already waiting: a file, or counts by class."""
    list_target: Several | None
    """A target for those still waiting: 92%@18w means that 92% of the list have waited under 18 weeks, and 500 that at
    most 500 wait. Repeatable."""
    no_show: float | str | None
    """The share of appointments not attended. Default: 0%."""
    rebook: float | str | None
    """The share of no-shows who are given another appointment. Default: 100%."""
    removal: float | str | None
    """The share of the list that leaves unseen each month. If it is negative, people join without a referral. Default:
    0%."""
    out_of_turn: float | str | None
    """The share of a class's slots that do not go to its longest waiters. Default: 0%."""
    urgent_share: float | str | None
    """For a file without classes: the share of referrals that must go first."""
    patient_notice: Several | None
    """The least time until a patient can be seen, such as routine=3w. Repeatable."""
    returns: str | Sequence[str | float] | None
    """The shares who come back after each visit: 65%,88% means 65% after the first, and 88% after every later one."""
    return_after: str | None
    """The time from one visit to the next, such as 13w..26w. By default the export's, or else 17w."""
    follow_up_slots: int | str | None
    """The total follow-up slots over the plan's dates, or the word shared if follow-ups use the first visits' slots. By
    default the export's, or else as many as are needed."""
    follow_up_length: float | str | None
    """How long a follow-up takes, as a share of a first visit. By default 50%, or 100% in shared slots."""
    lists: Mapping[str, Mapping[str, object]] | None
    """Each list's own settings, such as its capacity."""
    forecast: Literal["smooth", "line", "last-year"] | None
    """How referrals are forecast: by smoothing recent months, by a straight line through the years, or as last year's.
    Default: smooth."""
    exclude: Several | None
    """History to ignore. Repeatable."""
    growth: float | str | None
    """The growth in referrals each year, starting from the last 12 months'. It replaces the forecast trend."""
    monthly_indices: str | Sequence[str | float] | None
    """Your own seasons: how busy a day is in each month, where 1 is average."""
    weekday_indices: str | Sequence[str | float] | None
    """How busy each of 5 or 7 weekdays is, where 1 is average."""
    year_noise: float | str | None
    """The standard deviation of a year's referrals, as a share of them."""
    month_noise: float | str | None
    """The standard deviation of each month's referrals, beyond that of the year."""
    removal_noise: float | str | None
    """Uncertainty in the removal rate. Default: 0%."""
    out_of_turn_noise: float | str | None
    """Uncertainty in the share booked out of turn. Default: 0%."""
    futures: int | str | None
    """How many futures to simulate. More give steadier figures, and take longer. Default: 500."""
    seed: int | str | None
    """The random seed. The same seed gives the same futures. Default: 1."""
    notice: str | None
    """The notice that a change to the rota needs. By default 6w when a plan is revised, and otherwise none."""
    review: Literal["month", "quarter"] | None
    """Allow for the plan being reviewed and corrected this often."""
    confidence: float | str | None
    """How sure the targets must be: the share of futures in which all of them are met. Default: 80%."""
    cost_per_attendance: float | str | None
    """What one attendance costs."""
    currency: str | None
    """Shown beside amounts."""


class FitOptions(SharedOptions, total=False):
    """The keywords of `fit`."""

    list_target: Several | None
    """A target for those still waiting: 92%@18w means that 92% of the list have waited under 18 weeks, and 500 that at
    most 500 wait. Repeatable."""
    lists: Mapping[str, Mapping[str, object]] | None
    """Each list's own settings, such as its capacity."""
    exclude: Several | None
    """History to ignore. Repeatable."""
    cut: dt.date | str | None
    """The day from which the history is hidden from the model, and used to test it. By default, a year before its end
    for each year tested."""


class BookOptions(SharedOptions, total=False):
    """The keywords of `book`."""

    capacity: int | str | None
    """The total slots over the plan's dates, spread evenly. For book, the slots in a year. For size, the slots that the
    actions are added to."""
    roster: File | None
    """Slots by day: date, regular, and optionally lower and upper."""
    timetable: File | None
    """Weekly sessions: session, weekday, slots, and optionally runs, class and cost."""
    changes: File | None
    """One-off slots gained or lost: date, slots, and optionally class."""
    patient_notice: Several | None
    """The least time until a patient can be seen, such as routine=3w. Repeatable."""
    exclude: Several | None
    """History to ignore. Repeatable."""
    growth: float | str | None
    """The growth in referrals each year, starting from the last 12 months'. It replaces the forecast trend."""
    diary: File | None
    """The diary to keep; by default diary.csv among the results."""
    history: File | None
    """Past referrals, which show how many slots to hold for urgent patients."""
    updates: File | None
    """Cancellations, and answers to offers: id and action."""
    today: dt.date | str | None
    """The day to replan or to book from."""
    current: File | None
    """The capacity.csv now in force."""
