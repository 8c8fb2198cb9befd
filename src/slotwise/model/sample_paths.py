"""Sample paths of a clinic's referrals, in the form that the optimisers and the simulator share."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.reuse import Step, Value
from slotwise.model.follow_ups import FollowUps
from slotwise.model.parameters import QueueParameters, SampledParameters
from slotwise.model.timeline import NO_CHANGE, Conditions, by_day
from slotwise.workdays.calendar import FIFTY_TWO_WEEKS
from slotwise.workdays.horizon import Horizon

MOST_BYTES_TO_KEEP = 16_000_000  # of arrivals; what is found from them is about as large


@dataclass(frozen=True, eq=False)
class SamplePaths:
    """Sampled daily referrals for each class, with the list at the start. `solve` uses one path."""

    horizon: Horizon
    arrivals: Array  # paths by classes by calendar days from the horizon's start, to its end or beyond
    backlog: Floats  # classes by referral dates, of which the last is the horizon's start
    parameters: QueueParameters = QueueParameters()
    goes_on: bool = True  # after `arrivals`, their last 52 weeks repeat; otherwise nobody more is referred
    sampled: SampledParameters | None = None  # if its parameters are uncertain
    follow_ups: FollowUps | None = None
    conditions: Conditions = NO_CHANGE

    def __len__(self) -> int:
        return len(self.arrivals)

    def source_days(self, days: int) -> Ints:
        """For each of the first `days` calendar days, the day of `arrivals` that it takes; -1 for none."""
        day, known = np.arange(days), self.arrivals.shape[2]
        cycle = min(known, FIFTY_TWO_WEEKS)
        repeated = known - cycle + (day - known) % cycle
        return np.where(day < known, day, repeated if self.goes_on else -1)

    def daily_no_show(self, days: int) -> Floats:
        """The no-show rate on each of the first `days` calendar days."""
        return by_day(self.conditions.no_show, days, self.parameters.no_show)

    def daily_early_removal(self, days: int) -> Floats:
        """The share of each day's referrals that leave at once: none while the timeline sets the removal rate."""
        return np.isnan(by_day(self.conditions.removal, days)) * self.parameters.early_removal

    def reused(self, step: Step[Value], make: Callable[[], Value], *inputs: object) -> Value:
        """Return `make()`, from the active cache if it has the result for these paths and `inputs`."""
        if self.arrivals.nbytes > MOST_BYTES_TO_KEEP:
            return make()
        # A fresh copy of the horizon leaves out what it has worked out since it was made.
        rest = replace(self, arrivals=self.arrivals[:0], horizon=replace(self.horizon))
        return step.reused(make, rest, *inputs, of=self.arrivals)

    def select(self, chosen: slice | Ints) -> "SamplePaths":
        """The chosen paths alone."""
        return replace(self, arrivals=self.arrivals[chosen], sampled=self.sampled and self.sampled.select(chosen))

    def batches(self, size: int) -> list["SamplePaths"]:
        """Split the paths into groups of at most `size`."""
        return [self.select(slice(first, first + size)) for first in range(0, len(self), size)]

    def levelled(self, expected: Floats | None) -> "SamplePaths":
        """The paths with the seasonal pattern in `expected` taken out, and the same totals in the horizon.

        With None, referrals are spread evenly over the working days.
        """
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
        arrivals[:, :, :days] = even * (totals / np.maximum(even.sum(axis=2, keepdims=True), 1e-9))
        return replace(self, arrivals=arrivals)
