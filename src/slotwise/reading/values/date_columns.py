"""A column of dates. The order of day and month is settled for the whole column, never per row."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Array, Ints
from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.questions import choice
from slotwise.common.wording import setting
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.values.dates import SERIAL, Reading, Unit, plain_label, read_date, read_year
from slotwise.workdays.calendar import MONTHS, add_months, weekday

CLOCK = re.compile(r"(?<!\d)(\d\d?):(\d\d)(?::(\d\d)[.\d]*)? ?(?:([ap])m)?", re.IGNORECASE)
NAME_AND_NUMBER = re.compile(r"([a-z]+)\W*(\d\d?)|(\d\d?)\W*([a-z]+)\.?")
MANY_DATES = 2000
DAYS_1900_TO_1904 = 1462
ORDERS = {"dmy": "Day first", "mdy": "Month first"}
FEWEST_SWAPPED = 15
YEAR_STARTS = {
    "apr": "April, as in the UK, Canada and Hong Kong",
    "jul": "July, as in Australia and New Zealand",
    "oct": "October",
    "jan": "January",
}


def _day_part(cell: str) -> str:
    return cell[:10] if cell[13:14] == ":" and cell[10] in "T " else cell


def _time_part(cell: str) -> str:
    return cell[11:] if cell[13:14] == ":" and cell[10] in "T " else cell


def without_times(column: CellColumn) -> CellColumn:
    """A column of timestamps cut to their days.

    Timestamps are nearly all distinct and their days are few, so the usual ones are cut before they are parsed.
    """
    return column.rewritten(_day_part) if len(column.distinct) > MANY_DATES else column


def read_dates(
    cells: Iterable[str] | CellColumn,
    rows: Sequence[int] | Ints,
    where: str,
    order: str | None = None,
    monthly: bool = False,
    year_start: str | None = None,
    from_1904: bool = False,
) -> Array:
    """Read a column as dates: each cell's first day, or NaT. `monthly` says that the column's name promises months."""
    column = without_times(CellColumn.of(cells))
    readings = {cell: found for cell in column.distinct if (found := read_date(cell))}
    readings = {cell: _in_the_calendar(found, cell, where, year_start) for cell, found in readings.items()}
    _refuse_days_without_year(column.distinct, where)
    order = _order(readings, column, rows, where, order, monthly)
    days = column.map(lambda cell: getattr(readings.get(cell), order, None), "M8[D]")
    if from_1904:
        days[column.where(SERIAL.fullmatch)] += np.timedelta64(DAYS_1900_TO_1904, "D")
    return days


def _in_the_calendar(found: Reading, cell: str, where: str, year_start: str | None) -> Reading:
    """A period of a financial year, at its true date."""
    if not (found.financial and found.dmy):
        return found
    start = first_month(year_start, where, cell)
    later = 12 * (found.dmy.month < start) if found.named_month else start - 1
    first = dt.date.fromisoformat(str(add_months(found.dmy, later)))
    return replace(found, dmy=first, mdy=first)


def first_month(year_start: str | None, where: str, example: str) -> int:
    """The month in which the financial year starts, with January as 1. The user is asked if it was not given."""
    if year_start is None:
        raise ask(
            "year_start",
            f"{where}: '{example}' belongs to a financial year. In which month does that year start?",
            (choice(label, year_start=month) for month, label in YEAR_STARTS.items()),
        )
    return MONTHS.index(year_start) + 1


def _order(
    readings: dict[str, Reading],
    column: CellColumn,
    rows: Sequence[int] | Ints,
    where: str,
    order: str | None,
    monthly: bool,
) -> str:
    def quote(cell: str) -> str:
        return f"row {rows[column.first_row(cell)]} ('{cell}')"

    undecided = {cell: found for cell, found in readings.items() if found.needs_order}
    day_first = next((cell for cell, found in undecided.items() if not found.mdy), None)
    month_first = next((cell for cell, found in undecided.items() if not found.dmy), None)
    if day_first and month_first and order is None:
        raise SlotwiseError(
            f"{where} mixes two orders: {quote(day_first)} is day-first and {quote(month_first)} is "
            "month-first, so the dates that fit both cannot be trusted. Export them again as YYYY-MM-DD."
        )
    order = order or ("dmy" if day_first else "mdy" if month_first else _month_starts(undecided, monthly))
    if order is None and (unsure := next((cell for cell, r in undecided.items() if r.dmy != r.mdy), None)):
        likely = _days_on_end(undecided)
        raise ask(
            "date_order",
            f"{where}: {quote(unsure)} could be day-first or month-first, and no other row settles it. Which is it?",
            [choice(ORDERS[one], date_order=one) for one in sorted(ORDERS, key=lambda one: one != likely)],
            favoured=likely is not None,
        )
    if against := {"dmy": month_first, "mdy": day_first}.get(order or ""):
        raise SlotwiseError(
            f"{where}: {quote(against)} cannot be read with {setting('date_order', order)}. Correct the option or, if "
            "the column mixes both orders, export the dates again as YYYY-MM-DD."
        )
    return order or "dmy"


def _days_on_end(readings: dict[str, Reading]) -> str | None:
    """The order under which the dates are days of one month, unless the other makes each the first of a month."""
    for order, other in (("dmy", "mdy"), ("mdy", "dmy")):
        months = {getattr(found, order).replace(day=1) for found in readings.values()}
        if len(months) == 1 and len(readings) >= 3 and any(getattr(one, other).day > 1 for one in readings.values()):
            return order
    return None


def settled_order(column: CellColumn) -> str | None:
    """The order of day and month that some cell forces, for other columns of the same table to follow."""
    found = (reading for cell in column.sample if (reading := read_date(cell)) and not (reading.dmy and reading.mdy))
    return next(("dmy" if reading.dmy else "mdy" for reading in found), None)


def _month_starts(readings: dict[str, Reading], monthly: bool) -> str | None:
    """The order under which every date is a 1st, if the other would mean a few days of each January."""
    for order in ("dmy", "mdy"):
        days = {getattr(found, order) for found in readings.values()}
        if all(day.day == 1 for day in days) and (monthly or len({day.year for day in days}) > 1):
            return order
    return None


def _refuse_days_without_year(cells: list[str], where: str) -> None:
    """Refuse dates that lack a year.

    23-Jan is January 2023, unless the numbers run through a month as its days would.
    """
    short = [cell for cell in cells if len(cell) < 14 and (found := read_date(cell)) and found.unit == "month"]
    matches = [match for cell in short if (match := NAME_AND_NUMBER.fullmatch(plain_label(cell)))]
    names = [match[1] or match[4] for match in matches]
    numbers = [int(match[2] or match[3]) for match in matches]
    if len(matches) < 3 or max(numbers) > 31:
        return
    same_month = sum(one == other for one, other in zip(names, names[1:], strict=False))
    if len(set(names)) == 1 or (2 * same_month > len(names) and max(numbers) - min(numbers) > 15):
        raise SlotwiseError(f"{where}: dates such as '{short[0]}' have no year. Export them again as YYYY-MM-DD.")


def unit_of(column: CellColumn) -> Unit:
    """Whether most of a column's labels stand for a day, a week, a month, a quarter or a year."""
    if holds_years(column):
        return "year"
    units = Counter(found.unit for cell in column.sample if (found := read_date(cell)))
    return units.most_common(1)[0][0] if units else "day"


