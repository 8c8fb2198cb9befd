"""A clinic's possible futures, in the form that the optimiser and the scorer share."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.limits import LEAST_REMOVAL, MOST_REMOVAL
from slotwise.workdays.horizon import Horizon

DAYS_A_MONTH = 365.25 / 12
FIFTY_TWO_WEEKS = 364


@dataclass(frozen=True)
class Habits:
    """How a real list departs from the booking rule. Shares act as expected values, so lists hold parts of people."""

    no_show: float = 0
    rebook: float = 1
    removal: float = 0  # the share of the list that leaves unseen in a month; negative if more join than are referred
    out_of_turn: float = 0  # the share of a class's slots that do not go to its longest waiters

    @property
    def cleared_per_slot(self) -> float:
        """Someone who misses an appointment and rebooks keeps their place, so that slot clears nobody."""
        return 1 - self.no_show * self.rebook

    @property
    def attending(self) -> float:
        """The share who were seen, of those whom slots take off the list. The rest missed theirs for good."""
        return (1 - self.no_show) / self.cleared_per_slot

    @property
    def staying(self) -> float:
        """The share of the list that is still on it a day later."""
        return (1 - self.removal) ** (1 / DAYS_A_MONTH)

    def sample(self, rng: Generator, futures: int, removal_noise: float, turn_noise: float) -> tuple["Habits", ...]:
        """One for each future. The noises are standard deviations."""
        removal = rng.normal(self.removal, removal_noise, futures).clip(LEAST_REMOVAL, MOST_REMOVAL)
        out_of_turn = rng.normal(self.out_of_turn, turn_noise, futures).clip(0, 1)
        return tuple(replace(self, removal=r, out_of_turn=share) for r, share in zip(removal, out_of_turn, strict=True))


@dataclass(frozen=True, eq=False)
class Futures:
    """Known demand is a single future."""

    horizon: Horizon
    arrivals: Array  # futures by classes by calendar days from the horizon's start, to its end or beyond
    backlog: Floats  # classes by referral dates, of which the last is the horizon's start
    habits: Habits = Habits()
    goes_on: bool = True  # after `arrivals`, their last 52 weeks repeat; otherwise nobody more is referred
    own_habits: tuple[Habits, ...] = ()  # one for each future, if they are in doubt

    def __len__(self) -> int:
        return len(self.arrivals)

    def source_days(self, days: int) -> Ints:
        """For each of the first `days` calendar days, the day of `arrivals` that it takes; -1 for none."""
        day, known = np.arange(days), self.arrivals.shape[2]
        cycle = min(known, FIFTY_TWO_WEEKS)
        repeated = known - cycle + (day - known) % cycle
        return np.where(day < known, day, repeated if self.goes_on else -1)

    def select(self, chosen: slice | Ints) -> "Futures":
        habits = [self.own_habits[i] for i in np.arange(len(self))[chosen]] if self.own_habits else ()
        return replace(self, arrivals=self.arrivals[chosen], own_habits=tuple(habits))

    def batches(self, size: int) -> list["Futures"]:
        return [self.select(slice(first, first + size)) for first in range(0, len(self), size)]

    def levelled(self, expected: Floats | None) -> "Futures":
        """The same totals in the horizon without the pattern in `expected`; with None, even over the working days."""
        horizon, days = self.horizon, self.horizon.calendar_days
        joins = horizon.joins(horizon.start + np.arange(days))
        known = self.arrivals[:, :, :days].astype(float)
        if expected is None:
            even = np.broadcast_to(np.isin(horizon.start + np.arange(days), horizon.dates), known.shape)
        else:
            pattern = np.bincount(joins, expected[:days])[joins]
            even = known / np.where(pattern > 0, pattern, np.inf)
        arrivals = self.arrivals.astype(np.float32)
        totals = known.sum(axis=2, keepdims=True)
        arrivals[:, :, :days] = even * totals / np.maximum(even.sum(axis=2, keepdims=True), 1e-9)
        return replace(self, arrivals=arrivals)
