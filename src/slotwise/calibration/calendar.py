"""The days on which a clinic works."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np

from slotwise.common.arrays import Array, Bools
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_HORIZON_DAYS
from slotwise.common.wording import any_settings, setting
from slotwise.reading.closures import date_range
from slotwise.reading.countries import Country
from slotwise.reading.records import Referrals
from slotwise.reading.rosters import RosterFile
from slotwise.reading.values.dates import FIRST_DAY, LAST_DAY
from slotwise.workdays import calendar
from slotwise.workdays.horizon import Horizon

RUNOUT_YEARS = 50
START_AND_END = any_settings("start", "end")


def years_between(first: calendar.Date, last: calendar.Date) -> range:
    """The calendar years from one date's to another's, both included."""
    return range(calendar.year(first), min(calendar.year(last), LAST_DAY.year) + 1)


@dataclass(frozen=True)
class Holidays:
    """A clinic's public holidays: a file's dates, a country's, or none."""

    listed: Array = field(default_factory=lambda: np.zeros(0, dtype="M8[D]"))
    country: Country | None = None

    def covering(self, first: np.datetime64, last: np.datetime64) -> Array:
        """The holidays' dates, at least for the years from `first` to `last`."""
        return self.country.holidays(years_between(first, last)) if self.country else self.listed


def _open_by_roster(roster: RosterFile, week: Bools, days: Array) -> Bools:
    """Mark the days that a roster makes working days.

    Within the roster, the days that it lists. Outside it, the weekdays that it lists in most weeks.
    """
    has_slots = np.fmax(roster.regular, roster.upper) > 0
    listed = roster.dates[week[calendar.weekday(roster.dates)] | has_slots]
    span = calendar.every_day(roster.dates[0], roster.dates[-1])
    rows = np.bincount(calendar.weekday(listed), minlength=7)
    weeks = np.bincount(calendar.weekday(span), minlength=7)
    usual = np.where(weeks > 0, 2 * rows >= weeks, week)
    if not usual.any():
        usual = rows > 0
    return np.where(np.isin(days, span), np.isin(days, listed), usual[calendar.weekday(days)])


@dataclass(frozen=True)
class ClinicCalendar:
    """All that decides on which days a clinic works, from which horizons are made."""

    week: Bools  # the weekdays that it works, or on which it has a session
    holidays: Holidays
    closed: tuple[str, ...]  # ranges of dates
    roster: RosterFile | None
    gained: Array  # dates with one-off slots
    deadlines: tuple[dt.date, ...]  # of list targets, which a horizon must reach
    referred: Array  # it reaches back to the first of these dates,
    backlog: Referrals  # and of these

    def between(self, start: np.datetime64, end: np.datetime64) -> Horizon:
        """The horizon from `start` to `end`, with the working days before and after it. Refuses one that cannot be
        planned.
        """
        self._check(start, end)
        referred = np.concatenate([self.referred, self.backlog.dates_from(start), [start]])
        first = referred[referred >= np.datetime64(FIRST_DAY)].min()  # strays that a horizon leaves out need none
        last = calendar.add_months(end, 12 * RUNOUT_YEARS)
        closed = np.concatenate([self.holidays.covering(first, last), *map(date_range, self.closed)])
        days = calendar.every_day(first, last)
        is_open = _open_by_roster(self.roster, self.week, days) if self.roster else self.week[calendar.weekday(days)]
        working = days[is_open & ~np.isin(days, closed)]
        one_off = np.setdiff1d(self.gained[self.gained >= first], working)
        horizon = Horizon(start, end, np.union1d(working, one_off), closed, one_off)
        if not horizon.days:
            raise SlotwiseError(
                f"There is no working day from {start} to {end}. Check {any_settings('workdays', 'start', 'end')}."
            )
        return horizon

    def _check(self, start: np.datetime64, end: np.datetime64) -> None:
        if end < start:
            raise SlotwiseError(f"The horizon would end ({end}) before it starts ({start}). Set {START_AND_END}.")
        if (end - start).astype(int) >= MAX_HORIZON_DAYS:
            raise SlotwiseError(
                f"The horizon from {start} to {end} is over the limit of {MAX_HORIZON_DAYS:,} days. "
                f"Set {START_AND_END}."
            )
        for deadline in self.deadlines:
            if calendar.day(deadline) > end:
                raise SlotwiseError(
                    f"{setting('list_target')}: {deadline} is after the horizon's end ({end}). Set "
                    f"{setting('end', deadline)}, with the slots for that longer horizon."
                )


def day_after(history: Referrals) -> np.datetime64:
    """The first day after a history.

    One that stops just short of a month's end, as at a weekend, is taken to reach it.
    """
    after = np.fmax(history.period_ends.max(), history.as_of or np.datetime64("NaT", "D")) + calendar.ONE_DAY
    return max(after, (after + 3 * calendar.ONE_DAY).astype("M8[M]").astype("M8[D]"))
