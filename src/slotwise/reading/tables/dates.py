"""Dates as people write them. The order of day and month is settled for a whole column, never per row."""

import datetime as dt
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from slotwise.common.arrays import Array, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting

MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
TIME = re.compile(r"(?:[t ,:]+)\d{1,2}:\d{2}(?::\d{2}(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|[a-z]{3,4})? ?(?:[+-][\d:]+)?$")
WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
SEP, YEAR = r"[-/., ]*", r"(?P<y>\d{4}|\d\d)"
FORMS = [
    re.compile(form)
    for form in (
        r"(?P<y>\d{4})[-/.年년] ?(?P<m>\d\d?)[-/.月월] ?(?P<d>\d\d?)[日일.]?",
        r"(?P<y>(?:19|2\d)\d\d)(?P<m>\d\d)(?P<d>\d\d)(?:t?\d{4}(?:\d\d)?)?",
        rf"(?P<a>\d\d?)[-/.] ?(?P<b>\d\d?)[-/.] ?{YEAR}",
        rf"(?P<name>[a-z]{{3,9}}){SEP}{YEAR}",
        rf"(?P<d>\d\d?)(?:st|nd|rd|th)?{SEP}(?P<name>[a-z]{{3,9}}){SEP}{YEAR}",
        rf"(?P<name>[a-z]{{3,9}}){SEP}(?P<d>\d\d?)(?:st|nd|rd|th)?[-/., ]+{YEAR}",
        rf"(?P<y>\d{{4}}){SEP}(?P<name>[a-z]{{3,9}})(?:{SEP}(?P<d>\d\d?))?",
        r"(?P<y>(?:19|2\d)\d\d)[-/m年](?P<m>\d\d?)月?",
        r"(?P<m>\d\d?)[-/](?P<y>\d{4})",
        r"(?P<y>\d{4})-?w(?P<week>\d\d)",
    )
]
CLOCK = re.compile(r"(?<!\d)(\d\d?):(\d\d)(?::(\d\d)[.\d]*)? ?(?:([ap])m)?", re.IGNORECASE)
SERIAL = re.compile(r"(\d{5})(?:[.,](\d+))?")
# A date outside these is a placeholder or a slip.
FIRST_DAY, LAST_DAY = dt.date(1971, 1, 1), dt.date(2099, 12, 31)
EXCEL_EPOCH = dt.date(1899, 12, 30)


@dataclass(frozen=True)
class Reading:
    """A cell read day-first and month-first. They differ only for forms like 03/04/2027."""

    dmy: dt.date | None
    mdy: dt.date | None
    whole_month: bool = False
    from_number: bool = False
    needs_order: bool = False


def read_date(cell: str) -> Reading | None:
    if not 4 < len(cell) < 60:
        return None
    text = cell.lower() if cell.isascii() else unicodedata.normalize("NFKC", cell).lower()
    return _read_day(TIME.sub("", text) if ":" in text else text)


@lru_cache(maxsize=50_000)
def _read_day(text: str) -> Reading | None:
    text = WEEKDAY.sub("", text.lstrip("'"))
    if serial := SERIAL.fullmatch(text):
        day = EXCEL_EPOCH + dt.timedelta(int(serial[1]))
        return Reading(day, day, from_number=True)
    if re.fullmatch(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])", text):
        day = dt.date(int(text[:4]), int(text[4:]), 1)
        return Reading(day, day, whole_month=True, from_number=True)
    parts = next((match.groupdict() for form in FORMS if (match := form.fullmatch(text))), None)
    if parts is None:
        return None
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year += 2000 if year < 70 else 1900
    if "a" in parts:
        dmy, mdy = (
            _date(year, int(parts["b"]), int(parts["a"])),
            _date(year, int(parts["a"]), int(parts["b"])),
        )
        return Reading(dmy, mdy, needs_order=True) if dmy or mdy else None
    if "week" in parts:
        try:
            monday = dt.date.fromisocalendar(year, int(parts["week"]), 1)
        except ValueError:
            return None
        return Reading(monday, monday)
    named = (number for number, name in enumerate(MONTHS, 1) if name.startswith(parts["name"]))
    found = _date(year, int(parts["m"]) if "m" in parts else next(named, 0), int(parts.get("d") or 1))
    return Reading(found, found, not parts.get("d"), text.isdigit()) if found else None


def _date(year: int, month: int, day: int) -> dt.date | None:
    try:
        return dt.date(year, month, day)
    except ValueError:
        return None


def read_dates(
    cells: Sequence[str], rows: Sequence[int], where: str, order: str | None = None, monthly: bool = False
) -> Array:
    """A column of dates; NaT where a cell is none. `monthly` says that the column's name promises months."""
    readings = {cell: read_date(cell) for cell in dict.fromkeys(cells)}
    undecided = {cell: found for cell, found in readings.items() if found and found.needs_order}

    def quote(cell: str) -> str:
        return f"row {rows[cells.index(cell)]} ('{cell}')"

    day_first = next((cell for cell, found in undecided.items() if not found.mdy), None)
    month_first = next((cell for cell, found in undecided.items() if not found.dmy), None)
    if day_first and month_first and order is None:
        raise SlotwiseError(
            f"{where} mixes two orders: {quote(day_first)} is day-first and {quote(month_first)} is "
            "month-first, so the dates that fit both cannot be trusted. Export them again as YYYY-MM-DD."
        )
    order = order or ("dmy" if day_first else "mdy" if month_first else _month_starts(undecided, monthly))
    if order is None and (unsure := next((cell for cell, r in undecided.items() if r.dmy != r.mdy), None)):
        raise SlotwiseError(
            f"{where}: {quote(unsure)} could be day-first or month-first, and no other row settles it. "
            f"Add {setting('date_order', 'dmy')} or {setting('date_order', 'mdy')}."
        )
    if against := {"dmy": month_first, "mdy": day_first}.get(order or ""):
        raise SlotwiseError(
            f"{where}: {quote(against)} cannot be read with {setting('date_order', order)}. Correct the option or, if "
            "the column mixes both orders, export the dates again as YYYY-MM-DD."
        )
    days = np.array([found and getattr(found, order or "dmy") for found in readings.values()], dtype="M8[D]")
    position = {cell: i for i, cell in enumerate(readings)}
    return days[np.array([position[cell] for cell in cells], dtype=int)]


def seconds_of_day(cells: Sequence[str]) -> Ints:
    """Each timestamp's time as written; 0 where there is none."""

    def seconds(cell: str) -> int:
        if ":" in cell and (clock := CLOCK.search(cell)):
            hour = int(clock[1]) % 12 + 12 * (clock[4] in "pP") if clock[4] else int(clock[1])
            return hour * 3600 + int(clock[2]) * 60 + int(clock[3] or 0)
        serial = SERIAL.fullmatch(cell)
        return round(float(f"0.{serial[2]}") * 86400) if serial and serial[2] else 0

    return np.array([seconds(cell) for cell in cells], dtype=np.int64)


def _month_starts(readings: dict[str, Reading], monthly: bool) -> str | None:
    """The order under which every date is a 1st, if the other would mean a few days of each January."""
    for order in ("dmy", "mdy"):
        days = {getattr(found, order) for found in readings.values()}
        if all(day.day == 1 for day in days) and (monthly or len({day.year for day in days}) > 1):
            return order
    return None


def one_date(value: object) -> dt.date:
    """A date given as a setting."""
    found = read_date(str(value))
    if found is None or found.dmy is None or found.dmy != found.mdy or found.whole_month:
        raise ValueError(f"'{value}' is not a date like 2027-01-31")
    return found.dmy
