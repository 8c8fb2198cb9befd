"""A clinic's referrals, and all that a forecast from them needs."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.calibration.calendar import Holidays
from slotwise.common.arrays import Array
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing, plural, rows_text
from slotwise.common.wording import setting
from slotwise.forecast.history import History
from slotwise.forecast.model import ForecastOptions
from slotwise.model.demand import Reconciliation
from slotwise.reading.closures import date_range
from slotwise.reading.records import Activity, PatientActivity, Referrals
from slotwise.reading.values.priorities import Classes
from slotwise.workdays import calendar
from slotwise.workdays.calendar import YEAR

LONG_GAP_DAYS, LONGEST_LEAD_DAYS, NEARLY_ALL = 21, 28, 0.9
MOST_IN_ONE_CLASS = 0.98  # any more, and the class is probably a default that is seldom changed


@dataclass(frozen=True)
class Demand:
    """A clinic's referrals, with the classes, calendar and settings that forecasting them needs."""

    referrals: Referrals
    classes: Classes
    workdays: str
    holidays: Holidays
    exclude: tuple[str, ...]  # ranges of dates
    options: ForecastOptions
    futures: int
    seed: int
    reconciliation: Reconciliation | None = None  # of the forecast with the list's other flows, once they are fitted

    def without(self, ranges: tuple[str, ...]) -> "Demand":
        """The demand with these ranges of dates left out of its history too."""
        return replace(self, exclude=(*self.exclude, *ranges))

    @property
    def shows_urgency(self) -> bool:
        """Whether the file tells urgent referrals from routine ones: in its last year, not nearly all have one class.

        If it does not, patients who were seen early may have been urgent, and their short waits must not be taken
        for booking out of turn that could be stopped.
        """
        if len(self.classes.names) == 1 or not len(dates := self.referrals.dates):
            return False
        recent = self.referrals.select(dates > dates.max() - np.timedelta64(365, "D"))
        by_class = np.bincount(recent.priorities(self.classes), np.nan_to_num(recent.counts))
        return bool(by_class.max() < MOST_IN_ONE_CLASS * by_class.sum())


def _mark_gaps(history: History, referrals: Referrals) -> list[str]:
    """Mark a long run of days without rows as missing, and return notes. Other such days had no referrals."""
    listed, notes = np.unique(referrals.dates), []
    daily_mean = np.nansum(history.counts) / len(history.dates)
    days_between = np.diff(listed).astype(int) - 1
    for gap in np.flatnonzero((days_between >= LONG_GAP_DAYS) & (days_between * daily_mean >= 15)):
        before, after = listed[gap : gap + 2]
        history.counts[:, (history.dates > before) & (history.dates < after)] = np.nan
        notes.append(f"There are no rows between {before} and {after}; that gap counts as missing, not zero.")
    return notes


def _mark_survivors(history: History, activity: Activity | None) -> list[str]:
    """Mark the days before an export's first appointment as missing, if they hold only those still waiting then."""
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
    """The referrals with one entry for each date and class, which is quicker to go through again and again."""
    referrals = demand.referrals
    if referrals.counted:
        return referrals
    cell = referrals.dates.astype(np.int64) * len(demand.classes.names) + referrals.priorities(demand.classes)
    _, first, entry = np.unique(cell, return_index=True, return_inverse=True)
    return replace(referrals.select(first), counts=np.bincount(entry, referrals.counts).astype(float))


def history_of(demand: Demand, referrals: Referrals, holidays: Array) -> tuple[History, list[str]]:
    """The referrals as a daily history to forecast from, with notes on what is missing from it."""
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
    """The referrals from before `start`; an error if there are none."""
    past = referrals.select(referrals.period_ends < start)
    if not len(past.dates):
        raise SlotwiseError(f"{referrals.source} has no referrals before {start} to forecast from.")
    return past


def missing_note(referrals: Referrals, outcome: str) -> list[str]:
    """A note on any missing counts, which ends by saying what became of them."""
    unknown = np.isnan(referrals.counts)
    if not unknown.any():
        return []
    rows = rows_text(np.unique(referrals.rows[unknown]).tolist())
    return [
        f"{referrals.source}: {plural(unknown.sum(), 'count is', 'counts are')} missing (blank, N/A or suppressed; "
        f"{rows}) and {outcome}. If they mean none, give {setting('missing', 'zero')}.",
        *(
            f"Every count of '{label}' is missing, so that class is left out and demand is understated."
            for label in np.setdiff1d(referrals.labels[unknown], referrals.labels[~unknown])
        ),
    ]


def with_absent_periods(referrals: Referrals) -> Referrals:
    """The referrals, with a missing count added for each week or month that has no row."""
    if referrals.interval == "day" or not len(referrals.dates):
        return referrals
    unit, step = ("M8[M]", 1) if referrals.interval == "month" else ("M8[D]", 7)
    periods = referrals.dates.astype(unit).astype(np.int64)
    absent = np.setdiff1d(np.arange(periods.min(), periods.max() + 1, step), periods).astype(unit).astype("M8[D]")
    labels = np.unique(referrals.labels, return_index=True)[1]
    added = len(absent) * len(labels)
    longer = referrals.select(np.concatenate([np.arange(len(periods)), np.tile(labels, len(absent))]))
    if added:
        longer.dates[-added:], longer.counts[-added:], longer.rows[-added:] = np.repeat(absent, len(labels)), np.nan, 0
    return longer
