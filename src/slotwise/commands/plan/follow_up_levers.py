"""What a clinic can do about its follow-ups, and how both its lists stand in the third year under any lever."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.commands.plan.result import BothLists
from slotwise.commands.shared.follow_ups import follow_up_result
from slotwise.commands.shared.result import FollowUpResult
from slotwise.common.rounding import whole_by_day
from slotwise.simulation.estimates import estimate
from slotwise.simulation.follow_ups import course
from slotwise.simulation.futures import Futures
from slotwise.simulation.playout import Slots
from slotwise.simulation.returns import FollowUps
from slotwise.workdays.calendar import ONE_DAY, add_months

FEWER, LONGER, TURNED = 0.1, 0.2, 0.1
THIRD_YEAR_FUTURES = 128
FEWER_RETURNS = f"bring {FEWER:.0%} fewer back after each visit"
LONGER_GAPS = f"make gaps {LONGER:.0%} longer"
TURN_SLOTS = f"turn {TURNED:.0%} of follow-up slots into first visits"
FOLLOW_UP_LEVERS = (FEWER_RETURNS, LONGER_GAPS, TURN_SLOTS)


@dataclass(frozen=True)
class Change:
    name: str
    futures: Futures
    slots: Slots


def scaled(slots: Slots, factor: float) -> Slots:
    return replace(slots, total=whole_by_day(np.cumsum(slots.total) * factor))


def changes(futures: Futures, follow_ups: FollowUps, regular: Slots, seen: float) -> list[Change]:
    """Each lasts, and applies to visits from the horizon's start. `seen` is the follow-ups with no change."""
    returns, days = follow_ups.returns, futures.horizon.days
    fewer = replace(returns, shares=tuple(share * (1 - FEWER) for share in returns.shares))
    longer = replace(returns, gaps=tuple(gap.times(1 + LONGER) for gap in returns.gaps))
    a_day = (
        follow_ups.slots_a_day if np.isfinite(follow_ups.slots_a_day) else seen / (1 - follow_ups.habits.no_show) / days
    )
    # Shared slots that follow-ups may not have go to first visits by themselves.
    gained = 0 if follow_ups.are_shared else TURNED * a_day * days * follow_ups.length
    return [
        Change(FEWER_RETURNS, replace(futures, follow_ups=replace(follow_ups, returns=fewer)), regular),
        Change(LONGER_GAPS, replace(futures, follow_ups=replace(follow_ups, returns=longer)), regular),
        Change(
            TURN_SLOTS,
            replace(futures, follow_ups=replace(follow_ups, slots_a_day=a_day * (1 - TURNED))),
            scaled(regular, 1 + gained / max(regular.total[:days].sum(), 1)),
        ),
    ]


def both_lists(futures: Futures, slots: Slots, found: FollowUpResult | None = None) -> BothLists | None:
    """The horizon's follow-ups may have been `found` already."""
    if (found := found or follow_up_result(futures, slots)) is None:
        return None
    horizon = futures.horizon
    second, third = (add_months(horizon.start, months) - ONE_DAY for months in (24, 36))
    if horizon.end > second:  # then the year after the horizon stands for the third
        second, third = horizon.end, add_months(horizon.end + ONE_DAY, 12) - ONE_DAY
    later = course(futures.select(slice(THIRD_YEAR_FUTURES)), slots, np.array([second, third]))
    return BothLists(
        follow_ups_due=found.due,
        overdue=found.overdue_at_end,
        still_waiting_year_3=estimate(later.waiting),
        follow_ups_due_year_3=estimate(later.due[:, -1]),
        overdue_year_3=estimate(later.overdue[:, -1]),
    )
