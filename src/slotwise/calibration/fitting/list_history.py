"""A real waiting list's record: who was referred and seen each day, and the list at each census."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.calibration.fitting.census import Census, CensusPeriod
from slotwise.common.arrays import Bools, Floats, Ints
from slotwise.core.targets import Wait
from slotwise.model.parameters import QueueParameters
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.timeline import DailySlots
from slotwise.simulation.attainment import ratio
from slotwise.simulation.running import backlog_after, queue_inputs, simulate_paths
from slotwise.simulation.tally import BOOKED
from slotwise.workdays.calendar import ONE_DAY
from slotwise.workdays.horizon import Horizon

A_YEAR = 368 * ONE_DAY  # twelve months or 52 weeks, from one census to another
A_QUARTER = 98 * ONE_DAY
LEAST_CENSUSES = 3
SETTLING_CENSUS_DAYS = 366
NO_WAITS = np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Departures:
    """People who left the list in one way, seen or removed, in order of date."""

    day: Ints
    priority: Ints
    wait: Ints

    def on(self, days: slice) -> "Departures":
        """Those who left on these days."""
        chosen = slice(*np.searchsorted(self.day, [days.start, days.stop]))
        return Departures(self.day[chosen], self.priority[chosen], self.wait[chosen])


@dataclass(frozen=True)
class ListTrajectory:
    """How a list went over a period, in reality or in the model: its sizes, shares and waits."""

    by_class: Floats  # classes by censuses
    shares_under: Floats  # censuses by waits
    waits: Floats  # by class: the mean of those seen. For a table it is the mean list over the referrals a day.
    patients: Floats  # by class: those behind that mean
    referred: float
    seen: float

    @property
    def sizes(self) -> Floats:
        """The whole list's size at each census."""
        return self.by_class.sum(axis=0)


