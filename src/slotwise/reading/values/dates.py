"""One cell as a date, or as the label of a week, month, quarter or year."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from slotwise.reading.formats.text import unaccented
from slotwise.reading.values.marks import without_marks
from slotwise.reading.values.months import month_number

Unit = Literal["day", "week", "month", "quarter", "year"]

TIME = re.compile(r"(?:[t ,:]+)\d{1,2}:\d{2}(?::\d{2}(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|[a-z]{3,4})? ?(?:[+-][\d:]+)?$")
WEEKDAY = re.compile(r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?|[a-z-]+\.?,(?= \d\d?\D)) +")
SEP, NAME = r"(?: de | del |[-/., '’_]*)", r"(?P<name>[a-z]{3,10})"
CENTURY, YEAR = r"(?P<y>(?:19|2\d)\d\d)", r"(?P<y>\d{4}|\d\d)"
ORDINAL = r"(?:st|nd|rd|th|er|e|o)?"
DAYS_AND_MONTHS = [
    re.compile(form)
    for form in (
        r"(?P<y>\d{4})[-/.年년] ?(?P<m>\d\d?)[-/.月월] ?(?P<d>\d\d?)[日일.]?",
        rf"{CENTURY}(?P<m>\d\d)(?P<d>\d\d)(?:t?\d{{4}}(?:\d\d)?)?",
        rf"(?P<a>\d\d?)[-/.] ?(?P<b>\d\d?)[-/.] ?{YEAR}",
        rf"(?:(?:rtt|mrr|qar|dm01)-)?{NAME}{SEP}{CENTURY}",  # NHS England writes RTT-April-2025
        rf"{NAME}{SEP}(?P<y>\d\d)",
        rf"(?P<y>\d\d)[-/ ]{NAME}\.?",
        rf"(?P<d>\d\d?){ORDINAL}(?: of |{SEP}){NAME}{SEP}{YEAR}",
        rf"{NAME}{SEP}(?P<d>\d\d?){ORDINAL}[-/., ]+{YEAR}",
        rf"{CENTURY}{SEP}{NAME}\.?(?:{SEP}(?P<d>\d\d?))?",
        rf"{CENTURY}(?:[-/_年년 ] ?|[- ]?m|\.(?=\d\d))(?P<m>\d\d?)[月월]?",
        rf"m?(?P<m>\d\d?)[-/ ]{CENTURY}",
        rf"(?P<m>\d\d)\.{CENTURY}",
    )
]
WEEK = r"(?:w|wk|week|kw|woche|semaine|semana|settimana|uge|uke|vecka|第)\.? ?(?P<n>\d\d?)[周週]?"
QUARTER = (
    r"(?:(?:q|qtr|quarter|quartal|t|trim|trimestre|k|kw?artaa?l|kvartal|第)\.? ?(?P<n>[1-4])(?:季度?|四半期)?"
    rf"|(?P<before>[1-4]){ORDINAL}\.? ?(?:q|qtr|quarter|quartal|t|trim\.?|trimestre|kwartaal|kvartal))"
)
ANY_YEAR = r"(?P<year>(?:fy ?)?(?:\d{4}|\d\d)(?:[-/](?:\d{4}|\d\d))?)年?"
WEEKS = [re.compile(form) for form in (rf"{CENTURY}年?{SEP}{WEEK}(?:-1)?", rf"{WEEK}[-/., ]+(?:of )?{CENTURY}")]
QUARTERS = [re.compile(form) for form in (rf"{ANY_YEAR}{SEP}{QUARTER}", rf"{QUARTER}{SEP}{ANY_YEAR}")]
MONTH = rf"(?:(?:m|p|month|period) ?(?P<n>\d\d?)|{NAME})"
FINANCIAL_MONTHS = [re.compile(form) for form in (rf"{ANY_YEAR}{SEP}{MONTH}", rf"{MONTH} {ANY_YEAR}")]
NAMED_QUARTER = re.compile(rf"{NAME}\.? (?:quarter|qtr),? {YEAR}")
LEAD_IN = re.compile(
    r"(?:(?P<week_end>w/?e|week end(?:ing|ed)?)|(?P<week>w/?[cb]|week (?:commencing|beginning|starting|of))"
    r"|(?P<quarter_end>q/?e|quarter end(?:ing|ed)?)|(?P<month>month end(?:ing|ed)?)|as (?:at|of|on))[ :.]+(?P<date>.+)"
)
BETWEEN = re.compile(r" ?(?:\bto\b|\bbis\b|\.\.|[-/]) ?")
SERIAL = re.compile(r"(\d{5})(?:[.,](\d+))?")
# A date outside these is a placeholder or a slip.
FIRST_DAY, LAST_DAY = dt.date(1971, 1, 1), dt.date(2099, 12, 31)
EXCEL_EPOCH = dt.date(1899, 12, 30)
LENGTHS: dict[Unit, range] = {
    "week": range(5, 8),
    "month": range(28, 32),
    "quarter": range(89, 93),
    "year": range(365, 367),
}


@dataclass(frozen=True)
class Reading:
    """A cell's first day, read day-first and month-first. They differ only for forms like 03/04/2027."""

    dmy: dt.date | None
    mdy: dt.date | None
    unit: Unit = "day"
    from_number: bool = False
    needs_order: bool = False
    financial: bool = False  # dated as if its financial year began in January
    named_month: bool = False  # of a financial year, so only its calendar year is in doubt


