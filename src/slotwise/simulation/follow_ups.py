"""The follow-ups that a plan brings: how many come due, are seen and are overdue."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.model.follow_ups import FollowUps, PendingFollowUps
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.timeline import DailySlots
from slotwise.simulation.running import queue_inputs, simulate_in_batches, simulate_paths
from slotwise.simulation.tally import DUE, OVERDUE, SEEN, UNSEEN, VISITS, QueueInputs, Tally
from slotwise.workdays.calendar import ONE_DAY, every_day
from slotwise.workdays.horizon import Horizon

PATHS_FOR_A_MEAN = 32


@dataclass(frozen=True)
class FollowUpCounts:
    """The follow-ups that come due, are seen, leave and are overdue, as paths by periods."""

    due: Floats
    seen: Floats
    left_unseen: Floats
    overdue: Floats  # at the period's end
    waiting: Floats  # by path alone: for a first visit, at the last period's end

    @classmethod
    def of(cls, counts: Floats, waiting: Floats) -> "FollowUpCounts":
        """From the queue's tally, added up over the stages."""
        return cls(counts[:, DUE], counts[:, SEEN], counts[:, UNSEEN], counts[:, OVERDUE], waiting)


def _laid_out(paths: SamplePaths, slots: DailySlots, ends: Array) -> tuple[SamplePaths, QueueInputs]:
    paths = replace(paths, horizon=paths.horizon.between(paths.horizon.start, ends[-1]))
    days = queue_inputs(paths, slots, follow=0, judged_from=ends[-1] + ONE_DAY, period_ends=ends)
    # The order of booking decides who is seen but not how many, and booking in turn is the quickest to simulate.
    return paths, days._replace(out_of_turn=np.zeros_like(days.out_of_turn))


def count_follow_ups(paths: SamplePaths, slots: DailySlots, ends: Array) -> FollowUpCounts:
    """Simulate the slots, and count follow-ups in periods with these last days, which may be beyond the horizon."""

    def measure(tally: Tally) -> tuple[Floats, Floats]:
        return tally.follow_ups.sum(axis=2), tally.waiting[:, :, -1].sum(axis=1)

    counts, waiting = map(
        np.concatenate, zip(*simulate_in_batches(*_laid_out(paths, slots, ends), measure), strict=True)
    )
    return FollowUpCounts.of(counts, waiting)


def shared_slots_wanted(paths: SamplePaths, slots: DailySlots, dates: Array) -> Floats:
    """The clinic's slots that follow-ups come to need on each of these working days, on average."""
    follow_ups = paths.follow_ups
    if follow_ups is None or not follow_ups.are_shared:
        return np.zeros(len(dates))
    due = count_follow_ups(paths.select(slice(PATHS_FOR_A_MEAN)), slots, dates).due.mean(axis=0)
    due[0] += follow_ups.pending.overdue.sum()
    return due * follow_ups.shared_slots_each


def due_in(horizon: Horizon, follow_ups: FollowUps, first_visits: float) -> float:
    """The follow-ups that come due in a horizon, if it has so many first visits, spread evenly."""
    by_day = np.full((1, 1, horizon.calendar_days), first_visits / horizon.calendar_days)
    known = SamplePaths(horizon, by_day, np.zeros((1, 1)), goes_on=False, follow_ups=follow_ups)
    return float(
        count_follow_ups(known, DailySlots(np.full(horizon.days, first_visits)), np.array([horizon.end])).due.sum()
    )


def follow_ups_left(known: SamplePaths, slots: DailySlots) -> FollowUps | None:
    """The follow-ups that are still pending on the morning after the horizon, on a single path."""
    if (follow_ups := known.follow_ups) is None:
        return None
    horizon, pending = known.horizon, follow_ups.pending
    counts = simulate_paths(*_laid_out(known, slots, every_day(horizon.start, horizon.end))).follow_ups[0]
    due = follow_ups.returns.with_gaps_times(known.conditions.return_gaps).due_after(counts[VISITS])
    due = np.pad(due, ((0, 0), (0, pending.coming.shape[1])))
    due[:, : pending.coming.shape[1]] += pending.coming
    # Those due on the closed days with which it ended had not yet been counted.
    usual = horizon.dates[horizon.is_usual[: horizon.days]]
    first = int((usual - horizon.start).astype(int).max(initial=-1)) + 1
    coming = due[:, horizon.calendar_days :].copy()
    coming[:, 0] += due[:, first : horizon.calendar_days].sum(axis=1)
    coming[-1, 0] += pending.joining * (horizon.calendar_days - first)
    return replace(follow_ups, pending=PendingFollowUps(counts[OVERDUE, :, -1], coming, pending.joining))
