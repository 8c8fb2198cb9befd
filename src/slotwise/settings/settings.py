"""Every option of the commands. The flags, the config keys and the Python keywords come from here."""

import os
from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import model_validator

from slotwise.common.shell import quoted
from slotwise.common.wording import Wording, any_settings, setting
from slotwise.core.options import SolverOptions
from slotwise.reading.validation import Day, Growth, Period, Share, Weights, Workdays
from slotwise.settings.file_settings import FileSettings
from slotwise.settings.option import (
    BOOK,
    BUDGETED,
    BY_LIST,
    MODELLING,
    PLANNING,
    RECORD,
    SPLITTING,
    TRACK,
    GapText,
    Indices,
    Length,
    ListTargets,
    Money,
    Names,
    Notice,
    Notices,
    Option,
    Ranges,
    Removal,
    Shares,
    Slots,
    SlotsOrShared,
    Source,
    TargetTexts,
    option,
)
from slotwise.settings.saved_fit import Fitted

# The everyday ones first.
GROUPS = (
    "Booking",
    "Plan",
    "Capacity",
    "Patients",
    "Follow-ups",
    "Many lists",
    "Sizing",
    "Back-test",
    "Replanning",
    "Calendar",
    "Forecast",
    "Costs",
    "File",
    "Run",
)
FILE_KEYS = (
    *("roster", "holidays", "backlog", "current", "timetable", "changes"),
    *("history", "updates", "prices", "actions"),
)
SLOT_KEYS = ("capacity", "roster", "timetable")
# The options that are part of a plan, wherever they differ from what the clinic's files show.
PLAN_KEYS = (
    *SLOT_KEYS,
    "closed",
    "changes",
    "extra",
    "follow_up_slots",
    "growth",
    "no_show",
    "removal",
    "out_of_turn",
    "returns",
)
FOLLOW_UP_KEYS = ("returns", "return_after", "follow_up_slots", "follow_up_length")
NEEDS = {"used": "today", "current": "today", "lists": "by", "budget": "by", "prices": "budget"}


