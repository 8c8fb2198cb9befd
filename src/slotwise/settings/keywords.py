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
    """The column of classes; none for one class."""
    count_column: str | None
    """The column of counts; A+B to add two; none for a row per referral."""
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
    """The day of the export, by default its last referral's. Later appointments are booked."""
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
    """What a count covers."""
    counts: Literal["new", "running", "waiting"] | None
    """What a count is: new referrals, a running total or a list's size."""
    repeats: Literal["add", "once", "last"] | None
    """What to do with a date or an id given twice: add them, or keep the first or last."""
    missing: Literal["estimate", "zero", "stop"] | None
    """What to do with missing counts. Default: estimate."""
    skip_bad_rows: bool | None
    """Leave out unreadable rows, and list them."""
    backlog_option: Several | None
    """One of these for the backlog alone, as in where=service=ENT. Repeatable."""
    workdays: str | Sequence[str] | None
    """The working week, such as sun-thu or mon,wed-sat. Default: mon-fri."""
    holidays: File | None
    """Public holidays: HK, GB-ENG or a file of dates."""
    closed: Several | None
    """Other closed days. Repeatable."""
    target: Several | None
    """A target such as routine=92%@18w. Repeatable."""
    name: str | None
    """The clinic's name, for titles."""
    out: str | Path | None
    """The folder for the results; by default slotwise-COMMAND."""


class SolveOptions(SharedOptions, total=False):
    """The keywords of `solve`."""

    start: dt.date | str | None
    """The horizon's first day."""
    end: dt.date | str | None
    """The horizon's last day."""
    capacity: int | str | None
    """Slots in the horizon (for book, a year; for size, those that actions add to), spread evenly."""
    flex: float | str | None
    """How far a day may move, as a share of the mean day; or a week of sessions. Default: 10%."""
    roster: File | None
    """Slots by day: date, regular, and optionally lower and upper."""
    timetable: File | None
    """Weekly sessions: session, weekday, slots, and optionally runs, class and cost."""
    changes: File | None
    """One-off slots gained or lost: date, slots, and optionally class."""
    step: Literal["week", "month"] | None
    """Change every day of such a step alike."""
    period: Literal["week", "month", "quarter"] | None
    """Keep each such period's total. Without it each year keeps its own, except in solve."""
    extra: int | str | None
    """Let the horizon, or each period, have at most N slots more (or -N fewer)."""
    weights: str | Sequence[str | float] | None
    """The cost of a day's wait in each class."""
    backlog: File | int | Sequence[int] | Mapping[str, int] | None
    """People already waiting: a file, or counts by class."""
    list_target: Several | None
    """For those still waiting: a share under a wait, as 92%@18w, or at most so many. Repeatable."""
    fitted: Mapping[str, object] | None
    """Which values `fit` saved, with their date and period."""
    seed: int | str | None
    """The seed of the sampled futures. Default: 1."""
    cost_per_attendance: float | str | None
    """What one attendance costs."""
    monthly_salary: float | str | None
    """A doctor's monthly salary."""
    currency: str | None
    """Shown beside amounts."""
    solver: str | None
    """auto, glpk, highs or another Pyomo solver. Default: auto."""
    time_limit: float | str | None
    """The solver's time limit; 6 for sessions, steps or kept slots, unless set. Default: 600."""


