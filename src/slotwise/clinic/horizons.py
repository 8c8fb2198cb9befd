"""Which days a run plans for, and on which of them the clinic works."""

import numpy as np

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.holidays import public_holidays
from slotwise.common.arrays import Array, Bools
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_HORIZON_DAYS
from slotwise.common.wording import any_settings, setting
from slotwise.reading.closures import date_range
from slotwise.reading.rosters import RosterFile
from slotwise.reading.tables.dates import FIRST_DAY
from slotwise.workdays import calendar
from slotwise.workdays.horizon import Horizon

RUNOUT_YEARS = 50
START_AND_END = any_settings("start", "end")


def horizon_between(clinic: Clinic, start: np.datetime64, end: np.datetime64) -> Horizon:
    settings = clinic.settings
    if end < start:
        raise SlotwiseError(f"The horizon would end ({end}) before it starts ({start}). Set {START_AND_END}.")
    if (end - start).astype(int) >= MAX_HORIZON_DAYS:
        raise SlotwiseError(
            f"The horizon from {start} to {end} is over the limit of {MAX_HORIZON_DAYS:,} days. Set {START_AND_END}."
        )
    for _, target in clinic.targets.lists:
        if target.date_in(end) > end:
            raise SlotwiseError(
                f"{setting('list_target')}: {target.by} is after the horizon's end ({end}). Set "
                f"{setting('end', target.by)}"
                ", with the slots for that longer horizon."
            )
    referred = np.concatenate([clinic.referrals.dates, clinic.backlog.dates_from(start), [start]])
    first = referred[referred >= np.datetime64(FIRST_DAY)].min()  # strays that the horizon leaves out need no calendar
    last = calendar.add_months(end, 12 * RUNOUT_YEARS)
    closed = np.concatenate([public_holidays(settings, first, last), *map(date_range, settings.closed)])
    days, week = calendar.every_day(first, last), np.array(calendar.weekmask(settings.workdays))
    for session in clinic.timetable.sessions if clinic.timetable else ():
        week[session.weekday] |= session.runs != 0 or session.is_extra
    is_open = week[calendar.weekday(days)] if clinic.roster is None else _open_by_roster(clinic.roster, week, days)
    working = days[is_open & ~np.isin(days, closed)]
    gained = clinic.changes.dates[clinic.changes.slots > 0] if clinic.changes else working[:0]
    one_off = np.setdiff1d(gained[gained >= first], working)
    horizon = Horizon(start, end, np.union1d(working, one_off), closed, one_off)
    if not horizon.days:
        raise SlotwiseError(
            f"There is no working day from {start} to {end}. Check {any_settings('workdays', 'start', 'end')}."
        )
    return horizon


def _open_by_roster(roster: RosterFile, week: Bools, days: Array) -> Bools:
    """Within the roster, the days that it lists. Outside it, the weekdays that it lists in most weeks."""
    has_slots = np.fmax(roster.regular, roster.upper) > 0
    listed = roster.dates[week[calendar.weekday(roster.dates)] | has_slots]
    span = calendar.every_day(roster.dates[0], roster.dates[-1])
    rows = np.bincount(calendar.weekday(listed), minlength=7)
    weeks = np.bincount(calendar.weekday(span), minlength=7)
    usual = np.where(weeks > 0, 2 * rows >= weeks, week)
    if not usual.any():
        usual = rows > 0
    return np.where(np.isin(days, span), np.isin(days, listed), usual[calendar.weekday(days)])


def _horizon_of(clinic: Clinic, current: RosterFile) -> Horizon:
    """The days of the plan in force, unless a budget is given that began before them."""
    settings, start = clinic.settings, current.dates[0]
    if settings.capacity is not None and settings.start is None and settings.capacity != current.regular.sum():
        raise SlotwiseError(
            f"{current.source} has {current.regular.sum():,.0f} regular slots from {start}, not {settings.capacity:,}. "
            f"Give the {setting('start')} of the year that {setting('capacity')} is for."
        )
    if clinic.current_sessions:  # their runs are counted over the whole year, which that file always covers
        start = calendar.day(settings.start or min(start, clinic.current_sessions.dates.min()))
    elif settings.start and settings.capacity is not None:
        start = calendar.day(settings.start)
    elif settings.today and start - 7 * calendar.ONE_DAY <= calendar.day(settings.today) < start:
        start = calendar.day(settings.today)  # the year began with closed days
    end = calendar.to_month_end(current.dates[-1], settings.workdays)
    return horizon_between(clinic, start, calendar.day(settings.end or end))


def years_in(horizon: Horizon) -> float:
    whole_year = calendar.add_months(horizon.start, 12) - calendar.ONE_DAY == horizon.end
    return 1 if whole_year else horizon.calendar_days / 365


def coming_horizon(clinic: Clinic) -> Horizon:
    """As set; else the twelve months after the history, or as many of them as the roster has."""
    settings, referrals, roster = clinic.settings, clinic.referrals, clinic.roster
    if not len(referrals.dates):
        raise SlotwiseError(f"{referrals.source} has no referrals to forecast from.")
    start = referrals.period_ends.max() + calendar.ONE_DAY
    # A history that stops just short of a month's end, as at a weekend, is taken to reach it.
    start = max(start, (start + 3 * calendar.ONE_DAY).astype("M8[M]").astype("M8[D]"))
    if clinic.current and settings.roster is None:
        return _horizon_of(clinic, clinic.current.roster)
    if roster is not None:
        start = roster.dates[0] if settings.today else max(start, roster.dates[0])
    elif settings.today and not settings.start:
        raise SlotwiseError(f"{setting('today')} needs the {setting('start')} of the year that the slots are for.")
    start = calendar.day(settings.start or start)
    end = calendar.add_months(start, 12) - calendar.ONE_DAY
    if roster is not None and start <= roster.dates[-1]:
        end = min(end, roster.dates[-1])
    return horizon_between(clinic, start, calendar.day(settings.end or end))
