"""Reading back the sessions.csv of the plan in force."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from slotwise.common.arrays import Array, Bools, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting
from slotwise.reading.formats.text import key
from slotwise.reading.tables.fields import Fields
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable, read_table, without_furniture
from slotwise.reading.values.dates import read_date
from slotwise.storage.delimited import restored

EVENT_ID = "event_id"
COLUMNS = {name: frozenset({key(name)}) for name in ("date", "session", "plan", "reviewed", "current", EVENT_ID)}


@dataclass(frozen=True)
class CurrentSessions:
    """The sessions of the plan in force, with an entry for each date on which one could run."""

    source: str
    dates: Array
    names: tuple[str, ...]
    runs: Ints  # 1 or 0
    is_the_file_given: bool  # or else the one beside it
    event_ids: tuple[str, ...]  # blank in format 1
    may_be_published: Bools  # it runs, or did before the last review


def _table(source: Any, options: ReadOptions) -> InputTable:
    return read_table(source, lambda name: key(name) in COLUMNS, encoding=options.encoding)


def read_current_sessions(source: Any, options: ReadOptions) -> CurrentSessions:
    """Read the sessions of the plan in force. `source` is a sessions.csv, or a capacity.csv with one beside it."""
    table = _table(source, options)
    given = bool(table.named(COLUMNS["session"]))
    if not given:
        if not isinstance(source, str) or not (beside := Path(source).with_name("sessions.csv")).is_file():
            raise SlotwiseError(
                f"{table.source} does not say which sessions run, and has no sessions.csv beside it. "
                f"Give the plan's sessions.csv as {setting('current')}."
            )
        table = _table(str(beside), options)
    date = Fields(table, COLUMNS, options).require("a plan's sessions.csv", "date", "session", "plan")[0]
    fields = Fields(without_furniture(table, table.columns[date].where(read_date), date), COLUMNS, options)
    role = "plan" if fields.column("reviewed") is None else "reviewed"
    dates, runs = fields.dates("date"), fields.numbers(role, required=True)
    fields.refuse(role, runs > 1, "1 or 0")
    fields.table.refuse_faults()
    if not len(dates):
        raise SlotwiseError(f"{table.source} has no sessions. Check {setting('current')}.")
    return CurrentSessions(
        source=table.source,
        dates=dates,
        names=tuple(map(restored, fields.cells("session"))),
        runs=runs.astype(np.int64),
        is_the_file_given=given,
        event_ids=tuple(fields.cells(EVENT_ID)),
        may_be_published=(runs > 0) | (np.array(fields.cells("current")) == "1"),
    )
