"""From a clinic's referrals to a history by calendar day."""

import numpy as np

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.holidays import public_holidays
from slotwise.clinic.patients import LONG_GAP_DAYS, missing_note, with_absent_periods
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.forecast.history import History
from slotwise.reading.closures import date_range
from slotwise.reading.referrals import Referrals
from slotwise.workdays import calendar


def _mark_gaps(history: History, referrals: Referrals) -> list[str]:
    """Days without a row had no referrals, unless there are too many in a row for that to be likely."""
    listed, notes = np.unique(referrals.dates), []
    daily_mean = np.nansum(history.counts) / len(history.dates)
    for before, after in zip(listed, listed[1:], strict=False):
        days = (after - before).astype(int) - 1
        if days >= LONG_GAP_DAYS and days * daily_mean >= 15:
            history.counts[:, (history.dates > before) & (history.dates < after)] = np.nan
            notes.append(f"There are no rows between {before} and {after}; that gap counts as missing, not zero.")
    return notes


def history_of(clinic: Clinic, referrals: Referrals, end: np.datetime64) -> tuple[History, list[str]]:
    """With notes on what is missing from it."""
    settings, week = clinic.settings, np.array(calendar.weekmask(clinic.settings.workdays))
    notes = missing_note(referrals, "are left out of the forecast")
    referrals = with_absent_periods(referrals)
    if len(absent := np.unique(referrals.dates[referrals.rows == 0])):
        notes.append(f"There is no row for the {referrals.interval} of {listing(absent, 5)}; it counts as missing.")
    dates = calendar.every_day(referrals.dates.min(), end)
    first = (referrals.dates - dates[0]).astype(int)
    length = (referrals.period_ends - referrals.dates).astype(int) + 1
    entry = np.repeat(np.arange(len(first)), length)
    day = first[entry] + np.arange(len(entry)) - np.repeat(np.cumsum(length) - length, length)
    share = week[calendar.weekday(dates[day])] | (referrals.interval == "day")
    excluded = np.isin(dates, np.concatenate([dates[:0], *map(date_range, settings.exclude)]))
    values = np.where(np.bincount(entry, excluded[day]) > 0, np.nan, referrals.counts / np.bincount(entry, share))
    counts = np.zeros((len(clinic.weights), len(dates)))
    np.add.at(counts, (referrals.priorities(clinic.classes)[entry], day), values[entry] * share)
    counts[:, excluded] = np.nan
    holidays = public_holidays(settings, dates[0], calendar.add_months(end, 240))
    history = History(dates, counts, referrals.interval == "day", week, holidays)
    if history.daily:
        notes += _mark_gaps(history, referrals)
    return history, notes


def before(referrals: Referrals, start: np.datetime64) -> Referrals:
    past = referrals.select(referrals.period_ends < start)
    if not len(past.dates):
        raise SlotwiseError(f"{referrals.source} has no referrals before {start} to forecast from.")
    return past
