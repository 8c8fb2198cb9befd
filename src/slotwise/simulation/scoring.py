"""The booking rule played out on many futures at once, without a loop over patients.

A class is served in order, so who is still waiting follows from how many have been referred and how many seen.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting
from slotwise.core.booking import waiting_lists
from slotwise.core.problem import lindley
from slotwise.core.targets import Target
from slotwise.simulation.futures import Futures

NOBODY = 1e-6  # below this a list is rounding error
BATCH_CELLS = 2_000_000
Targets = Sequence[tuple[int, Target]]


@dataclass(frozen=True)
class Scores:
    """A plan's measures. The first axis is the future."""

    weighted_access_days: Floats
    utilization: Floats
    extra_days: Floats
    seen_in_horizon: Floats
    mean_wait_days: Floats
    # By class:
    patients: Floats
    mean_working_days: Floats
    mean_days: Floats
    median_days: Floats
    p90_days: Floats
    max_days: Floats
    seen_mean_days: Floats
    still_waiting: Floats
    still_waiting_days_so_far: Floats
    waiting: Array  # and by day
    # By target:
    within: Floats
    undecided: Floats


def ratio(part: Array, whole: Array) -> Floats:
    return np.divide(part, whole, out=np.full(np.broadcast(part, whole).shape, np.nan), where=whole > NOBODY)


class Playout:
    def __init__(self, futures: Futures, slots: Array) -> None:
        """`slots` covers the horizon, and as much of the run-out as is wanted."""
        self.futures, self.scale = futures, futures.scale[: len(slots)]
        joining = np.zeros((*futures.counts.shape[:2], len(slots)))
        joining[:, :, : futures.days + 1] = futures.joining[:, :, : len(slots)]
        joining *= self.scale
        waiting = waiting_lists(joining, futures.clearing(slots))
        self.waiting = np.maximum(waiting, 0) / self.scale
        self.cleared = np.pad(np.cumsum(joining, axis=2) - waiting, ((0, 0), (0, 0), (1, 0)))
        self.joins = np.maximum(futures.joins, 0)
        self.cohort = futures.counts * futures.scale[self.joins]
        self.referred = np.cumsum(self.cohort, axis=2)
        self.patients = futures.counts.sum(axis=2).astype(float)

    def unseen(self, day: Array, classes: slice = slice(None)) -> Floats:
        """Of each date's referrals, those still waiting at the end of `day`, which may differ by date."""
        day = np.clip(day, -1, len(self.scale) - 1)
        cleared = self.cleared[:, classes]
        cleared = cleared[:, :, day + 1] if day.ndim == 1 else np.take_along_axis(cleared, day + 1, axis=2)
        left = np.clip(self.referred[:, classes] - cleared, 0, self.cohort[:, classes])
        return left / self.futures.scale[np.maximum(day, self.joins)]

    @cached_property
    def left_at_end(self) -> Floats:
        return self.unseen(np.full(len(self.joins), self.futures.days - 1))

    def attainment(self, priority: int, target: Target) -> tuple[Floats, Floats]:
        """The share within the target, and the people whose wait is not yet decided at the horizon's end.

        Anyone still waiting past the target is a miss. The run-out is never used, as it would flatter.
        """
        futures = self.futures
        last = target.last_days(futures.referred, futures.working) - futures.first
        late = self.unseen(np.minimum(last, futures.days - 1), slice(priority, priority + 1))[:, 0]
        undecided = late[:, last >= futures.days].sum(axis=1)
        return 1 - ratio(late[:, last < futures.days].sum(axis=1), self.patients[:, priority] - undecided), undecided

    def percentile(self, share: float) -> Floats:
        """The nearest-rank wait in calendar days, by bisection."""
        futures = self.futures
        offset = (futures.referred - futures.referred[0]).astype(int)
        longest = int((futures.dates[len(self.scale) - 1] - futures.referred[0]).astype(int))
        calendar = futures.referred[0] + np.arange(offset[-1] + longest + 1)
        last_working = np.searchsorted(futures.working, calendar, side="right") - 1 - futures.first
        low, high = np.zeros(self.patients.shape, dtype=int), np.full(self.patients.shape, longest)
        while (low < high).any():
            middle = (low + high) // 2
            late = self.unseen(last_working[offset + middle[:, :, None]]).sum(axis=2)
            enough = late <= (1 - share) * self.patients + NOBODY
            low, high = np.where(enough, low, middle + 1), np.where(enough, middle, high)
        return np.where(self.patients > 0, high, np.nan)

    def working_days_waited(self) -> Floats:
        before_the_horizon = self.futures.counts @ np.maximum(-self.futures.joins, 0)
        return self.waiting.sum(axis=2) + before_the_horizon

    def calendar_days_waited(self) -> tuple[Floats, Floats, Floats]:
        """By everyone; by those seen in the horizon; and, up to its end, by those still waiting then."""
        futures, last = self.futures, self.futures.days - 1
        dates = futures.dates[: len(self.scale) + 1]
        on_the_list = self.waiting * np.diff(dates).astype(float)
        before_joining = futures.counts * (dates[self.joins] - futures.referred).astype(float)
        so_far = self.left_at_end * np.maximum((dates[last] - futures.referred).astype(float), 0)
        everyone = on_the_list.sum(axis=2) + before_joining.sum(axis=2)
        seen = on_the_list[:, :, :last].sum(axis=2) + (before_joining - so_far)[:, :, self.joins <= last].sum(axis=2)
        return everyone, np.maximum(seen, 0), so_far.sum(axis=2)

    def scores(self, plan: Ints, weights: Sequence[float], targets: Targets, percentiles: bool) -> Scores:
        days, attrition = self.futures.days, self.futures.attrition
        working_days = self.working_days_waited()
        calendar_days, seen_days, days_so_far = self.calendar_days_waited()
        left = self.left_at_end.sum(axis=2)
        cleared = np.diff(self.cleared, axis=2).sum(axis=1) / self.scale
        attended = cleared[:, :days].sum(axis=1) * (1 - attrition.no_show) / attrition.cleared_per_slot
        last_day = ((cleared > NOBODY) * np.arange(1, len(self.scale) + 1)).max(axis=1)
        within = np.array([self.attainment(*target) for target in targets]).reshape(len(targets), 2, len(left))
        median, p90, longest = (self.percentile(share) if percentiles else left * np.nan for share in (0.5, 0.9, 1))
        return Scores(
            weighted_access_days=working_days @ np.array(weights, dtype=float),
            utilization=attended / max(1, plan.sum()),
            extra_days=np.maximum(last_day - days, 0).astype(float),
            seen_in_horizon=attended,
            mean_wait_days=ratio(calendar_days.sum(axis=1), self.patients.sum(axis=1)),
            patients=self.patients,
            mean_working_days=ratio(working_days, self.patients),
            mean_days=ratio(calendar_days, self.patients),
            median_days=median,
            p90_days=p90,
            max_days=longest,
            seen_mean_days=ratio(seen_days, self.patients - left),
            still_waiting=left,
            still_waiting_days_so_far=ratio(days_so_far, left),
            waiting=self.waiting[:, :, :days].astype(np.float32),
            within=within[:, 0].T,
            undecided=within[:, 1].T,
        )


