"""Revising a plan that is in force, and only for a gain that is worth the upheaval."""

from collections.abc import Sequence

import numpy as np

from slotwise.common.arrays import Ints
from slotwise.planning.limits import AnyLimits
from slotwise.planning.list_cost import expected_wait
from slotwise.planning.sampled import cheapest_plan
from slotwise.planning.session_search import SessionCost
from slotwise.planning.sessions import SessionLimits
from slotwise.simulation.futures import Futures

STEPS = 80
# Changing a published rota has a price: a slot that moves must save a day's wait in the lowest class.
CHANGE_COST = 0.5


def reviewed_plan(planning: Futures, fresh: Futures, limits: AnyLimits, weights: Sequence[float]) -> Ints:
    """`limits.usual` is the plan in force. It stays unless it breaks a total, or `fresh` futures confirm a gain."""
    current = limits.usual
    cost = expected_wait(planning, weights, limits)
    change_cost = CHANGE_COST * weights[-1]
    plan = cheapest_plan(cost, limits, change_cost, STEPS)
    if np.array_equal(plan, current) or not limits.allow(current):
        return plan
    check = expected_wait(fresh, weights, limits)
    by_queue = SessionCost(check, limits, 0).by_queue if isinstance(limits, SessionLimits) else check.by_queue
    before, after = (by_queue(slots).reshape(len(weights), -1).sum(axis=0) for slots in (current, plan))
    saved = (before - after) * len(fresh) - change_cost * limits.moved(plan)
    noise = 2 * saved.std(ddof=1) / np.sqrt(len(saved))
    return plan if saved.mean() > noise else current
