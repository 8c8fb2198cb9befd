"""Reading one-off changes: a date, slots gained or lost, and optionally the class that they are kept for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slotwise.common.arrays import Array, Ints
from slotwise.common.limits import MAX_SLOTS
from slotwise.reading.formats.text import key
from slotwise.reading.tables.fields import Fields
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import read_table, without_furniture
from slotwise.reading.values.dates import read_date
from slotwise.reading.values.names import DATE, names

COLUMNS = {"date": DATE, "slots": names("slots change extra extraslots"), "class": names("class priority keptfor")}
KNOWN = frozenset().union(*COLUMNS.values())


@dataclass(frozen=True)
class Changes:
    """One-off slots gained or lost, with an entry for each row of the file."""

    source: str
    rows: Ints
    dates: Array
    slots: Ints
    priorities: tuple[str, ...]  # blank for any class
    notes: tuple[str, ...]


def read_changes(source: Any, options: ReadOptions) -> Changes:
    """Read a file of one-off changes to the slots."""
    table = read_table(source, lambda name: key(name) in KNOWN, encoding=options.encoding)
    date = Fields(table, COLUMNS, options).require("a file of changes", "date", "slots")[0]
    table = without_furniture(table, table.columns[date].where(read_date), date)
    fields = Fields(table, COLUMNS, options)
    dates, slots = fields.dates("date"), fields.numbers("slots", least=-MAX_SLOTS, required=True)
    table.refuse_faults()
    fields.note_unread()
    return Changes(
        table.source, table.numbers, dates, slots.astype(np.int64), tuple(fields.cells("class")), tuple(table.notes)
    )
