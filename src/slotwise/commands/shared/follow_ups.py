"""What a plan does to a clinic's follow-ups, and the slots with which they would keep up."""

import math
from dataclasses import replace

import numpy as np

from slotwise.commands.advice.concerns import DAYS_BEHIND
from slotwise.model.follow_ups import FollowUps
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.timeline import DailySlots
from slotwise.optimisation.sizing import smallest_passing
from slotwise.simulation.follow_ups import FollowUpCounts, count_follow_ups

PATHS_SEARCHED = 128


def with_own_slots(paths: SamplePaths, follow_ups: FollowUps, total: float) -> SamplePaths:
    """The paths, with follow-ups given `total` slots of their own, spread evenly over the horizon."""
    a_day = total / max(paths.horizon.usual_days, 1)
    return replace(paths, follow_ups=replace(follow_ups, slots_a_day=a_day, headroom=1))


def in_horizon(paths: SamplePaths, slots: DailySlots) -> FollowUpCounts:
    """Simulate the slots, and count the follow-ups over the whole horizon."""
    return count_follow_ups(paths, slots, np.array([paths.horizon.end]))


def if_seen_on_time(paths: SamplePaths, follow_ups: FollowUps, slots: DailySlots) -> FollowUpCounts:
    """Count the horizon's follow-ups as they would be with no limit on their slots."""
    return in_horizon(with_own_slots(paths, follow_ups, np.inf), slots)


def slots_for_everyone(follow_ups: FollowUps, on_time: FollowUpCounts) -> int:
    """The slots to see every follow-up that is overdue, or would come due if all were seen on time."""
    people = on_time.due.mean() + follow_ups.pending.overdue.sum()
    return math.ceil(round(people / follow_ups.parameters.cleared_per_slot, 6))


def own_slots_needed(paths: SamplePaths, follow_ups: FollowUps, slots: DailySlots, everyone: int) -> int:
    """The fewest follow-up slots that keep up when they are spread evenly.

    That is more than those for `everyone` if more come due late in the horizon than early.
    """
    some = paths.select(slice(PATHS_SEARCHED))
    allowed = max(everyone * DAYS_BEHIND / paths.horizon.calendar_days, 1)

    def keeps_up(total: int) -> bool:
        return (
            total >= everyone and in_horizon(with_own_slots(some, follow_ups, total), slots).overdue.mean() <= allowed
        )

    return smallest_passing(keeps_up, everyone, everyone * paths.horizon.days) if everyone else 0
