"""A real list as it was counted on one day, and over a period between such days."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.workdays.calendar import ONE_DAY, days_in, every_day

OPEN_BAND_DAYS = 182  # how far a band such as "over 52 weeks" reaches, unless the model says that it goes further
USUAL_WAITS = np.array([7, 14, 28, 56, 126, 252, 364])  # days, compared where every wait is known


@dataclass(frozen=True, eq=False)
class Census:
    """The list at the end of a day."""

    date: np.datetime64
    counts: Floats  # classes by bands of time waited, shortest first
    longest: Ints  # the longest wait in each band but the last, in days; empty if there is a single band
    by_date: Floats | None = None  # where referral dates are known: classes by dates, the last being `date`

    @property
    def size(self) -> float:
        """The number of people waiting."""
        return float(self.counts.sum())

    def of_class(self, m: int) -> "Census":
        """The census of one class alone."""
        return replace(self, counts=self.counts[[m]], by_date=None if self.by_date is None else self.by_date[[m]])

    def share_under(self, days: int) -> float:
        """The share who have waited at most `days`; NaN if that is no edge of its bands, or nobody waits."""
        if not self.size or (self.by_date is None and days not in self.longest):
            return np.nan
        if self.by_date is not None:
            return float(self.by_date[:, -days - 1 :].sum() / self.size)
        return float(self.counts[:, : np.searchsorted(self.longest, days) + 1].sum() / self.size)

    def dated(self, shape: Floats) -> Floats:
        """The list by referral date, as the next morning's backlog.

        Within a band, people are spread as in `shape`, which is such a backlog.
        """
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
class CensusPeriod:
    """A period of a list's record, from the morning after one census to the last of some later ones."""

    first: Census
    later: tuple[Census, ...]

    @property
    def dates(self) -> Array:
        """Every date in the period."""
        return every_day(self.first.date + ONE_DAY, self.later[-1].date)

    @property
    def days(self) -> int:
        """The period's length in days."""
        return int((self.later[-1].date - self.first.date).astype(int))

    @property
    def census_days(self) -> Ints:
        """The places of the later censuses among `dates`."""
        return days_in(np.array([census.date for census in self.later]) - self.first.date) - 1

    @property
    def waits_known(self) -> Ints:
        """The waits, in days, under which the list's share can be compared."""
        if self.first.by_date is not None:
            return USUAL_WAITS
        return np.unique(np.concatenate([census.longest for census in self.later]))

    def nearest_wait(self, days: int) -> int:
        """The wait nearest to `days` for which shares are known. Of a list in bands, that is one of their edges."""
        edges = self.waits_known
        return days if self.first.by_date is not None or not len(edges) else int(edges[np.abs(edges - days).argmin()])
