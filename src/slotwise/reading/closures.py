"""Closed days: a file of dates, or dates and ranges given as settings."""

import re
from typing import Any

import numpy as np

from slotwise.common.arrays import Array
from slotwise.common.errors import SlotwiseError
from slotwise.reading.formats.text import key
from slotwise.reading.tables.table import InputTable, read_table, without_furniture
from slotwise.reading.values.date_columns import read_dates
from slotwise.reading.values.dates import one_date, read_date
from slotwise.workdays.calendar import add_months, every_day

FIRST = frozenset({"date", "day", "from", "start", "startdate", "firstday"})
LAST = frozenset({"to", "end", "enddate", "until", "lastday"})


def read_closures(source: Any, order: str | None = None, encoding: str | None = None) -> Array:
    """Read closed dates from a column of dates, with or without a header, or from columns `from` and `to`."""
    table = read_table(source, lambda name: key(name) in FIRST | LAST, encoding=encoding)
    ends = table.named(LAST)
    dated = [i for i in range(len(table.names)) if any(map(read_date, table.sample(i))) and i not in ends]
    starts = [i for i in table.named(FIRST) if i in dated or not table.height] or dated
    if len(starts) != 1:
        raise SlotwiseError(f"{table.source} needs one column of closed dates, or the columns 'from' and 'to'.")
    table = without_furniture(table, table.columns[starts[0]].where(read_date), starts[0])
    first = _dates(table, starts[0], table.column(starts[0]), order)
    last = first
    if ends:
        cells = [end or start for start, end in zip(table.columns[starts[0]], table.columns[ends[0]], strict=True)]
        last = _dates(table, ends[0], cells, order)
    for i in np.flatnonzero(last < first):
        table.faults[table.numbers[i]] = "the closure ends before it starts"
    table.refuse_faults()
    return np.unique(np.concatenate([first[:0], *map(every_day, first, last)]))


def _dates(table: InputTable, index: int, cells: list[str], order: str | None) -> Array:
    dates = read_dates(cells, table.numbers, table.place(index), order, from_1904=table.from_1904)
    for i in np.flatnonzero(np.isnat(dates)):
        table.faults[table.numbers[i]] = f"'{cells[i]}' is not a date"
    return dates


def date_range(text: str) -> Array:
    """The days of "2027-12-24", "2027-12-24..2028-01-02" or "2020-03..2020-08"."""
    first, dots, last = (part.strip() for part in text.partition(".."))
    last = last if dots else first
    month = re.compile(r"\d{4}-\d\d")
    start = one_date(f"{first}-01" if month.fullmatch(first) else first)
    end = add_months(one_date(f"{last}-01"), 1) - np.timedelta64(1, "D") if month.fullmatch(last) else one_date(last)
    days = every_day(start, end)
    if not len(days):
        raise ValueError(f"'{text}' ends before it starts")
    return days
