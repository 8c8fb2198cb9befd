"""Closed days: public holidays by country, a file of dates, or dates and ranges given as settings."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from slotwise.common.arrays import Array
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.formats.text import key
from slotwise.reading.tables.dates import one_date, read_date, read_dates
from slotwise.reading.tables.table import Table, read_table, without_furniture
from slotwise.workdays.calendar import add_months, every_day

FIRST = frozenset({"date", "day", "from", "start", "startdate", "firstday"})
LAST = frozenset({"to", "end", "enddate", "until", "lastday"})


def country_holidays(code: str, years: Iterable[int]) -> Array:
    """`code` is a country, or a country and region: HK, GB-SCT."""
    import holidays

    country, _, region = code.upper().replace("_", "-").partition("-")
    supported = holidays.list_supported_countries()
    if country not in supported:
        raise SlotwiseError(
            f"{setting('holidays')}: '{code}' is neither a file nor a country code such as HK or GB-ENG."
        )
    regions = {name.upper(): name for name in supported[country]}
    if region and region not in regions:
        raise SlotwiseError(
            f"{setting('holidays')}: {country} has no region '{region}'. It has: {listing(regions, 60)}."
        )
    return np.array(sorted(holidays.country_holidays(country, regions.get(region), years)), dtype="M8[D]")


def read_closures(source: Any, order: str | None = None, encoding: str | None = None) -> Array:
    """A column of dates, with or without a header; or columns `from` and `to`."""
    table = read_table(source, lambda name: key(name) in FIRST | LAST, encoding=encoding)
    ends = table.named(LAST)
    dated = [i for i in range(len(table.names)) if any(map(read_date, table.sample(i))) and i not in ends]
    starts = [i for i in table.named(FIRST) if i in dated or not table.rows] or dated
    if len(starts) != 1:
        raise SlotwiseError(f"{table.source} needs one column of closed dates, or the columns 'from' and 'to'.")
    table = without_furniture(table, [bool(read_date(cell)) for cell in table.column(starts[0])], starts[0])
    first = _dates(table, starts[0], table.column(starts[0]), order)
    last = _dates(table, ends[0], [row[ends[0]] or row[starts[0]] for row in table.rows], order) if ends else first
    for i in np.flatnonzero(last < first):
        table.faults[table.numbers[i]] = "the closure ends before it starts"
    table.refuse_faults()
    return np.unique(np.concatenate([first[:0], *map(every_day, first, last)]))


def _dates(table: Table, index: int, cells: list[str], order: str | None) -> Array:
    dates = read_dates(cells, table.numbers, table.place(index), order)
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
