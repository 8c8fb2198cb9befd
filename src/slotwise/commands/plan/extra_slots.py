"""The extra slots that `extra` allows: where they go, and why not all of them are used if they are not."""

import numpy as np

from slotwise.commands.plan.combinations import PlacedSlots
from slotwise.commands.plan.levers import Situation
from slotwise.commands.results.outlook import Cap, UnplacedExtra
from slotwise.model.timeline import DailySlots
from slotwise.optimisation.sessions import SessionLimits


def placed_slots(now: Situation) -> PlacedSlots | None:
    """The slots by which the plan's total differs from the baseline's; None if it does not.

    When replanning, that is the whole revision, as buying slots and moving them are then one step.
    """
    usual, best, days = now.comparison.baseline, now.comparison.best, now.model.horizon.days
    if not now.clinic.slots.extra and not (now.comparison.is_review and best.totals.slots != usual.totals.slots):
        return None
    before, after = usual.slots, now.extra_rota.slots if now.tries_extra_slots_apart else best.slots
    if np.array_equal(before.total, after.total):
        return None
    kept = None if before.kept is None or after.kept is None else (after.kept - before.kept)[:, :days]
    return PlacedSlots(now.model.horizon.dates, DailySlots((after.total - before.total)[:days], kept))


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
