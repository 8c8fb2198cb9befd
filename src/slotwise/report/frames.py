"""A result's records as the DataFrames that its CSV files hold."""

from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from slotwise.calibration.capacity.terms import one_off_slots
from slotwise.commands.results.sizing import Sizing
from slotwise.commands.shared.run_result import RunResult
from slotwise.model.estimates import Estimate
from slotwise.reading.plan_kind import ACTIONS, MOVES, PERIOD, SESSIONS, YEARS_FROM
from slotwise.report.calendar.ids import EventIds
from slotwise.report.plan.frames import actions_frame, trajectory_frame
from slotwise.report.sessions import leave_frame, sessions_frame


def estimate_columns(name: str, value: Estimate[Any], digits: int | None = None) -> dict[str, Any]:
    """An estimate as columns: `name`, and `name_low` and `name_high` if it has a range."""
    found = {name: value.mean, f"{name}_low": value.low, f"{name}_high": value.high}
    return {key: part if digits is None else round(part, digits) + 0 for key, part in found.items() if part is not None}


def columns(record: Any, digits: int | None = None) -> dict[str, Any]:
    """A record's fields, but for those that are None. An estimate's range goes beside it, rounded to `digits`."""
    found: dict[str, Any] = {}
    for field in fields(record):
        value = getattr(record, field.name)
        if isinstance(value, Estimate):
            found |= estimate_columns(field.name, value, digits)
        elif value is not None:
            found[field.name] = value
    return found


def _tidy(frame: pd.DataFrame) -> pd.DataFrame:
    """A table rounded for its file, with whole numbers shown as such."""
    tidied = {}
    for name, column in frame.items():
        if column.dtype.kind != "f":
            tidied[name] = column
        elif "utilization" in name:
            tidied[name] = column.to_numpy().round(9)
        else:
            values = column.to_numpy().round(6)
            tidied[name] = values.astype(np.int64) if (values % 1 == 0).all() else values
    return pd.DataFrame(tidied)


def summary(result: RunResult) -> pd.DataFrame:
    """A row for each strategy, with its measures over all classes."""
    return _tidy(pd.DataFrame({"strategy": own.name} | columns(own.totals) for own in result.comparison.strategies))


def capacity(result: RunResult) -> pd.DataFrame:
    """A row for each working day, with its limits and each strategy's slots."""
    roster = result.roster
    limits = {"date": result.horizon.dates, "regular": roster.regular, "lower": roster.lower, "upper": roster.upper}
    return pd.DataFrame(limits | {own.name: own.plan for own in result.comparison.strategies})


def _capacity_file(result: RunResult) -> pd.DataFrame:
    """capacity.csv: the daily slots, with what a later review needs to know of this plan."""
    comparison, frame = result.comparison, capacity(result)
    if result.clinic.slots.changes:
        frame["changes"] = one_off_slots(result.clinic.slots, result.horizon).total[: result.horizon.days]
    if result.action_slots is not None:
        frame[ACTIONS] = result.action_slots
    if result.rostered is not None:
        frame["rostered"] = result.rostered
    if comparison.sampled:
        expected = {"expected_referrals": comparison.daily_demand} | estimate_columns(
            "expected_waiting", comparison.best.whole_list
        )
        frame = frame.assign(**{name: values.round(2) for name, values in expected.items()})
    terms = result.clinic.slots
    period = terms.period_in(result.horizon.between(result.budget_start, result.horizon.end))
    years = f"{YEARS_FROM}{terms.years_from or result.budget_start}"
    kind = {MOVES: SESSIONS if terms.timetable else terms.step, PERIOD: years if period == "year" else period}
    return frame.assign(**{name: value for name, value in kind.items() if value})


def revisions(result: RunResult) -> pd.DataFrame:
    """revisions.csv: the days on which the new plan differs from the one in force."""
    days = capacity(result)[["date", "current", "plan"]]
    return days.assign(change=days.plan - days.current).query("change != 0")


def waits(result: RunResult) -> pd.DataFrame:
    """waits.csv: each class's waits under each strategy."""
    rows = [{"strategy": own.name} | columns(row) for own in result.comparison.strategies for row in own.waits]
    return _tidy(pd.DataFrame(rows))


