"""What a clinic can do about its follow-ups, and how both its lists stand in the third year under any lever."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.commands.plan.result import FEWER, LONGER, TURNED, Action, LongRunLists
from slotwise.commands.shared.follow_ups import (
    if_seen_on_time,
    own_slots_needed,
    slots_for_everyone,
    usually_overdue,
    with_own_slots,
)
from slotwise.commands.shared.result import FollowUpResult
from slotwise.common.rounding import whole_by_day
from slotwise.model.estimates import estimate
from slotwise.model.follow_ups import FollowUps
from slotwise.model.sample_paths import SamplePaths
from slotwise.simulation.follow_ups import count_follow_ups
from slotwise.simulation.running import DailySlots
from slotwise.workdays.calendar import ONE_DAY, add_months

THIRD_YEAR_FUTURES = 128


@dataclass(frozen=True)
class Change:
    action: Action
    futures: SamplePaths
    slots: DailySlots
    follow_up_slots: int = 0  # added, in the horizon


def scaled(slots: DailySlots, factor: float, first_day: int = 0) -> DailySlots:
    later = whole_by_day(np.cumsum(slots.total[first_day:]) * factor)
    return replace(slots, total=np.append(slots.total[:first_day], later).astype(float))


def _enough_slots(
    paths: SamplePaths, follow_ups: FollowUps, regular: DailySlots, usual: FollowUpResult
) -> list[Change]:
    """Where they have slots of their own, and fall behind in them."""
    if follow_ups.are_shared or usual.overdue_at_end.mean <= usually_overdue(usual, paths.horizon):
        return []
    everyone = slots_for_everyone(follow_ups, if_seen_on_time(paths, follow_ups, regular))
    needed = own_slots_needed(paths, follow_ups, regular, everyone)
    more = needed - follow_ups.slots_a_day * paths.horizon.days
    enough = with_own_slots(paths, follow_ups, needed)
    return [Change(Action.FOLLOW_UP_SLOTS, enough, regular, round(more))] if more >= 1 else []


def changes(paths: SamplePaths, regular: DailySlots, usual: FollowUpResult) -> list[Change]:
    """Each lasts, and applies to visits from the horizon's start. `usual` is what comes of no change."""
    follow_ups, days = paths.follow_ups, paths.horizon.days
    assert follow_ups
    returns, a_day = follow_ups.returns, follow_ups.slots_a_day
    fewer = replace(returns, shares=tuple(share * (1 - FEWER) for share in returns.shares))
    longer = replace(returns, gaps=tuple(gap.times(1 + LONGER) for gap in returns.gaps))
    if not np.isfinite(a_day):
        a_day = usual.seen.mean / (1 - follow_ups.parameters.no_show) / days
    # Shared slots that follow-ups may not have go to first visits by themselves.
    gained = 0 if follow_ups.are_shared else TURNED * a_day * days * follow_ups.length
    return [
        *_enough_slots(paths, follow_ups, regular, usual),
        Change(Action.FEWER_RETURNS, replace(paths, follow_ups=replace(follow_ups, returns=fewer)), regular),
        Change(Action.LONGER_GAPS, replace(paths, follow_ups=replace(follow_ups, returns=longer)), regular),
        Change(
            Action.TURN_SLOTS,
            replace(paths, follow_ups=replace(follow_ups, slots_a_day=a_day * (1 - TURNED))),
            scaled(regular, 1 + gained / max(regular.total[:days].sum(), 1)),
        ),
    ]


def both_lists(paths: SamplePaths, slots: DailySlots, found: FollowUpResult) -> LongRunLists:
    """With what was `found` in the horizon."""
    horizon = paths.horizon
    second, third = (add_months(horizon.start, months) - ONE_DAY for months in (24, 36))
    if horizon.end > second:  # then the year after the horizon stands for the third
        second, third = horizon.end, add_months(horizon.end + ONE_DAY, 12) - ONE_DAY
    later = count_follow_ups(paths.select(slice(THIRD_YEAR_FUTURES)), slots, np.array([second, third]))
    return LongRunLists(
        follow_ups_due=found.due,
        overdue=found.overdue_at_end,
        still_waiting_year_3=estimate(later.waiting),
        follow_ups_due_year_3=estimate(later.due[:, -1]),
        overdue_year_3=estimate(later.overdue[:, -1]),
    )
