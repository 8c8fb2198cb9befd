"""A clinic's possible futures, in the form that the optimiser and the scorer share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slotwise.common.arrays import Array, Floats, Ints

DAYS_A_MONTH = 365.25 / 12


@dataclass(frozen=True)
class Attrition:
    """Applied as expected shares, so lists may hold parts of people."""

    no_show: float = 0
    rebook: float = 1
    removal: float = 0  # the share of the list that leaves unseen in a month

    @property
    def cleared_per_slot(self) -> float:
        """Someone who misses an appointment and rebooks keeps their place, so that slot clears nobody."""
        return 1 - self.no_show * self.rebook


@dataclass(frozen=True, eq=False)
class Futures:
    """Referrals by future, class and date. The backlog is the first dates; known demand is a single future."""

    counts: Array
    referred: Array  # sorted
    working: Array  # every working day, from before the first referral to the end of the run-out
    first: int  # the horizon's place in `working`
    days: int
    attrition: Attrition = Attrition()

    @property
    def dates(self) -> Array:
        return self.working[self.first :]

    @cached_property
    def joins(self) -> Ints:
        """The day on which each date's referrals are first on the list; negative for the backlog."""
        return np.searchsorted(self.working, self.referred) - self.first

    @cached_property
    def scale(self) -> Floats:
        """Counting people and slots on each day at this multiple turns a list with removals into one without.

        Everyone waiting is as likely to be removed, so removals shrink the whole list by one factor a day.
        """
        elapsed = (self.dates - self.dates[0]).astype(float)
        return (1 - self.attrition.removal) ** (-elapsed / DAYS_A_MONTH)

    @cached_property
    def joining(self) -> Floats:
        """People joining by future, class and day, unscaled. The last day is the run-out's first."""
        running = np.cumsum(self.counts, axis=2, dtype=float)
        last = np.searchsorted(self.joins, np.arange(self.days + 1), side="right") - 1
        return np.diff(np.where(last >= 0, running[:, :, last], 0), axis=2, prepend=0)

    def clearing(self, slots: Array) -> Floats:
        """The people that `slots`, from the horizon's first day on, take off the list; scaled."""
        return slots * self.attrition.cleared_per_slot * self.scale[: len(slots)]

    def batches(self, size: int) -> Iterator["Futures"]:
        for start in range(0, len(self.counts), size):
            yield self if size >= len(self.counts) else replace(self, counts=self.counts[start : start + size])
