"""The days to plan for, within a clinic's working calendar."""

from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.workdays import calendar


@dataclass(frozen=True)
class Horizon:
    """`working` runs from before the earliest referral to far beyond the horizon."""

    start: np.datetime64
    end: np.datetime64
    working: Array
    closed: Array

    @property
    def first(self) -> int:
        return int(np.searchsorted(self.working, self.start))

    @property
    def days(self) -> int:
        return int(np.searchsorted(self.working, self.end, side="right")) - self.first

    @property
    def onward(self) -> Array:
        """The horizon's working days, then the run-out's."""
        return self.working[self.first :]

    @property
    def dates(self) -> Array:
        """Its own working days."""
        return self.onward[: self.days]

    @property
    def days_a_year(self) -> int:
        return int(np.searchsorted(self.onward, calendar.add_months(self.start, 12)))

    def joins(self, referred: Array) -> Ints:
        """The working day on which each referral joins the list: 0 is the horizon's first."""
        return np.searchsorted(self.working, referred) - self.first

    def by_day(self, referred: Array, counts: Array | None = None) -> Floats:
        """Referrals by the day they join; one day more than the horizon, for those on closed days at its end."""
        return np.bincount(self.joins(np.asarray(referred, dtype="M8[D]")), counts, self.days + 1).astype(float)
