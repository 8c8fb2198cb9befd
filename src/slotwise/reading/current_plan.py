"""Reading back the capacity.csv of the plan in force."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_SLOTS
from slotwise.common.wording import setting
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.columns import find_date
from slotwise.reading.rosters import RosterFile, read_roster
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable, read_table, without_furniture
from slotwise.reading.values.date_columns import read_dates
from slotwise.reading.values.dates import read_date
from slotwise.reading.values.numbers import read_numbers

PLAN_COLUMNS = ("reviewed", "plan", "optimal")
KNOWN = frozenset({"date", "regular", "lower", "upper", *PLAN_COLUMNS})


@dataclass(frozen=True)
class CurrentPlan:
    """The plan in force and what it expected, by the roster's dates. What the file does not give is NaN."""

    roster: RosterFile
    plan: Ints
    expected_referrals: Floats
    expected_waiting: tuple[Floats, ...]  # the mean, and the ends of its 80% range

    @classmethod
    def of_dates(cls, source: str, dates: Array) -> "CurrentPlan":
        """A plan in force of which only the days are known."""
        dates = np.unique(dates)
        unknown = np.full(len(dates), np.nan)
        return cls(
            RosterFile(source, dates, unknown, unknown, unknown, ()),
            np.zeros(len(dates), np.int64),
            unknown,
            (unknown,) * 3,
        )


def _numbers(table: InputTable, name: str, whole: bool = False) -> Floats:
    for index in table.named(frozenset({key(name)})):
        return read_numbers(table.column(index), table.place(index), table.separator, whole=whole)[0]
    return np.full(table.height, np.nan)


def read_current_plan(source: Any, options: ReadOptions, without_changes: bool = False) -> CurrentPlan:
    """Read the plan in force from its capacity.csv.

    `without_changes` takes its one-off changes out, for a run that is given them afresh.
    """
    roster = replace(read_roster(source, options), notes=())
    table = read_table(source, lambda name: key(name) in KNOWN, encoding=options.encoding)
    date = find_date(table, None) or 0
    table = without_furniture(table, table.columns[date].where(read_date), date)
    name = next((name for name in PLAN_COLUMNS if table.named(frozenset({name}))), None)
    if name is None:
        raise SlotwiseError(f"{table.source} has no column 'plan'. Give {setting('current')} a plan's capacity.csv.")
    plan = _numbers(table, name, whole=True)
    for i in np.flatnonzero(~((plan >= 0) & (plan <= MAX_SLOTS) & (plan == np.floor(plan)))):
        table.faults[table.numbers[i]] = f"{name} must be a whole number, 0 or more"
    table.refuse_faults()
    order = np.argsort(read_dates(table.column(date), table.numbers, table.place(date), options.date_order))
    rostered = _numbers(table, "rostered", whole=True)[order]
    if np.isfinite(rostered).all():  # a revision's `regular` is bent to what was left of the budget
        roster = replace(roster, regular=np.clip(rostered, roster.lower, roster.upper))
    if without_changes:
        changes = np.nan_to_num(_numbers(table, "changes", whole=True))
        regular, lower, upper = (
            np.maximum(slots - changes[order], 0) for slots in (roster.regular, roster.lower, roster.upper)
        )
        roster, plan = replace(roster, regular=regular, lower=lower, upper=upper), np.maximum(plan - changes, 0)
    waiting = tuple(_numbers(table, f"expected_waiting{end}")[order] for end in ("", "_low", "_high"))
    return CurrentPlan(roster, plan[order].astype(np.int64), _numbers(table, "expected_referrals")[order], waiting)