@dataclass(frozen=True, eq=False)
class ListHistory:
    """A real list's record: referrals and patients seen by day, and the list at each census."""

    start: np.datetime64
    referred: Floats  # classes by calendar days from `start`
    seen: Floats  # by calendar day, as are the next two
    is_open: Bools  # by its working week and holidays
    is_excluded: Bools  # the user says that the day was not typical
    censuses: tuple[Census, ...]
    # Only from a row per referral:
    visits: Departures | None = None
    removals: Departures | None = None
    waiting: Floats | None = None  # at the end of each day
    warm_up: int = 0  # the days until its earliest referrals had left the list, and so any from before the file

    @property
    def departures(self) -> list[Departures]:
        """Those seen and those removed, if the record is of rows."""
        return [left for left in (self.visits, self.removals) if left]

    def day(self, date: np.datetime64) -> int:
        """A date's place in the record, from 0."""
        return int((date - self.start).astype(int))

    def days_of(self, period: CensusPeriod) -> slice:
        """The days of the record that a period covers."""
        return slice(self.day(period.first.date) + 1, self.day(period.later[-1].date) + 1)

    def until(self, date: np.datetime64) -> "ListHistory":
        """The record as it stood at the end of a date."""
        days = slice(0, self.day(date) + 1)
        return replace(
            self,
            referred=self.referred[:, days],
            seen=self.seen[days],
            is_open=self.is_open[days],
            is_excluded=self.is_excluded[days],
            censuses=tuple(census for census in self.censuses if census.date <= date),
            visits=self.visits and self.visits.on(days),
            removals=self.removals and self.removals.on(days),
            waiting=None if self.waiting is None else self.waiting[days],
        )

    def since(self, date: np.datetime64) -> CensusPeriod:
        """The period from the first census after a date to the last; or from earlier, if that leaves too few."""
        recent = sum(bool(census.date > date) for census in self.censuses)
        first, *later = self.censuses[-max(recent, LEAST_CENSUSES) :]
        return CensusPeriod(first, tuple(later))

    @property
    def last_year(self) -> CensusPeriod:
        """The period of the record's last twelve months."""
        return self.since(self.censuses[-1].date - A_YEAR)

    @property
    def last_quarter(self) -> CensusPeriod:
        """The period of the record's last three months."""
        return self.since(self.censuses[-1].date - A_QUARTER)

    def year_after(self, first: Census) -> CensusPeriod:
        """The period of up to a year that follows a census."""
        later = tuple(census for census in self.censuses if census.date > first.date)
        return CensusPeriod(first, later[: max(1, sum(bool(census.date < first.date + A_YEAR) for census in later))])

    def known_paths(self, period: CensusPeriod, backlog: Floats, parameters: QueueParameters) -> SamplePaths:
        """One sample path that has a period's real referrals."""
        dates = period.dates
        horizon = Horizon(dates[0], dates[-1], dates, dates[:0])
        return SamplePaths(horizon, self.referred[None, :, self.days_of(period)], backlog, parameters, goes_on=False)

    def backlog(self, census: Census, parameters: QueueParameters) -> Floats:
        """The list by referral date. The model gives the detail within bands, put right at each earlier census."""
        if census.by_date is not None:
            return census.dated(census.by_date)
        earliest = census.date - SETTLING_CENSUS_DAYS * ONE_DAY
        first, *later = (past for past in self.censuses if earliest <= past.date <= census.date)
        backlog = first.dated(self._newest_referrals(first))
        for before, past in zip((first, *later), later, strict=False):
            period = CensusPeriod(before, (past,))
            seen = DailySlots(self.seen[self.days_of(period)])
            left = backlog_after(self.known_paths(period, backlog, replace(parameters, leads=())), seen)
            backlog = past.dated(self._or_newest(left, past))
        return backlog

    def _or_newest(self, left: Floats, census: Census) -> Floats:
        """The modelled list `left`, but with the newest referrals for a class that the model has mostly seen.

        Such a class is really in its lead time.
        """
        is_seen = left.sum(axis=1, keepdims=True) < census.counts.sum(axis=1, keepdims=True) / 2
        if not is_seen.any():
            return left
        newest = self._newest_referrals(census)
        width = max(left.shape[1], newest.shape[1])
        return np.where(is_seen, *(np.pad(each, ((0, 0), (width - each.shape[1], 0))) for each in (newest, left)))

    def _newest_referrals(self, census: Census) -> Floats:
        """Date a census's people as the latest referrals, as if everyone were seen in turn, and return them as a
        backlog.
        """
        rate = np.maximum(self.referred[:, : self.day(census.date) + 1].mean(axis=1), 1e-9)
        days = (census.counts.sum(axis=1) / rate).clip(1, 3650)
        return rate[:, None] * (np.arange(int(days.max()) + 1)[::-1] <= days[:, None])

    def _trajectory(
        self, period: CensusPeriod, by_class: Floats, under: Floats, referred: float, seen: Floats, waited: Floats
    ) -> ListTrajectory:
        """Gather a list's figures over a period. `seen` and the days that they `waited` are by class."""
        if self.visits is not None:
            return ListTrajectory(by_class, under, ratio(waited, seen), seen, referred, seen.sum())
        came = self.referred[:, self.days_of(period)].sum(axis=1)
        waits = ratio(by_class.mean(axis=1) * period.days, came)
        return ListTrajectory(by_class, under, waits, came, referred, seen.sum())

    def trajectory(self, period: CensusPeriod, waits: Ints = NO_WAITS) -> ListTrajectory:
        """How the list really went over a period, with its shares under these `waits`."""
        days, classes = self.days_of(period), len(self.referred)
        by_class = np.array([census.counts.sum(axis=1) for census in period.later]).T
        under = np.array([[census.share_under(wait) for wait in waits] for census in period.later])
        seen = waited = self.seen[days]
        if self.visits is not None:
            visits = self.visits.on(days)
            seen, waited = (np.bincount(visits.priority, each, classes).astype(float) for each in (None, visits.wait))
        return self._trajectory(period, by_class, under, self.referred[:, days].sum(), seen, waited)

    def modelled(
        self, period: CensusPeriod, paths: SamplePaths, slots: Floats, waits: Ints = NO_WAITS
    ) -> ListTrajectory:
        """How the list goes over a period in the model, as the mean of the paths. `slots` are by calendar day."""
        targets = [(None, Wait(int(wait), "d")) for wait in waits]
        days = queue_inputs(paths, DailySlots(slots), 0, list_targets=targets, census_from=paths.horizon.start)
        tally, at = simulate_paths(paths, days), period.census_days
        by_class = tally.waiting[:, :, at]
        under = 1 - tally.overdue[:, :, at] / np.maximum(by_class.sum(axis=1, keepdims=True), 1e-6)
        seen, waited = (total[:, :, BOOKED].mean(axis=0) for total in (tally.people, tally.days_waited))
        referred = float(paths.arrivals.sum(dtype=float)) / len(paths)
        return self._trajectory(period, by_class.mean(axis=0), under.mean(axis=0).T, referred, seen, waited)

    def replay(
        self,
        period: CensusPeriod,
        backlog: Floats,
        parameters: QueueParameters,
        waits: Ints = NO_WAITS,
        slots: Floats | None = None,
    ) -> ListTrajectory:
        """Simulate a period with its real referrals, from `backlog`; by default with a slot for each patient really
        seen.
        """
        slots = self.seen[self.days_of(period)] if slots is None else slots
        return self.modelled(period, self.known_paths(period, backlog, parameters), slots, waits)