class PlanOptions(SharedOptions, total=False):
    """The keywords of `plan`."""

    start: dt.date | str | None
    """The horizon's first day."""
    end: dt.date | str | None
    """The horizon's last day."""
    actions: File | Sequence[Mapping[str, object]] | None
    """Dated, costed actions: action, type, amount, from, to and cost."""
    capacity: int | str | None
    """Slots in the horizon (for book, a year; for size, those that actions add to), spread evenly."""
    flex: float | str | None
    """How far a day may move, as a share of the mean day; or a week of sessions. Default: 10%."""
    roster: File | None
    """Slots by day: date, regular, and optionally lower and upper."""
    timetable: File | None
    """Weekly sessions: session, weekday, slots, and optionally runs, class and cost."""
    changes: File | None
    """One-off slots gained or lost: date, slots, and optionally class."""
    step: Literal["week", "month"] | None
    """Change every day of such a step alike."""
    period: Literal["week", "month", "quarter"] | None
    """Keep each such period's total. Without it each year keeps its own, except in solve."""
    extra: int | str | None
    """Let the horizon, or each period, have at most N slots more (or -N fewer)."""
    weights: str | Sequence[str | float] | None
    """The cost of a day's wait in each class."""
    backlog: File | int | Sequence[int] | Mapping[str, int] | None
    """People already waiting: a file, or counts by class."""
    list_target: Several | None
    """For those still waiting: a share under a wait, as 92%@18w, or at most so many. Repeatable."""
    no_show: float | str | None
    """The share of appointments not attended. Default: 0%."""
    rebook: float | str | None
    """The share of those who take another slot. Default: 100%."""
    removal: float | str | None
    """The share of the list removed each month; may be negative. Default: 0%."""
    out_of_turn: float | str | None
    """The share of a class's slots that do not go to its longest waiters. Default: 0%."""
    urgent_share: float | str | None
    """For a file without classes: the share of referrals that must go first."""
    patient_notice: Several | None
    """The least time until a patient can be seen, such as routine=3w. Repeatable."""
    fitted: Mapping[str, object] | None
    """Which values `fit` saved, with their date and period."""
    returns: str | Sequence[str | float] | None
    """Who comes back after the first visit, the second, and so on, such as 65%,88%; the last repeats."""
    return_after: str | None
    """The gap, such as 13w..26w; by default the export's, or 17w."""
    follow_up_slots: int | str | None
    """Their own in the horizon, or out of the clinic's; by default the export's, or as many as come due."""
    follow_up_length: float | str | None
    """Of a first visit; by default 50%, or 100% in shared slots."""
    lists: Mapping[str, Mapping[str, object]] | None
    """Each list's own settings, such as its capacity."""
    budget: float | str | None
    """Money for extra slots, to share out."""
    prices: File | None
    """list, cost, and optionally most. Without it a slot costs 1."""
    forecast: Literal["smooth", "line", "last-year"] | None
    """How the year's level is forecast. Default: smooth."""
    exclude: Several | None
    """History to ignore. Repeatable."""
    growth: float | str | None
    """Yearly growth from the last 12 months, which compounds."""
    monthly_indices: str | Sequence[str | float] | None
    """Your own monthly daily rates."""
    weekday_indices: str | Sequence[str | float] | None
    """Your own 5 or 7 weekday rates."""
    year_noise: float | str | None
    """Uncertainty in the year's level."""
    month_noise: float | str | None
    """Uncertainty in each month."""
    removal_noise: float | str | None
    """Uncertainty in the removal rate. Default: 0%."""
    out_of_turn_noise: float | str | None
    """Uncertainty in the share booked out of turn. Default: 0%."""
    futures: int | str | None
    """Futures to plan on, and again to score on. Default: 500."""
    seed: int | str | None
    """The seed of the sampled futures. Default: 1."""
    today: dt.date | str | None
    """The day to replan or to book from."""
    used: int | str | None
    """Slots of the budget used before today."""
    current: File | None
    """The capacity.csv now in force."""
    notice: str | None
    """Days this close do not change; 6w for a plan in force, else none."""
    confidence: float | str | None
    """The share of futures that must meet every target. Default: 80%."""
    cost_per_attendance: float | str | None
    """What one attendance costs."""
    monthly_salary: float | str | None
    """A doctor's monthly salary."""
    currency: str | None
    """Shown beside amounts."""
    solver: str | None
    """auto, glpk, highs or another Pyomo solver. Default: auto."""
    time_limit: float | str | None
    """The solver's time limit; 6 for sessions, steps or kept slots, unless set. Default: 600."""