def targets(result: RunResult) -> pd.DataFrame:
    """targets.csv: how each strategy does on each access target."""
    rows = [{"strategy": own.name} | columns(row, 9) for own in result.comparison.strategies for row in own.targets]
    return pd.DataFrame(rows, columns=None if rows else ["strategy", "priority", "target", "required", "within"])


def list_targets(result: RunResult) -> pd.DataFrame:
    """list_targets.csv: how each strategy does on each list target."""
    strategies = result.comparison.strategies
    rows = [{"strategy": own.name} | columns(row) for own in strategies for row in own.list_targets]
    frame = pd.DataFrame(rows)
    return frame.drop(columns=[name for name in frame if name.startswith("by_month")]).round(6)


def list_by_month(result: RunResult) -> pd.DataFrame:
    """list_by_month.csv: each list target's value at each month's end, under each strategy."""
    parts = []
    for own in result.comparison.strategies:
        for row in own.list_targets:
            labels = {"strategy": own.name, "priority": row.priority, "target": row.target, "by": row.by}
            parts.append(
                pd.DataFrame({"date": result.horizon.month_ends} | labels | estimate_columns("value", row.by_month))
            )
    return _tidy(pd.concat(parts, ignore_index=True))


def waiting_list(result: RunResult) -> pd.DataFrame:
    """waiting_list.csv: each class's list on each working day, under each strategy."""
    dates, names, parts = result.horizon.dates, result.clinic.classes.names, []
    for own in result.comparison.strategies:
        labels = {"date": np.tile(dates, len(names)), "strategy": own.name, "priority": np.repeat(names, len(dates))}
        sizes = {name: values.ravel() for name, values in estimate_columns("waiting", own.waiting).items()}
        parts.append(pd.DataFrame(labels | sizes))
    return _tidy(pd.concat(parts, ignore_index=True))


def levers(result: RunResult) -> pd.DataFrame:
    """levers.csv: each lever's results, with a row for each target."""
    rows = [
        {"lever": lever.name, "slots": lever.results.slots}
        | estimate_columns("attended_mean_days", lever.results.attended_mean_days)
        | estimate_columns("still_waiting", lever.results.still_waiting)
        | columns(effect)
        | (columns(lever.long_run) if lever.long_run else {})
        for lever in result.levers
        for effect in lever.results.attainment
    ]
    return _tidy(pd.DataFrame(rows))


def follow_ups(result: RunResult) -> pd.DataFrame:
    """follow_ups.csv: the follow-ups due, seen and overdue each month, under each strategy."""
    months, parts = result.horizon.month_ends.astype("M8[M]"), []
    tested = result.follow_up_accuracy
    for own in result.comparison.strategies:
        if found := own.follow_ups:
            counts = (
                estimate_columns("due", found.due_by_month)
                | estimate_columns("seen", found.seen_by_month)
                | estimate_columns("overdue", found.overdue_by_month)
                | ({"actual": tested.seen_by_month} if tested else {})
            )
            parts.append(pd.DataFrame({"month": months, "strategy": own.name} | counts))
    return _tidy(pd.concat(parts, ignore_index=True))


def curve(sizing: Sizing) -> pd.DataFrame:
    """curve.csv: what each total of slots would give."""
    return pd.DataFrame(columns(point, 3) for point in sizing.curve)


def csv_frames(result: RunResult) -> dict[str, pd.DataFrame]:
    """Every table that a run has, by the name of its file, in the order in which they are listed."""
    found = {
        "capacity": _capacity_file(result),
        "trajectory": trajectory_frame(result.outlook) if result.outlook else None,
        "actions": actions_frame(result.effect) if result.effect or result.clinic.actions.source else None,
        "waits": waits(result),
        "targets": targets(result),
        "waiting_list": waiting_list(result),
        "list_targets": list_targets(result) if result.clinic.targets.lists else None,
        "list_by_month": list_by_month(result) if result.clinic.targets.lists else None,
        "follow_ups": follow_ups(result) if result.comparison.follow_ups else None,
        "revisions": revisions(result) if result.comparison.is_review else None,
        "sessions": sessions_frame(result, EventIds.of(result.clinic)) if result.sessions else None,
        "leave": leave_frame(result) if result.leave else None,
        "levers": levers(result) if result.advice else None,
        "appointments": result.solved.appointments if result.solved else None,
        "forecast": result.forecast.months if result.forecast else None,
        "curve": curve(result.sizing) if result.sizing else None,
    }
    return {name: frame for name, frame in found.items() if frame is not None}
