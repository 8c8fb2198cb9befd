"""A real waiting list's record: who was referred and seen each day, and the list at each census."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Floats, Ints
from slotwise.core.targets import Wait
from slotwise.simulation.futures import Futures
from slotwise.simulation.habits import Habits
from slotwise.simulation.playout import Slots, lay_out, list_left, tally_of
from slotwise.workdays.calendar import ONE_DAY, every_day
from slotwise.workdays.horizon import Horizon

OPEN_BAND_DAYS = 182  # how far a band such as "over 52 weeks" reaches, unless the model says that it goes further
SETTLING_CENSUS_DAYS = 366


@dataclass(frozen=True, eq=False)
class Census:
    """The list at the end of a day."""

    date: np.datetime64
    counts: Floats  # classes by bands of time waited, shortest first
    longest: Ints  # the longest wait in each band but the last, in days; empty if there is a single band
    by_date: Floats | None = None  # where referral dates are known: classes by dates, the last being `date`

    @property
    def size(self) -> float:
        return float(self.counts.sum())

    def share_under(self, days: int) -> float:
        """NaN if that is no edge of its bands, or nobody waits."""
        if not self.size or (self.by_date is None and days not in self.longest):
            return np.nan
        if self.by_date is not None:
            return float(self.by_date[:, -days - 1 :].sum() / self.size)
        return float(self.counts[:, : np.searchsorted(self.longest, days) + 1].sum() / self.size)

    def dated(self, shape: Floats) -> Floats:
        """As the next morning's backlog. Within a band, people are spread as in `shape`, which is such a backlog."""
        if self.by_date is not None:
            return np.pad(self.by_date, ((0, 0), (0, 1)))
        reach = max(shape.shape[1] - 1, self.longest.max(initial=0) + OPEN_BAND_DAYS)
        by_wait = np.zeros((len(self.counts), reach))
        by_wait[:, : shape.shape[1] - 1] = shape[:, -2::-1]
        band = np.searchsorted(self.longest, np.arange(reach))
        usual = np.arange(reach) < self.longest.max(initial=0) + OPEN_BAND_DAYS
        for own, counts in zip(by_wait, self.counts, strict=True):
            # Those whom the shape does not explain are spread evenly.
            unexplained = np.maximum(counts - np.bincount(band, own), 0) * (len(self.longest) > 0 or not own.any())
            own += (unexplained / np.bincount(band, usual))[band] * usual
            own *= (counts / np.maximum(np.bincount(band, own), 1e-12))[band]
        return np.pad(by_wait[:, ::-1], ((0, 0), (0, 1)))


@dataclass(frozen=True)
class Replayed:
    """The model's list at some censuses."""

    by_class: Floats  # classes by censuses
    shares_under: Floats  # censuses by waits

    @property
    def sizes(self) -> Floats:
        return self.by_class.sum(axis=0)


@dataclass(frozen=True, eq=False)
class RealList:
    start: np.datetime64
    referred: Floats  # classes by calendar days from `start`
    seen: Floats  # by calendar day
    censuses: tuple[Census, ...]

    def until(self, date: np.datetime64) -> "RealList":
        days = int((date - self.start).astype(int)) + 1
        known = tuple(census for census in self.censuses if census.date <= date)
        return replace(self, referred=self.referred[:, :days], seen=self.seen[:days], censuses=known)

    def _between(
        self, after: np.datetime64, last: np.datetime64, backlog: Floats, habits: Habits
    ) -> tuple[Futures, Slots]:
        """The real referrals, with a slot for each patient really seen."""
        dates = every_day(after + ONE_DAY, last)
        days = (dates - self.start).astype(int)
        horizon = Horizon(dates[0], dates[-1], dates, dates[:0])
        return Futures(horizon, self.referred[None, :, days], backlog, habits, goes_on=False), Slots(self.seen[days])

    def backlog(self, census: Census, habits: Habits) -> Floats:
        """The list by referral date. The model gives the detail within bands, put right at each earlier census."""
        if census.by_date is not None:
            return census.dated(census.by_date)
        earliest = census.date - SETTLING_CENSUS_DAYS * ONE_DAY
        first, *later = (past for past in self.censuses if earliest <= past.date <= census.date)
        backlog, date = first.dated(self._newest_referrals(first)), first.date
        for past in later:
            backlog, date = past.dated(list_left(*self._between(date, past.date, backlog, habits))), past.date
        return backlog

    def _newest_referrals(self, census: Census) -> Floats:
        """As a backlog: the latest referrals that make up the census, as if everyone were seen in turn."""
        rate = np.maximum(self.referred[:, : int((census.date - self.start).astype(int)) + 1].mean(axis=1), 1e-9)
        days = (census.counts.sum(axis=1) / rate).clip(1, 3650)
        return rate[:, None] * (np.arange(int(days.max()) + 1)[::-1] <= days[:, None])

    def replay(
        self, first: Census, backlog: Floats, later: tuple[Census, ...], habits: Habits, waits: Ints
    ) -> Replayed:
        """From one census, with no further sight of the real list."""
        futures, slots = self._between(first.date, later[-1].date, backlog, habits)
        under = [(None, Wait(int(wait), "d")) for wait in waits]
        tally = tally_of(futures, lay_out(futures, slots, 0, list_targets=under, census_from=futures.horizon.start))
        at = [int((census.date - futures.horizon.start).astype(int)) for census in later]
        by_class, overdue = tally.waiting[0][:, at], tally.overdue[0][:, at]
        return Replayed(by_class, (1 - overdue / np.maximum(by_class.sum(axis=0), 1e-6)).T)