def runout_days(futures: Futures, plan: Array, runout: Ints) -> int:
    """How long the run-out must be to see everyone in every future."""
    joining = futures.joining.sum(axis=1) * futures.scale[: futures.days + 1]
    left = lindley(joining - futures.clearing(np.append(plan, 0)))[:, -1].max()
    cleared = np.cumsum(futures.clearing(np.append(plan * 0, runout))[futures.days :])
    if left > cleared[-2] + NOBODY:
        raise SlotwiseError(
            f"Up to {left / futures.scale[futures.days]:,.0f} people may still be waiting when the horizon ends, but "
            f"the run-out after it has {runout.sum():,} slots in {len(runout):,} working days, too few to see them. "
            f"Check {setting('capacity')}. A roster needs some slots in its usual week."
        )
    return min(int(np.searchsorted(cleared, left)) + 1, len(runout) - 1)


def batch_size(futures: Futures, days: int) -> int:
    return max(1, BATCH_CELLS // (futures.counts.shape[1] * max(days, len(futures.referred))))


def score(
    futures: Futures,
    plan: Ints,
    runout: Ints,
    weights: Sequence[float],
    targets: Targets = (),
    percentiles: bool = True,
) -> Scores:
    slots = np.append(plan, runout[: runout_days(futures, plan, runout)])
    batches = futures.batches(batch_size(futures, len(slots)))
    parts = [Playout(batch, slots).scores(plan, weights, targets, percentiles) for batch in batches]
    return Scores(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Scores)))