class Settings(FileSettings):
    """The checked settings of one run, from its flags, keywords and config."""

    start: Day | None = option(
        None, "Calendar", "DATE", "The plan's first day. By default, the day after the export ends.", PLANNING
    )
    end: Day | None = option(
        None, "Calendar", "DATE", "The plan's last day. By default, a year after its first.", PLANNING + TRACK
    )
    workdays: Workdays = option("mon-fri", "Calendar", "DAYS", "The working week, such as sun-thu or mon,wed-sat.")
    holidays: Source = option(None, "Calendar", "CODE|FILE", "Public holidays: HK, GB-ENG or a file of dates.")
    closed: Ranges = option((), "Calendar", "DATE[..DATE]", "Other closed days.", repeatable=True)

    actions: Source = option(
        None, "Plan", "FILE", "Dated, costed actions: action, type, amount, from, to and cost.", ("plan", "size")
    )
    plan: Source = option(
        None, "Plan", "FOLDER", "The results of an earlier plan, size or track: their folder, or a zip of it.", TRACK
    )

    capacity: Slots | None = option(
        None,
        "Capacity",
        "N",
        (
            "The total slots over the plan's dates, spread evenly. For book, the slots in a year. For size, the "
            "slots that the actions are added to."
        ),
        PLANNING + BOOK,
    )
    flex: Share = option(
        0.1,
        "Capacity",
        "SHARE",
        (
            "How many slots may be moved to or from a day, as a share of an average day's. With a timetable, the "
            "same for a week."
        ),
        PLANNING,
    )
    roster: Source = option(
        None, "Capacity", "FILE", "Slots by day: date, regular, and optionally lower and upper.", PLANNING + BOOK
    )
    timetable: Source = option(
        None,
        "Capacity",
        "FILE",
        "Weekly sessions: session, weekday, slots, and optionally runs, class and cost.",
        PLANNING + BOOK,
    )
    changes: Source = option(
        None, "Capacity", "FILE", "One-off slots gained or lost: date, slots, and optionally class.", PLANNING + BOOK
    )
    step: Literal["week", "month"] | None = option(
        None, "Capacity", "week|month", "Give every day of a week, or of a month, the same change in slots.", PLANNING
    )
    period: Period | None = option(
        None,
        "Capacity",
        "week|month|quarter",
        (
            "Move slots only within each week, month or quarter. By default they move within each year, or in "
            "solve anywhere."
        ),
        PLANNING,
    )
    extra: int | None = option(
        None,
        "Capacity",
        "N",
        "Allow up to N more slots, placed where they help most; -N cuts that many. With a period, N is for each one.",
        BUDGETED,
    )

    weights: Weights | None = option(
        None,
        "Patients",
        "W,...",
        "How much a day's wait counts in each class, from the most urgent down, such as 100,1.",
        PLANNING + TRACK,
    )
    backlog: Source = option(
        None, "Patients", "FILE|COUNTS", "People already waiting: a file, or counts by class.", PLANNING + TRACK
    )
    target: TargetTexts = option(
        (),
        "Patients",
        "CLASS=SHARE@WAIT",
        "A target for those seen: routine=92%@18w means that 92% of routine patients are seen within 18 weeks.",
        repeatable=True,
    )
    list_target: ListTargets = option(
        (),
        "Patients",
        "[CLASS=]GOAL[ by DATE]",
        (
            "A target for those still waiting: 92%@18w means that 92% of the list have waited under 18 weeks, and "
            "500 that at most 500 wait."
        ),
        (*PLANNING, "track", "fit"),
        repeatable=True,
    )
    no_show: Share = option(0, "Patients", "SHARE", "The share of appointments not attended.", MODELLING, lt=1)
    rebook: Share = option(
        1, "Patients", "SHARE", "The share of no-shows who are given another appointment.", MODELLING
    )
    removal: Removal = option(
        0,
        "Patients",
        "SHARE",
        "The share of the list that leaves unseen each month. If it is negative, people join without a referral.",
        MODELLING,
    )
    out_of_turn: Share = option(
        0, "Patients", "SHARE", "The share of a class's slots that do not go to its longest waiters.", MODELLING
    )
    urgent_share: Share | None = option(
        None, "Patients", "SHARE", "For a file without classes: the share of referrals that must go first.", MODELLING
    )
    patient_notice: Notices = option(
        (),
        "Patients",
        "CLASS=WAIT",
        "The least time until a patient can be seen, such as routine=3w.",
        MODELLING + BOOK,
        repeatable=True,
    )
    fitted: Fitted = option(None, "Patients", RECORD, "Which values `fit` saved, with their date and period.", PLANNING)

    returns: Shares = option(
        (),
        "Follow-ups",
        "SHARE,...",
        "The shares who come back after each visit: 65%,88% means 65% after the first, and 88% after every later one.",
        MODELLING,
    )
    return_after: GapText | None = option(
        None,
        "Follow-ups",
        "WAIT[..WAIT]",
        "The time from one visit to the next, such as 13w..26w. By default the export's, or else 17w.",
        MODELLING,
    )
    follow_up_slots: SlotsOrShared | None = option(
        None,
        "Follow-ups",
        "N|shared",
        (
            "The total follow-up slots over the plan's dates, or the word shared if follow-ups use the first "
            "visits' slots. By default the export's, or else as many as are needed."
        ),
        MODELLING,
    )
    follow_up_length: Length | None = option(
        None,
        "Follow-ups",
        "SHARE",
        "How long a follow-up takes, as a share of a first visit. By default 50%, or 100% in shared slots.",
        MODELLING,
    )

    by: Names = option((), "Many lists", "COLUMN[,COLUMN]", "A list for each value, such as each specialty.", SPLITTING)
    lists: dict[str, dict[str, Any]] | None = option(
        None, "Many lists", BY_LIST, "Each list's own settings, such as its capacity.", SPLITTING
    )
    budget: Money | None = option(None, "Many lists", "AMOUNT", "Money for extra slots, to share out.", ("plan",))
    prices: Source = option(
        None,
        "Many lists",
        "FILE",
        (
            "The price of a slot in each list, in the columns list and cost. A column called most limits its "
            "slots. With no file, a slot costs 1."
        ),
        ("plan",),
    )

    forecast: Literal["smooth", "line", "last-year"] = option(
        "smooth",
        "Forecast",
        "smooth|line|last-year",
        (
            "How referrals are forecast: by smoothing recent months, by a straight line through the years, or as "
            "last year's."
        ),
        MODELLING,
    )
    exclude: Ranges = option(
        (), "Forecast", "DATE[..DATE]", "History to ignore.", (*MODELLING, "fit", "book"), repeatable=True
    )
    growth: Growth | None = option(
        None,
        "Forecast",
        "SHARE",
        "The growth in referrals each year, starting from the last 12 months'. It replaces the forecast trend.",
        MODELLING + BOOK,
    )
    monthly_indices: Indices = option(
        (),
        "Forecast",
        "JAN,...,DEC",
        "Your own seasons: how busy a day is in each month, where 1 is average.",
        MODELLING,
    )
    weekday_indices: Indices = option(
        (), "Forecast", "MON,...", "How busy each of 5 or 7 weekdays is, where 1 is average.", MODELLING
    )
    year_noise: Share | None = option(
        None, "Forecast", "SHARE", "The standard deviation of a year's referrals, as a share of them.", MODELLING
    )
    month_noise: Share | None = option(
        None,
        "Forecast",
        "SHARE",
        "The standard deviation of each month's referrals, beyond that of the year.",
        MODELLING,
    )
    removal_noise: Share = option(0, "Forecast", "SHARE", "Uncertainty in the removal rate.", MODELLING)
    out_of_turn_noise: Share = option(0, "Forecast", "SHARE", "Uncertainty in the share booked out of turn.", MODELLING)
    futures: int = option(
        500,
        "Forecast",
        "N",
        "How many futures to simulate. More give steadier figures, and take longer.",
        MODELLING,
        ge=20,
        le=5000,
    )
    seed: int = option(1, "Forecast", "N", "The random seed. The same seed gives the same futures.", PLANNING + TRACK)

    diary: Source = option(None, "Booking", "FILE", "The diary to keep; by default diary.csv among the results.", BOOK)
    history: Source = option(
        None, "Booking", "FILE", "Past referrals, which show how many slots to hold for urgent patients.", BOOK
    )
    updates: Source = option(None, "Booking", "FILE", "Cancellations, and answers to offers: id and action.", BOOK)

    today: Day | None = option(None, "Replanning", "DATE", "The day to replan or to book from.", ("plan", "book"))
    used: Slots | None = option(
        None, "Replanning", "N", "How many of the year's slots were used before today.", ("plan",)
    )
    current: Source = option(None, "Replanning", "FILE", "The capacity.csv now in force.", ("plan", "book"))
    notice: Notice | None = option(
        None,
        "Replanning",
        "WAIT",
        "The notice that a change to the rota needs. By default 6w when a plan is revised, and otherwise none.",
        MODELLING,
    )
    cut: Day | None = option(
        None,
        "Back-test",
        "DATE",
        (
            "The day from which the history is hidden from the model, and used to test it. By default, a year "
            "before its end for each year tested."
        ),
        ("backtest", "fit"),
    )
    years: int = option(1, "Back-test", "N", "How many years to test, one after another.", ("backtest",), ge=1, le=20)
    review: Literal["month", "quarter"] | None = option(
        None,
        "Back-test",
        "month|quarter",
        "Allow for the plan being reviewed and corrected this often.",
        ("backtest", "size", "track"),
    )
    confidence: Share = option(
        0.8,
        "Sizing",
        "SHARE",
        "How sure the targets must be: the share of futures in which all of them are met.",
        MODELLING,
        gt=0,
    )
    max_capacity: Slots | None = option(None, "Sizing", "N", "The most slots that could be had.", ("size",))

    cost_per_attendance: Money | None = option(None, "Costs", "AMOUNT", "What one attendance costs.", PLANNING + TRACK)
    monthly_salary: Money | None = option(None, "Costs", "AMOUNT", "A doctor's monthly salary.", PLANNING)
    currency: str = option("", "Costs", "CODE", "Shown beside amounts.", PLANNING + TRACK)

    name: str | None = option(None, "Run", "TEXT", "The clinic's name, for titles.")
    solver: str = option("auto", "Run", "NAME", "auto, glpk, highs or another Pyomo solver.", PLANNING)
    time_limit: float = option(
        SolverOptions.time_limit,
        "Run",
        "SECONDS",
        (
            "The solver's time limit. If you do not set it, a plan with a timetable, a step or slots kept for a "
            "class has 6 seconds."
        ),
        PLANNING,
        gt=0,
    )
    out: Source = option(None, "Run", "DIR", "The folder for the results; by default slotwise-COMMAND.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.capacity is not None and self.roster is not None:
            raise ValueError(f"give {setting('capacity')} or {setting('roster')}, not both")
        for name in ("capacity", "roster", "step", "used"):
            if self.timetable is not None and getattr(self, name) is not None:
                raise ValueError(f"{setting(name)} is for single slots, so it cannot go with {setting('timetable')}")
        if self.timetable is not None and (self.extra or 0) < 0:
            raise ValueError(f"with a timetable, {setting('extra')} is the slots to buy; for fewer, lower some runs")
        if self.actions is not None and self.today is not None:
            raise ValueError(
                f"{setting('actions')} are for a new plan, so cannot go with {setting('today')}, which revises a rota; "
                f"to plan from a later day, give {setting('start')}"
            )
        if self.step == "month" and self.period == "week":
            raise ValueError(f"{setting('step', 'month')} cannot keep each week's total")
        if self.priority_columns and (self.priority_column or self.count_column):
            raise ValueError(
                f"{setting('priority_columns')} replaces {any_settings('priority_column', 'count_column')}"
            )
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"{setting('end')} ({self.end}) is before {setting('start')} ({self.start})")
        for name, needed in NEEDS.items():
            if getattr(self, name) is not None and getattr(self, needed) in (None, ()):
                raise ValueError(f"{setting(name)} needs {setting(needed)}")
        for name, sizes in (("monthly_indices", (12,)), ("weekday_indices", (5, 7))):
            if (given := getattr(self, name)) and (len(given) not in sizes or not any(given)):
                raise ValueError(f"{setting(name)} needs {' or '.join(map(str, sizes))} values, not all zero")
        for name in (*(name for name in FILE_KEYS if name != "backlog"), "diary", "out", "plan"):
            given = getattr(self, name)
            if name == "actions" and isinstance(given, list | tuple):
                continue
            if not isinstance(given, str | None) and (name in ("out", "plan") or not hasattr(given, "columns")):
                raise ValueError(f"{setting(name)} must be a path, not {str(given)[:40]}")
        return self

    def is_given(self, name: str) -> bool:
        """Whether the user gave this setting, as against a default or a value saved by `fit`."""
        return name in self.model_fields_set and not (self.fitted and self.fitted.supplied(name))

    def without(self, *names: str) -> "Settings":
        """These settings, as if the named ones had not been given."""
        kept = {name: value for name, value in self if name in self.model_fields_set and name not in names}
        return Settings.model_construct(**kept)

    @property
    def solving(self) -> SolverOptions:
        """The solver's options."""
        return SolverOptions(self.solver, time_limit=self.time_limit)


