"""An outcome's tables as people read them: in the terminal, the workbook and the report alike."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from slotwise.clinic.outcome import Outcome
from slotwise.io.text import listing, plural
from slotwise.report import words
from slotwise.scenarios.calendar import WEEKDAYS, period_starts, weekday


@dataclass(frozen=True)
class Column:
    name: str
    heading: str
    kind: str = "text"  # or whole, decimal, percent, signed, date, month

    def show(self, value: object) -> str:
        return FORMS[self.kind](value)


FORMS: dict[str, Callable[[Any], str]] = {
    "text": str,
    "whole": words.number,
    "decimal": lambda value: words.number(value, 1),
    "percent": words.percent,
    "signed": words.signed,
    "date": words.date,
    "month": words.month,
}


@dataclass(frozen=True)
class View:
    title: str
    frame: pd.DataFrame
    columns: list[Column]
    note: str = ""

    def cells(self) -> list[list[tuple[str, str]]]:
        """Each value as text, with its 80% interval if it has one."""
        return [[self._cell(row, column) for column in self.columns] for row in self.frame.to_dict("records")]

    @staticmethod
    def _cell(row: dict[str, object], column: Column) -> tuple[str, str]:
        ends = [column.show(row[name]) for end in ("low", "high") if (name := f"{column.name}_{end}") in row]
        return column.show(row[column.name]), " to ".join(ends) if len(set(ends)) > 1 else ""


STRATEGY, CLASS = Column("strategy", "Strategy"), Column("priority", "Class")


def _interval_note(outcome: Outcome) -> str:
    return " Values are means over sampled futures; ranges hold 80% of them." if outcome.sampled else ""


def comparison(outcome: Outcome) -> View:
    columns = [
        STRATEGY,
        Column("weighted_access_days", "Weighted wait", "whole"),
        Column("mean_wait_days", "Mean wait, days", "decimal"),
        Column("utilization", "Slots used", "percent"),
        Column("still_waiting", "Waiting at the end", "whole"),
        Column("extra_days", "Extra days", "whole"),
    ]
    note = (
        "Weighted wait is every patient's working days of waiting times their class's weight. Mean wait is in "
        "calendar days. Extra days are the working days needed after the horizon to see everyone left."
    )
    return View("The strategies compared", outcome.summary, columns, note + _interval_note(outcome))


def _by_class(outcome: Outcome, frame: pd.DataFrame) -> pd.DataFrame:
    return frame.sort_values("priority", key=lambda names: names.map(outcome.inputs.classes.names.index), kind="stable")


def waits(outcome: Outcome) -> View:
    columns = [
        CLASS,
        STRATEGY,
        Column("patients", "Patients", "whole"),
        Column("mean_days", "Mean, days", "decimal"),
        Column("mean_weeks", "Mean, weeks", "decimal"),
        Column("mean_working_days", "Mean, working days", "decimal"),
        Column("p90_days", "90% within, days", "whole"),
        Column("max_days", "Longest, days", "whole"),
    ]
    note = "All patients, with time already waited. Days are calendar days unless marked."
    return View("Waits by class", _by_class(outcome, outcome.waits), columns, note + _interval_note(outcome))


def left_waiting(outcome: Outcome) -> View:
    columns = [
        CLASS,
        STRATEGY,
        Column("seen_mean_days", "Seen in the horizon: mean wait, days", "decimal"),
        Column("still_waiting", "Still waiting at its end", "whole"),
        Column("still_waiting_days_so_far", "Their mean wait so far, days", "decimal"),
    ]
    note = "The dates of those still waiting assume no further referrals, so their real waits would be longer."
    return View("Seen and still waiting", _by_class(outcome, outcome.waits), columns, note)


def targets(outcome: Outcome) -> list[View]:
    frame = outcome.targets
    if frame.empty:
        return []
    if not outcome.sampled:
        frame = frame.assign(met=np.where(frame.within.isna(), "undecided", np.where(frame.met, "yes", "no")))
    verdict = Column("chance_met", "Chance met", "percent") if outcome.sampled else Column("met", "Met")
    columns = [CLASS, Column("target", "Target"), STRATEGY, Column("within", "Within target", "percent"), verdict]
    note = (
        "Anyone still waiting past the target at the horizon's end is a miss; those waiting but not yet past it are "
        "not counted."
    )
    return [View("Targets", _by_class(outcome, frame), columns, note)]


def capacity_by(outcome: Outcome, period: str) -> View:
    """`period` is day, week or month."""
    best, dates = outcome.best, outcome.opening.horizon
    frame = outcome.capacity.assign(demand=outcome.demand, change=outcome.capacity[best] - outcome.capacity.regular)
    shared = [
        Column("regular", "Regular slots", "whole"),
        Column(best, "Planned slots", "whole"),
        Column("change", "Change", "signed"),
    ]
    demand = Column("demand", "Expected referrals" if outcome.sampled else "Referrals", "whole")
    if period == "day":
        frame["weekday"] = np.char.capitalize(np.array(WEEKDAYS)[weekday(dates)])
        limits = [Column("lower", "Lower limit", "whole"), Column("upper", "Upper limit", "whole")]
        return View(
            "Slots by day", frame, [Column("date", "Date", "date"), Column("weekday", "Day"), *shared, *limits, demand]
        )
    frame = frame.assign(date=period_starts(dates, period), days=1).groupby("date", as_index=False).sum()
    when = Column("date", "Week of", "date") if period == "week" else Column("date", "Month", "month")
    return View(f"Slots by {period}", frame, [when, Column("days", "Working days", "whole"), *shared, demand])


def forecast(outcome: Outcome) -> list[View]:
    if "forecast" not in outcome.extras:
        return []
    frame = outcome.extras["forecast"].dropna(subset="forecast")
    columns = [
        Column("month", "Month", "month"),
        Column("days", "Days forecast", "whole"),
        Column("forecast", "Forecast", "whole"),
    ]
    if "actual" in frame:
        columns += [Column("actual", "Actual", "whole"), Column("seasonal_naive", "Same month last year", "whole")]
    return [View("Referrals by month", frame, columns, "Ranges hold 80% of the sampled futures.")]


def curve(outcome: Outcome) -> list[View]:
    if "curve" not in outcome.extras:
        return []
    columns = [
        Column("capacity", "Slots", "whole"),
        STRATEGY,
        Column("chance_met", "Chance all targets are met", "percent"),
        Column("mean_wait_days", "Mean wait, days", "decimal"),
        Column("still_waiting", "Waiting at the end", "whole"),
    ]
    return [View("Waits against capacity", outcome.extras["curve"], columns, "Regular is flat; plan is with flexing.")]


def understood(outcome: Outcome) -> list[tuple[str, str]]:
    """What was read, for the user to check."""
    inputs, opening, referrals = outcome.inputs, outcome.opening, outcome.inputs.referrals
    counts = np.bincount(referrals.priorities(inputs.classes), np.nan_to_num(referrals.counts), len(inputs.weights))
    classes = zip(inputs.classes.names, counts, inputs.weights, strict=True)
    shape = f"counts by {referrals.interval}" if referrals.counted else "a row per referral"
    span = f", {referrals.dates.min()} to {referrals.period_ends.max()}" if len(referrals.dates) else ""
    week = ", ".join(WEEKDAYS[day].capitalize() for day in np.unique(weekday(opening.horizon)))
    slots, demand = outcome.roster.regular.sum(), outcome.details["demand"]
    load = f" ({words.percent(demand / slots, 0)})" if slots else ""
    lines = [
        ("File", f"{referrals.source}: {shape}"),
        ("Columns", "; ".join(f"{role}: {name}" for role, name in referrals.columns.items())),
        ("Referrals", f"{counts.sum():,.0f}{span}"),
        ("Classes", listing((f"{name} {count:,.0f} (weight {weight:g})" for name, count, weight in classes), 20)),
        ("Horizon", f"{opening.start} to {opening.end}: {plural(opening.days, 'working day')} ({week})"),
        (
            "Demand",
            f"{plural(demand, 'referral')}{' expected' if outcome.sampled else ''} for {plural(slots, 'slot')}{load}",
        ),
    ]
    return lines + (
        [("Backlog", f"{outcome.details['backlog']:,} already waiting")] if outcome.details["backlog"] else []
    )