class BacktestOptions(SharedOptions, total=False):
    """The keywords of `backtest`."""

    start: dt.date | str | None
    """The horizon's first day."""
    end: dt.date | str | None
    """The horizon's last day."""
    capacity: int | str | None
    """Slots in the horizon (for book, a year; for size, those that actions add to), spread evenly."""
    flex: float | str | None
    """How far a day may move, as a share of the mean day; or a week of sessions. Default: 10%."""
    roster: File | None
    """Slots by day: date, regular, and optionally lower and upper."""
    timetable: File | None
    """Weekly sessions: session, weekday, slots, and optionally runs, class and cost."""
    changes: File | None
    """One-off slots gained or lost: date, slots, and optionally class."""
    step: Literal["week", "month"] | None
    """Change every day of such a step alike."""
    period: Literal["week", "month", "quarter"] | None
    """Keep each such period's total. Without it each year keeps its own, except in solve."""
    extra: int | str | None
    """Let the horizon, or each period, have at most N slots more (or -N fewer)."""
    weights: str | Sequence[str | float] | None
    """The cost of a day's wait in each class."""
    backlog: File | int | Sequence[int] | Mapping[str, int] | None
    """People already waiting: a file, or counts by class."""
    list_target: Several | None
    """For those still waiting: a share under a wait, as 92%@18w, or at most so many. Repeatable."""
    no_show: float | str | None
    """The share of appointments not attended. Default: 0%."""
    rebook: float | str | None
    """The share of those who take another slot. Default: 100%."""
    removal: float | str | None
    """The share of the list removed each month; may be negative. Default: 0%."""
    out_of_turn: float | str | None
    """The share of a class's slots that do not go to its longest waiters. Default: 0%."""
    urgent_share: float | str | None
    """For a file without classes: the share of referrals that must go first."""
    patient_notice: Several | None
    """The least time until a patient can be seen, such as routine=3w. Repeatable."""
    fitted: Mapping[str, object] | None
    """Which values `fit` saved, with their date and period."""
    returns: str | Sequence[str | float] | None
    """Who comes back after the first visit, the second, and so on, such as 65%,88%; the last repeats."""
    return_after: str | None
    """The gap, such as 13w..26w; by default the export's, or 17w."""
    follow_up_slots: int | str | None
    """Their own in the horizon, or out of the clinic's; by default the export's, or as many as come due."""
    follow_up_length: float | str | None
    """Of a first visit; by default 50%, or 100% in shared slots."""
    lists: Mapping[str, Mapping[str, object]] | None
    """Each list's own settings, such as its capacity."""
    forecast: Literal["smooth", "line", "last-year"] | None
    """How the year's level is forecast. Default: smooth."""
    exclude: Several | None
    """History to ignore. Repeatable."""
    growth: float | str | None
    """Yearly growth from the last 12 months, which compounds."""
    monthly_indices: str | Sequence[str | float] | None
    """Your own monthly daily rates."""
    weekday_indices: str | Sequence[str | float] | None
    """Your own 5 or 7 weekday rates."""
    year_noise: float | str | None
    """Uncertainty in the year's level."""
    month_noise: float | str | None
    """Uncertainty in each month."""
    removal_noise: float | str | None
    """Uncertainty in the removal rate. Default: 0%."""
    out_of_turn_noise: float | str | None
    """Uncertainty in the share booked out of turn. Default: 0%."""
    futures: int | str | None
    """Futures to plan on, and again to score on. Default: 500."""
    seed: int | str | None
    """The seed of the sampled futures. Default: 1."""
    notice: str | None
    """Days this close do not change; 6w for a plan in force, else none."""
    cut: dt.date | str | None
    """The first day held back; by default the last years are."""
    years: int | str | None
    """Years to play out, with the list carried over. Default: 1."""
    review: Literal["month", "quarter"] | None
    """Allow for the plan being reviewed and corrected this often."""
    confidence: float | str | None
    """The share of futures that must meet every target. Default: 80%."""
    cost_per_attendance: float | str | None
    """What one attendance costs."""
    monthly_salary: float | str | None
    """A doctor's monthly salary."""
    currency: str | None
    """Shown beside amounts."""
    solver: str | None
    """auto, glpk, highs or another Pyomo solver. Default: auto."""
    time_limit: float | str | None
    """The solver's time limit; 6 for sessions, steps or kept slots, unless set. Default: 600."""