def is_file(source: object) -> bool:
    """Whether a setting's value is an existing path or a DataFrame, and not a code or a list of counts."""
    # Not Path.exists, which raises on a long list of counts.
    return hasattr(source, "columns") or (isinstance(source, str) and os.path.exists(source))  # noqa: PTH110


def about(name: str) -> Option:
    """How a setting is declared: its group, its form and its commands."""
    return next(item for item in Settings.model_fields[name].metadata if isinstance(item, Option))


def settings_of(command: str) -> list[str]:
    """The names of the settings that a command takes."""
    return [name for name in Settings.model_fields if command in about(name).commands]


def is_used_by(command: str, name: str, given: Mapping[str, Any]) -> bool:
    """Whether a command uses a setting, among those `given`. Without actions to add to them, `size` finds the slots."""
    is_the_answer = command == "size" and name == "capacity" and given.get("actions") is None
    return name in settings_of(command) and not is_the_answer


def shown_default(name: str) -> str:
    """A setting's default as the help shows it; blank if it has none."""
    default = Settings.model_fields[name].default
    if default in (None, (), "") or default is False:
        return ""
    return f"{100 * default:g}%" if about(name).form == "SHARE" else str(default)


def described(name: str) -> str:
    """A setting's description, with its default."""
    default = shown_default(name)
    return f"{Settings.model_fields[name].description}{f' Default: {default}.' if default else ''}"


def flag(name: str, value: str | None = None) -> str:
    """A setting as it is typed in a shell, with its value if there is one."""
    written = "--" + name.replace("_", "-")
    return written if value is None else f"{written} {quoted(value)}"


def flags_of(command: str) -> Wording:
    """The wording of the terminal, and of the files that a command writes."""
    return Wording(flag, [*settings_of(command), "config"])
