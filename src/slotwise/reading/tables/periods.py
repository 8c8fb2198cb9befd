"""What each count covers: a day, a week, a month, or several weeks or months."""

import re
from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.date_columns import unit_of
from slotwise.workdays.calendar import ONE_DAY, month_of_year


@dataclass(frozen=True)
class Periods:
    """The span of time that each row of a table covers."""

    starts: Array  # each row's first day
    interval: str  # day, week or month
    span: int = 1  # how many of them a row covers

    @property
    def name(self) -> str:
        """What one row covers, in words such as "week" or "quarter"."""
        if self.span == 1:
            return self.interval
        return "quarter" if (self.interval, self.span) == ("month", 3) else f"period of {self.span} {self.interval}s"

    def after(self, steps: int) -> Array:
        """The first day of the interval that is `steps` after each start."""
        if self.interval == "month":
            return (self.starts.astype("M8[M]") + np.timedelta64(steps, "M")).astype("M8[D]")
        return self.starts + steps * (7 if self.interval == "week" else 1) * ONE_DAY

    @property
    def ends(self) -> Array:
        """The last day that each row covers."""
        return self.after(self.span) - ONE_DAY


def too_coarse(table: InputTable, date: int) -> SlotwiseError:
    """The error for a table with only one figure a year."""
    return SlotwiseError(
        f"{table.place(date)} has one figure a year (such as '{table.sample(date)[0]}'), which is too coarse to plan "
        "days from. Export the referrals by quarter, month, week or day."
    )


def find_periods(table: InputTable, date: int, dates: Array, counted: bool, asked: str | None) -> Periods:
    """Work out what each row covers: the interval `asked` for, or else the one that its dates show."""
    if not len(dates):
        return Periods(dates, "month" if asked == "quarter" else asked or "day")
    unit, name = unit_of(table.columns[date]), table.words(date)
    interval, span = (
        ("month", 3) if asked == "quarter" else (asked, 1) if asked else _spacing(table, date, dates, counted)
    )
    says_end = bool(names.PERIOD_END.search(name))
    if interval == "week":
        return Periods(dates - (7 * span - 1) * ONE_DAY * (says_end and unit == "day"), interval, span)
    if interval == "day":
        return Periods(dates, interval)
    months = dates.astype("M8[M]")
    # Nobody's quarters start in March, June, September and December.
    dated_by_end = says_end or (dates - months > 26 * ONE_DAY).all() or (month_of_year(dates) % 3 == 2).all()
    if dated_by_end and unit != "quarter":
        months = months - np.timedelta64(span - 1, "M")
    return Periods(months.astype("M8[D]"), interval, span)


def _says(table: InputTable, date: int, known: frozenset[str], word: str) -> bool:
    return date in table.named(known) or bool(re.search(word, table.words(date)))


def _spacing(table: InputTable, date: int, dates: Array, counted: bool) -> tuple[str, int]:
    distinct, unit = np.unique(dates), unit_of(table.columns[date])
    months = distinct.astype("M8[M]")
    days_apart, months_apart = np.diff(distinct).astype(int), np.diff(np.unique(months)).astype(int)
    step = int(np.gcd.reduce(months_apart, initial=0))
    if unit == "quarter":
        if step % 3:
            raise SlotwiseError(f"{table.place(date)} has quarters that overlap. Export single months instead.")
        return "month", 3
    if unit == "week":
        return "week", 1
    if unit == "day" and not counted and len(dates) < 10 * len(distinct):
        return "day", 1
    weeks = 0 if (days_apart % 7).any() else int(np.gcd.reduce(days_apart, initial=0)) // 7
    quarterly = _says(table, date, names.QUARTER, "quarter") and not step % 3
    if (
        unit == "month"
        or _is_monthly(table, date, distinct, counted, weeks)
        or (quarterly and len(set(months)) == len(months))
    ):
        if step >= 12 and len(months_apart) >= 2 - counted:
            raise too_coarse(table, date)
        return "month", 3 if quarterly else step if counted and len(months_apart) >= 2 else 1
    says_week = _says(table, date, names.WEEK | {"wc", "we"}, r"\bweek(?:s|end|start)?\b|fortnight")
    says_period = date in table.named(names.PERIOD)
    in_weeks = (says_period and len(distinct) >= 3) or (counted and len(distinct) >= 8)
    if (weeks or len(distinct) == 1) and (says_week or in_weeks):
        return "week", weeks if counted and weeks in (2, 4) and len(distinct) >= 4 else 1
    if counted:
        _refuse_years_as_days(table, date, distinct)
    return "day", 1


def _is_monthly(table: InputTable, date: int, distinct: Array, counted: bool, weeks: int) -> bool:
    months = distinct.astype("M8[M]")
    firsts_or_lasts = (distinct == months).all() or ((distinct + ONE_DAY).astype("M8[M]") > months).all()
    if firsts_or_lasts or len(np.unique(distinct - months)) == 1:
        fewest = 2 if date in table.named(names.PERIOD) else 3 if counted and firsts_or_lasts else 4
        return len(distinct) >= fewest or _says(table, date, names.MONTH, "month")
    # Such as the last working day of each.
    one_each = (np.diff(months).astype(int) == 1).all() and np.diff(distinct).astype(int).min() >= 25
    return counted and len(distinct) >= 4 and bool(one_each) and weeks != 4


def _refuse_years_as_days(table: InputTable, date: int, distinct: Array) -> None:
    """Refuse months whose years a spreadsheet has turned into days.

    A spreadsheet reads Jan-24 as the 24th of January in the year that the file is opened.
    """
    months = distinct.astype("M8[M]")
    days = np.unique((distinct - months).astype(int)) + 1
    one_year, in_a_row = len(np.unique(distinct.astype("M8[Y]"))) == 1, (np.diff(days) == 1).all()
    if one_year and in_a_row and days[0] >= 10 and len(days) > 1 and len(np.unique(months)) == 12:
        raise SlotwiseError(
            f"{table.place(date)} has only the days {days[0]} to {days[-1]} of each month, as if a spreadsheet had "
            f"read Jan-{days[0]} as a day. Export the months again as YYYY-MM. If they are days, give "
            f"{setting('interval', 'day')}."
        )


def split_evenly(counts: Floats, span: int) -> Floats:
    """Each count as `span` whole parts, along a new last axis. The parts take turns at what is left over."""
    after = np.nancumsum(counts, axis=0)[..., None] + np.arange(span)
    return after // span - (after - counts[..., None]) // span