@dataclass(frozen=True)
class YearLabel:
    """A calendar or financial year, as read from a label."""

    first: int  # the calendar year in which it starts
    financial: bool


def plain_label(cell: str) -> str:
    """A label in lower case, without accents, footnote marks or extra spaces."""
    text = without_marks(cell).lower()
    if not text.isascii():
        text = re.sub("[‐-―−]", "-", unaccented(unicodedata.normalize("NFKC", text)))
    return " ".join(text.lstrip("'*").split())


@lru_cache(maxsize=50_000)
def read_date(cell: str) -> Reading | None:
    """Read a cell as a date, or as the label of a week, month or quarter; None if it is neither."""
    if not 3 < len(cell) < 60 or not re.search(r"\d", cell):
        return None
    text = plain_label(cell)
    text = TIME.sub("", text) if ":" in text else text
    readers = (_day_or_month, _week, _quarter, _financial_month, _after_lead_in, _range)
    return next((found for read in readers if (found := read(text))), None)


def is_written_date(cell: str) -> bool:
    """Whether a cell is written as a date, and is not a bare number that could be Excel's count of days."""
    return (found := read_date(cell)) is not None and not found.from_number


def read_year(cell: str) -> YearLabel | None:
    """Read a year such as 2025, 2025/26, 2025-2026 or FY26, which is named by its end; None if it is not one."""
    match = re.fullmatch(r"(fy ?)?((?:19|20)?\d\d)(?:\.0|年度?| ?[-/] ?((?:19|20)?\d\d))?", plain_label(cell))
    if not match or (len(match[2]) == 2 and not (match[1] or match[3])):
        return None
    year = _full_year(match[2])
    if match[3]:
        return YearLabel(year, True) if _full_year(match[3]) % 100 == (year + 1) % 100 else None
    return YearLabel(year - 1, True) if match[1] else YearLabel(year, False)


def _full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < 70 else 1900)


def _date(year: int, month: int | None, day: int) -> dt.date | None:
    try:
        return dt.date(year, month or 0, day)
    except ValueError:
        return None


def _period(first: dt.date | None, unit: Unit) -> Reading | None:
    return Reading(first, first, unit) if first else None


def _months_before(day: dt.date, months: int) -> dt.date | None:
    year, month = divmod(12 * day.year + day.month - 1 - months, 12)
    return _date(year, month + 1, 1)


def _day_or_month(text: str) -> Reading | None:
    text = WEEKDAY.sub("", text)
    if serial := SERIAL.fullmatch(text):
        day = EXCEL_EPOCH + dt.timedelta(int(serial[1]))
        return Reading(day, day, from_number=True)
    if re.fullmatch(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:\.0)?", text):
        day = dt.date(int(text[:4]), int(text[4:6]), 1)
        return Reading(day, day, "month", from_number=True)
    for form in DAYS_AND_MONTHS:
        if (match := form.fullmatch(text)) and (found := _from_parts(match.groupdict())):
            return replace(found, from_number=True) if re.fullmatch(r"\d+(?:\.\d+)?", text) else found
    return None


def _from_parts(parts: dict[str, str]) -> Reading | None:
    year = _full_year(parts["y"])
    if "a" in parts:
        dmy, mdy = _date(year, int(parts["b"]), int(parts["a"])), _date(year, int(parts["a"]), int(parts["b"]))
        return Reading(dmy, mdy, needs_order=True) if dmy or mdy else None
    month = int(parts["m"]) if "m" in parts else month_number(parts["name"])
    return _period(_date(year, month, int(parts.get("d") or 1)), "day" if parts.get("d") else "month")


def _first_match(forms: list[re.Pattern[str]], text: str) -> re.Match[str] | None:
    return next((match for form in forms if (match := form.fullmatch(text))), None)


def _week(text: str) -> Reading | None:
    if not (match := _first_match(WEEKS, text)):
        return None
    try:
        return _period(dt.date.fromisocalendar(int(match["y"]), int(match["n"]), 1), "week")
    except ValueError:
        return None


