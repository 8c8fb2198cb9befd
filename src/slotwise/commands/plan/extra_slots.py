"""The extra slots that `extra` allows: where they go, and why not all of them are used if they are not."""

import numpy as np

from slotwise.commands.advice.reach import needs_its_moves
from slotwise.commands.plan.levers import Situation
from slotwise.commands.results.outlook import Cap, UnplacedExtra
from slotwise.commands.shared.combinations import PlacedSlots
from slotwise.common.arrays import Floats
from slotwise.model.timeline import DailySlots
from slotwise.optimisation.sessions import SessionLimits


def _price_of_sessions(now: Situation) -> Floats | None:
    """What the extra sessions that the plan buys from its timetable cost in each month."""
    limits, horizon = now.limits, now.model.horizon
    if not (isinstance(limits, SessionLimits) and limits.price.any() and now.tries_extra_slots_apart):
        return None
    return horizon.by_month(horizon.dates[limits.day], limits.price * (now.extra_plan - limits.baseline))


def placed_slots(now: Situation, plans_a_total: bool) -> PlacedSlots | None:
    """The slots that the optimiser placed, where they are part of the plan; otherwise None.

    They are those by which the plan's total differs from the baseline's. When replanning, that is the whole revision,
    as buying slots and moving them are then one step. If the user `plans_a_total` and nothing else, as `size` gives
    one, they are also any moves without which that total would miss the targets.
    """
    usual, best, days = now.comparison.baseline, now.comparison.best, now.model.horizon.days
    changes_total = now.clinic.slots.extra or (now.comparison.is_review and best.totals.slots != usual.totals.slots)
    if not (changes_total or (plans_a_total and needs_its_moves(now.clinic, now.comparison))):
        return None
    before, after = usual.slots, now.extra_rota.slots if now.tries_extra_slots_apart else best.slots
    if np.array_equal(before.total, after.total):
        return None
    kept = None if before.kept is None or after.kept is None else (after.kept - before.kept)[:, :days]
    return PlacedSlots(
        now.model.horizon.dates, DailySlots((after.total - before.total)[:days], kept), _price_of_sessions(now)
    )


def unplaced_extra(now: Situation, extra: PlacedSlots | None) -> UnplacedExtra | None:
    """How many of the extra slots allowed were placed, and what stopped the rest; None if all were."""
    limits, usual = now.limits, now.comparison.baseline.totals.slots
    if (now.clinic.slots.extra or 0) <= 0:
        return None
    placed = int(extra.slots.total.sum()) if extra else 0
    if isinstance(limits, SessionLimits):
        allowed = int((limits.extra_slots - limits.bought(limits.baseline)).sum())
        offered, cap = limits.size[limits.buyable(limits.baseline)], Cap.EXTRA_SESSIONS
        room, smallest = int(offered.sum()), int(offered.max(initial=1))
    else:
        allowed, room, cap = sum(limits.budgets) - usual, int(limits.upper.sum()) - usual, Cap.DAILY_LIMITS
        smallest = 1 if limits.step is None else int(np.bincount(limits.step).max())
    if allowed - placed < smallest:  # slots come in whole sessions or steps
        return None
    return UnplacedExtra(allowed, placed, cap if room - placed < smallest else Cap.NO_GAIN)
