"""From a clinic's referrals to a history by calendar day."""

from dataclasses import replace

import numpy as np

from slotwise.clinic.demand import Demand
from slotwise.clinic.patients import LONG_GAP_DAYS, missing_note, with_absent_periods
from slotwise.common.arrays import Array
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.forecast.history import History
from slotwise.reading.closures import date_range
from slotwise.reading.records import Activity, PatientActivity, Referrals
from slotwise.workdays import calendar

YEAR, LONGEST_LEAD_DAYS, NEARLY_ALL = 365, 28, 0.9


def _mark_gaps(history: History, referrals: Referrals) -> list[str]:
    """Days without a row had no referrals, unless there are too many in a row for that to be likely."""
    listed, notes = np.unique(referrals.dates), []
    daily_mean = np.nansum(history.counts) / len(history.dates)
    days_between = np.diff(listed).astype(int) - 1
    for gap in np.flatnonzero((days_between >= LONG_GAP_DAYS) & (days_between * daily_mean >= 15)):
        before, after = listed[gap : gap + 2]
        history.counts[:, (history.dates > before) & (history.dates < after)] = np.nan
        notes.append(f"There are no rows between {before} and {after}; that gap counts as missing, not zero.")
    return notes


def _mark_survivors(history: History, activity: Activity | None) -> list[str]:
    """From before an export's first appointment, it may hold only those who were still waiting then."""
    if not isinstance(activity, PatientActivity) or not activity.is_dated or np.isnat(activity.seen).all():
        return []
    first = np.nanmin(activity.seen)
    early, by_day = history.dates < first, np.nansum(history.counts, axis=0)
    if early.sum() <= LONGEST_LEAD_DAYS or (~early).sum() < YEAR:
        return []
    if by_day[early].mean() >= NEARLY_ALL * by_day[~early][:YEAR].mean():
        return []
    history.counts[:, early] = np.nan
    return [f"Referrals before the first appointment ({first}) look incomplete, and are left out of the forecast."]


def as_counts(demand: Demand) -> Referrals:
    """One entry for each date and class, which is quicker to go through again and again."""
    referrals = demand.referrals
    if referrals.counted:
        return referrals
    cell = referrals.dates.astype(np.int64) * len(demand.classes.names) + referrals.priorities(demand.classes)
    _, first, entry = np.unique(cell, return_index=True, return_inverse=True)
    return replace(referrals.select(first), counts=np.bincount(entry, referrals.counts).astype(float))


def history_of(demand: Demand, referrals: Referrals, holidays: Array) -> tuple[History, list[str]]:
    """With notes on what is missing from it."""
    week = calendar.referral_week(np.array(calendar.weekmask(demand.workdays)))
    notes = missing_note(referrals, "are left out of the forecast")
    referrals = with_absent_periods(referrals)
    if len(absent := np.unique(referrals.dates[referrals.rows == 0])):
        notes.append(f"There is no row for the {referrals.interval} of {listing(absent, 5)}; it counts as missing.")
    dates = calendar.every_day(referrals.dates.min(), referrals.period_ends.max())
    # Each entry is repeated for every day of its period, and shared among those on which referrals are made.
    length = (referrals.period_ends - referrals.dates).astype(int) + 1
    entry = np.repeat(np.arange(len(length)), length)
    into_period = np.arange(len(entry)) - (np.cumsum(length) - length)[entry]
    day = (referrals.dates - dates[0]).astype(int)[entry] + into_period
    has_share = week[calendar.weekday(dates[day])] | (referrals.interval == "day")
    excluded = np.isin(dates, np.concatenate([dates[:0], *map(date_range, demand.exclude)]))
    share = np.where(np.bincount(entry, excluded[day]) > 0, np.nan, referrals.counts / np.bincount(entry, has_share))
    counts = np.zeros((len(demand.classes.names), len(dates)))
    np.add.at(counts, (referrals.priorities(demand.classes)[entry], day), share[entry] * has_share)
    counts[:, excluded] = np.nan
    history = History(dates, counts, referrals.interval, week, holidays)
    if history.daily:
        notes += _mark_survivors(history, demand.referrals.activity)
        notes += _mark_gaps(history, referrals)
    return history, notes


def before(referrals: Referrals, start: np.datetime64) -> Referrals:
    past = referrals.select(referrals.period_ends < start)
    if not len(past.dates):
        raise SlotwiseError(f"{referrals.source} has no referrals before {start} to forecast from.")
    return past
