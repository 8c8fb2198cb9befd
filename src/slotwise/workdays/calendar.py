"""Working days and adjustment periods."""

import datetime as dt
import re
from collections.abc import Iterable

import numpy as np

from slotwise.common.arrays import Array, Bools, Ints
from slotwise.common.errors import SlotwiseError

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
Date = dt.date | np.datetime64 | str
ONE_DAY = np.timedelta64(1, "D")
YEAR, FIFTY_TWO_WEEKS = 365, 364  # days


def weekmask(workdays: str) -> list[bool]:
    """Seven flags from Monday, for the days of a working week such as "mon-fri", "sun-thu" or "mon,wed-fri"."""
    mask = [False] * 7
    for part in workdays.lower().split(","):
        ends = [name.strip()[:3] for name in re.split("[-–]", part)]
        if len(ends) > 2 or not set(ends) <= set(WEEKDAYS):
            raise SlotwiseError(f"'{workdays}' is not a working week. Write it like mon-fri or mon,wed-sat.")
        first, last = WEEKDAYS.index(ends[0]), WEEKDAYS.index(ends[-1])
        for step in range((last - first) % 7 + 1):
            mask[(first + step) % 7] = True
    return mask


def referral_week(week: Bools) -> Bools:
    """The weekdays on which referrals arrive, given those on which a clinic works.

    A clinic that opens on a day or two still gets referrals all week.
    """
    return week if week.sum() >= 5 else week | weekmask("mon-fri")


def working_calendar(workdays: str, closed: Iterable[Date] = ()) -> np.busdaycalendar:
    """NumPy's business-day calendar for a working week and its closed dates."""
    return np.busdaycalendar(weekmask(workdays), np.array(list(closed), dtype="M8[D]"))


def day(date: Date) -> np.datetime64:
    """Any kind of date as a NumPy date."""
    return np.datetime64(date).astype("M8[D]")


def year(date: Date) -> int:
    """A date's year, as a number."""
    return int(day(date).astype("M8[Y]").astype(int)) + 1970


def every_day(start: Date, end: Date) -> Array:
    """Every date from `start` to `end`, both included."""
    return np.arange(day(start), day(end) + ONE_DAY)


def working_days(calendar: np.busdaycalendar, start: Date, end: Date) -> Array:
    """The calendar's working dates from `start` to `end`, both included."""
    days = every_day(start, end)
    return days[np.is_busday(days, busdaycal=calendar)]


def days_after(calendar: np.busdaycalendar, end: Date, count: int) -> Array:
    """The calendar's first `count` working dates after `end`."""
    return np.busday_offset(day(end) + ONE_DAY, np.arange(count), roll="forward", busdaycal=calendar)


def add_months(date: Date, months: int) -> np.datetime64:
    """The same day of the month, so many months on; the 1st of the next if that month is too short."""
    month = day(date).astype("M8[M]")
    later = (month + np.timedelta64(months, "M")).astype("M8[D]") + (day(date) - month)
    return min(later, (month + np.timedelta64(months + 1, "M")).astype("M8[D]"))


def anniversaries(start: np.datetime64, end: np.datetime64) -> Array:
    """The first day of each year after the first, in a time from `start` to `end`.

    A last part of a week or less belongs to the year before it, so that 53 weeks are one year.
    """
    dates = (add_months(start, 12 * years) for years in range(1, year(end) - year(start) + 1))
    return np.array([date for date in dates if date + 7 * ONE_DAY <= end], dtype="M8[D]")


def to_month_end(date: np.datetime64, workdays: str) -> np.datetime64:
    """The month's last date if no working day follows `date` in its month; otherwise `date` itself."""
    next_month = add_months(date.astype("M8[M]"), 1)
    return date if np.busday_count(date + ONE_DAY, next_month, weekmask(workdays)) else next_month - ONE_DAY


def days_in(lengths: Array) -> Ints:
    """Lengths of time as whole numbers of days."""
    return lengths.astype(np.int64)


def weekday(dates: Array) -> Ints:
    """Each date's day of the week. Monday is 0."""
    return (dates.astype(np.int64) + 3) % 7


def month_of_year(dates: Array) -> Ints:
    """Each date's month of the year. January is 0."""
    return dates.astype("M8[M]").astype(np.int64) % 12


def period_starts(dates: Array, period: str | None) -> Array:
    """The first calendar day of each date's week (from Monday), month or calendar quarter."""
    if period is None:
        return np.full(len(dates), dates[0])
    if period == "week":
        return dates - weekday(dates)
    months_in = month_of_year(dates) % (3 if period == "quarter" else 1)
    return (dates.astype("M8[M]") - months_in.astype("m8[M]")).astype("M8[D]")


def period_labels(dates: Array, period: str | None) -> Ints:
    """Number each date's week, month or quarter from 0. With no `period`, all are 0."""
    return np.unique(period_starts(dates, period), return_inverse=True)[1].astype(np.int64)