def holds_years(column: CellColumn) -> bool:
    """Whether a column's labels are years.

    2009/10 is a year among 2010/11 and 2011/12, but a month among 2009/11 and 2009/12, or alone.
    """
    cells = set(column.sample)
    if any(read_date(cell) and not read_year(cell) for cell in cells):
        return False
    years = {cell for cell in cells if read_year(cell)}
    if len(years) == 1 and all(map(read_date, years)):
        return False
    return bool(years) and 2 * sum(cell in years for cell in column.sample) >= len(column.sample)


def seconds_of_day(column: CellColumn) -> Ints:
    """Each timestamp's time of day as written, in seconds; 0 where there is none."""

    def seconds(cell: str) -> int:
        if ":" in cell and (clock := CLOCK.search(cell)):
            hour = int(clock[1]) % 12 + 12 * (clock[4] in "pP") if clock[4] else int(clock[1])
            return hour * 3600 + int(clock[2]) * 60 + int(clock[3] or 0)
        serial = SERIAL.fullmatch(cell)
        return round(float(f"0.{serial[2]}") * 86400) if serial and serial[2] else 0

    return column.rewritten(_time_part).map(seconds, np.int64)


def looks_swapped(dates: Array) -> bool:
    """Whether some dates seem to have had their day and month swapped.

    A spreadsheet set to the other order swaps day and month where it can, which is up to the 12th.
    """
    distinct, first_row = np.unique(dates[~np.isnat(dates)], return_index=True)
    written = distinct[np.argsort(first_row)]
    months = written.astype("M8[M]")
    day, month = (written - months).astype(int), months.astype(int) % 12  # both from 0
    safe, doubtful = day >= 12, (day < 12) & (day != month)
    if min(safe.sum(), doubtful.sum()) < 5:
        return False
    swapped = (months + (day - month).astype("m8[M]")).astype("M8[D]") + month.astype("m8[D]")
    restored = np.where(safe, written, swapped)

    def outside(days: Array) -> Array:
        return (days.astype("M8[M]") < months[safe].min()) | (days > written[safe].max() + np.timedelta64(31, "D"))

    def at_weekends(days: Array) -> Array:
        return (weekday(days) >= 5) & (weekday(written[safe]) < 5).all()

    def out_of_order(days: Array) -> int:
        steps = np.diff(days).astype(int)
        return min((steps < 0).sum(), (steps > 0).sum())

    for odd in (outside, at_weekends):
        if odd(written[doubtful]).sum() >= 4 and not odd(restored[doubtful]).any():
            return True
    return out_of_order(written) >= 2 and not out_of_order(restored)


def end_before_swapped(dates: Array) -> np.datetime64 | None:
    """The last date after a 12th, if months follow it in which every date could be a swapped one from before it."""
    distinct, rows = np.unique(dates[~np.isnat(dates)], return_counts=True)
    months = distinct.astype("M8[M]")
    day = (distinct - months).astype(int)  # from 0
    if (day >= 12).sum() < FEWEST_SWAPPED:
        return None
    end = distinct[day >= 12].max()
    later = months > end.astype("M8[M]") + np.timedelta64(1, "M")
    is_earlier_if_swapped = day[later] <= months[~later].max().astype(int) % 12
    return end if rows[later].sum() >= FEWEST_SWAPPED and is_earlier_if_swapped.all() else None