class SizeOptions(SharedOptions, total=False):
    """The keywords of `size`."""

    start: dt.date | str | None
    """The horizon's first day."""
    end: dt.date | str | None
    """The horizon's last day."""
    actions: File | Sequence[Mapping[str, object]] | None
    """Dated, costed actions: action, type, amount, from, to and cost."""
    capacity: int | str | None
    """Slots in the horizon (for book, a year; for size, those that actions add to), spread evenly."""
    flex: float | str | None
    """How far a day may move, as a share of the mean day; or a week of sessions. Default: 10%."""
    roster: File | None
    """Slots by day: date, regular, and optionally lower and upper."""
    timetable: File | None
    """Weekly sessions: session, weekday, slots, and optionally runs, class and cost."""
    changes: File | None
    """One-off slots gained or lost: date, slots, and optionally class."""
    step: Literal["week", "month"] | None
    """Change every day of such a step alike."""
    period: Literal["week", "month", "quarter"] | None
    """Keep each such period's total. Without it each year keeps its own, except in solve."""
    weights: str | Sequence[str | float] | None
    """The cost of a day's wait in each class."""
    backlog: File | int | Sequence[int] | Mapping[str, int] | None
    """People already waiting: a file, or counts by class."""
    list_target: Several | None
    """For those still waiting: a share under a wait, as 92%@18w, or at most so many. Repeatable."""
    no_show: float | str | None
    """The share of appointments not attended. Default: 0%."""
    rebook: float | str | None
    """The share of those who take another slot. Default: 100%."""
    removal: float | str | None
    """The share of the list removed each month; may be negative. Default: 0%."""
    out_of_turn: float | str | None
    """The share of a class's slots that do not go to its longest waiters. Default: 0%."""
    urgent_share: float | str | None
    """For a file without classes: the share of referrals that must go first."""
    patient_notice: Several | None
    """The least time until a patient can be seen, such as routine=3w. Repeatable."""
    fitted: Mapping[str, object] | None
    """Which values `fit` saved, with their date and period."""
    returns: str | Sequence[str | float] | None
    """Who comes back after the first visit, the second, and so on, such as 65%,88%; the last repeats."""
    return_after: str | None
    """The gap, such as 13w..26w; by default the export's, or 17w."""
    follow_up_slots: int | str | None
    """Their own in the horizon, or out of the clinic's; by default the export's, or as many as come due."""
    follow_up_length: float | str | None
    """Of a first visit; by default 50%, or 100% in shared slots."""
    lists: Mapping[str, Mapping[str, object]] | None
    """Each list's own settings, such as its capacity."""
    forecast: Literal["smooth", "line", "last-year"] | None
    """How the year's level is forecast. Default: smooth."""
    exclude: Several | None
    """History to ignore. Repeatable."""
    growth: float | str | None
    """Yearly growth from the last 12 months, which compounds."""
    monthly_indices: str | Sequence[str | float] | None
    """Your own monthly daily rates."""
    weekday_indices: str | Sequence[str | float] | None
    """Your own 5 or 7 weekday rates."""
    year_noise: float | str | None
    """Uncertainty in the year's level."""
    month_noise: float | str | None
    """Uncertainty in each month."""
    removal_noise: float | str | None
    """Uncertainty in the removal rate. Default: 0%."""
    out_of_turn_noise: float | str | None
    """Uncertainty in the share booked out of turn. Default: 0%."""
    futures: int | str | None
    """Futures to plan on, and again to score on. Default: 500."""
    seed: int | str | None
    """The seed of the sampled futures. Default: 1."""
    notice: str | None
    """Days this close do not change; 6w for a plan in force, else none."""
    review: Literal["month", "quarter"] | None
    """Allow for the plan being reviewed and corrected this often."""
    confidence: float | str | None
    """The share of futures that must meet every target. Default: 80%."""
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
    """The solver's time limit; 6 for sessions, steps or kept slots, unless set. Default: 600."""