def _quarter(text: str) -> Reading | None:
    if named := NAMED_QUARTER.fullmatch(text):  # Australia's "March quarter" ends in March
        last = _date(_full_year(named["y"]), month_number(named["name"]), 1)
        return _period(last and _months_before(last, 2), "quarter")
    match = _first_match(QUARTERS, text)
    if not match or re.fullmatch(r"[a-z]\d+", text):  # T123 is a code
        return None
    short = len(match["year"]) == 2 and "q" in text
    year = YearLabel(_full_year(match["year"]), False) if short else read_year(match["year"])
    if year is None:
        return None
    first = dt.date(year.first, 3 * int(match["n"] or match["before"]) - 2, 1)
    return Reading(first, first, "quarter", financial=year.financial)


def _financial_month(text: str) -> Reading | None:
    """Read a month of a financial year: "Apr 2024/25", or "2024/25 M01" for its first."""
    match = _first_match(FINANCIAL_MONTHS, text)
    year = read_year(match["year"]) if match else None
    if not (match and year and year.financial):
        return None
    first = _date(year.first, month_number(match["name"]) if match["name"] else int(match["n"]), 1)
    return Reading(first, first, "month", financial=True, named_month=bool(match["name"])) if first else None


def _moved(found: Reading, unit: Unit, move: Callable[[dt.date], dt.date | None]) -> Reading | None:
    dmy, mdy = (move(day) if day and day.year > 1 else None for day in (found.dmy, found.mdy))
    return replace(found, dmy=dmy, mdy=mdy, unit=unit, from_number=False) if dmy or mdy else None


def _after_lead_in(text: str) -> Reading | None:
    match = LEAD_IN.fullmatch(text)
    found = _day_or_month(match["date"]) if match else None
    if not (match and found):
        return None
    if match["week"] or match["week_end"]:
        return _moved(found, "week", lambda day: day - dt.timedelta(6 if match["week_end"] else 0))
    if match["quarter_end"]:
        return _moved(found, "quarter", lambda day: _months_before(day, 2))
    return _moved(found, "month", lambda day: day.replace(day=1)) if match["month"] else found


def _range(text: str) -> Reading | None:
    """Read a period given as a range: "2025-01-06/2025-01-12", "Apr to Jun 2025" or "6-12 Jan 2025"."""
    for between in BETWEEN.finditer(text):
        start, last = text[: between.start()], _day_or_month(text[between.end() :])
        if last is None or last.from_number or not start:
            continue
        first = _day_or_month(start)
        if found := (first and _whole_range(first, last)) or _short_range(start, last):
            return found
    return None


def _whole_range(first: Reading, last: Reading) -> Reading | None:
    def lasts(start: dt.date | None, end: dt.date | None, unit: Unit) -> bool:
        after = end and (_months_before(end, -1) if last.unit == "month" else end)
        return bool(start and after and (after - start).days + (last.unit == "day") in LENGTHS[unit])

    for unit in LENGTHS:
        dmy = first.dmy if lasts(first.dmy, last.dmy, unit) else None
        mdy = first.mdy if lasts(first.mdy, last.mdy, unit) else None
        if dmy or mdy:
            return Reading(dmy, mdy, unit, needs_order=first.needs_order)
    return None


def _short_range(start: str, last: Reading) -> Reading | None:
    """Read a range whose start leaves out what it shares with its end."""
    if last.dmy is None or last.needs_order or last.dmy.year == 1:
        return None
    if last.unit == "month":
        first = _months_before(last.dmy, 2)
        return _period(first, "quarter") if first and month_number(start) == first.month else None
    day = re.fullmatch(rf"(\d\d?){ORDINAL}(?: [a-z]+)?", start)
    week = [last.dmy - dt.timedelta(length - 1) for length in LENGTHS["week"]]
    return _period(next((first for first in week if day and first.day == int(day[1])), None), "week")


def readings_of(value: object) -> list[dt.date]:
    """The days that a setting's date could mean: two for 03/04/2027, one for 22/12/2026, and none if it is no day."""
    found = read_date(str(value))
    return list(dict.fromkeys(filter(None, (found.dmy, found.mdy)))) if found and found.unit == "day" else []


def one_date(value: object) -> dt.date:
    """Read a date that was given as a setting. Refuses one that could be read two ways."""
    days = readings_of(value)
    if len(days) > 1:
        raise ValueError(f"'{value}' could be day or month first; write {days[0]} or {days[1]}")
    if not days:
        raise ValueError(f"'{value}' is not a date like 2027-01-31")
    return days[0]