class TrackOptions(SharedOptions, total=False):
    """The keywords of `track`."""

    end: dt.date | str | None
    """The horizon's last day."""
    plan: str | Path | None
    """The results of an earlier plan, size or track: their folder, or a zip of it."""
    weights: str | Sequence[str | float] | None
    """The cost of a day's wait in each class."""
    backlog: File | int | Sequence[int] | Mapping[str, int] | None
    """People already waiting: a file, or counts by class."""
    list_target: Several | None
    """For those still waiting: a share under a wait, as 92%@18w, or at most so many. Repeatable."""
    no_show: float | str | None
    """The share of appointments not attended. Default: 0%."""
    rebook: float | str | None
    """The share of those who take another slot. Default: 100%."""
    removal: float | str | None
    """The share of the list removed each month; may be negative. Default: 0%."""
    out_of_turn: float | str | None
    """The share of a class's slots that do not go to its longest waiters. Default: 0%."""
    urgent_share: float | str | None
    """For a file without classes: the share of referrals that must go first."""
    patient_notice: Several | None
    """The least time until a patient can be seen, such as routine=3w. Repeatable."""
    returns: str | Sequence[str | float] | None
    """Who comes back after the first visit, the second, and so on, such as 65%,88%; the last repeats."""
    return_after: str | None
    """The gap, such as 13w..26w; by default the export's, or 17w."""
    follow_up_slots: int | str | None
    """Their own in the horizon, or out of the clinic's; by default the export's, or as many as come due."""
    follow_up_length: float | str | None
    """Of a first visit; by default 50%, or 100% in shared slots."""
    lists: Mapping[str, Mapping[str, object]] | None
    """Each list's own settings, such as its capacity."""
    forecast: Literal["smooth", "line", "last-year"] | None
    """How the year's level is forecast. Default: smooth."""
    exclude: Several | None
    """History to ignore. Repeatable."""
    growth: float | str | None
    """Yearly growth from the last 12 months, which compounds."""
    monthly_indices: str | Sequence[str | float] | None
    """Your own monthly daily rates."""
    weekday_indices: str | Sequence[str | float] | None
    """Your own 5 or 7 weekday rates."""
    year_noise: float | str | None
    """Uncertainty in the year's level."""
    month_noise: float | str | None
    """Uncertainty in each month."""
    removal_noise: float | str | None
    """Uncertainty in the removal rate. Default: 0%."""
    out_of_turn_noise: float | str | None
    """Uncertainty in the share booked out of turn. Default: 0%."""
    futures: int | str | None
    """Futures to plan on, and again to score on. Default: 500."""
    seed: int | str | None
    """The seed of the sampled futures. Default: 1."""
    notice: str | None
    """Days this close do not change; 6w for a plan in force, else none."""
    review: Literal["month", "quarter"] | None
    """Allow for the plan being reviewed and corrected this often."""
    confidence: float | str | None
    """The share of futures that must meet every target. Default: 80%."""
    cost_per_attendance: float | str | None
    """What one attendance costs."""
    currency: str | None
    """Shown beside amounts."""


class FitOptions(SharedOptions, total=False):
    """The keywords of `fit`."""

    list_target: Several | None
    """For those still waiting: a share under a wait, as 92%@18w, or at most so many. Repeatable."""
    lists: Mapping[str, Mapping[str, object]] | None
    """Each list's own settings, such as its capacity."""
    exclude: Several | None
    """History to ignore. Repeatable."""
    cut: dt.date | str | None
    """The first day held back; by default the last years are."""


class BookOptions(SharedOptions, total=False):
    """The keywords of `book`."""

    capacity: int | str | None
    """Slots in the horizon (for book, a year; for size, those that actions add to), spread evenly."""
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
    """Yearly growth from the last 12 months, which compounds."""
    diary: File | None
    """The diary to keep; by default diary.csv among the results."""
    history: File | None
    """Past referrals, from which holds are sized."""
    updates: File | None
    """Cancellations, and answers to offers: id and action."""
    today: dt.date | str | None
    """The day to replan or to book from."""
    current: File | None
    """The capacity.csv now in force."""
