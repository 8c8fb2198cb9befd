"""Three ways to share a budget between lists. Each gives whole slots, in the order of the lists."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Floats, Ints
from slotwise.core.options import SolverOptions

ROUNDING = 1e-9  # of a budget: sums of money are not exact
LEAST_RISE = 1e-4  # in a share
TIE_BREAK = 1e-4  # people for a slot, so that none is bought for nothing


@dataclass(frozen=True, eq=False)
class ResponseCurve:
    """What extra slots do for one list. Between its points it is taken to be straight."""

    cost: float  # of a slot
    slots: Ints  # rising from 0
    late: Floats  # people outside the target
    margin: Floats  # the share within the target, less the share required


def _affords(budget: float, cost: float) -> bool:
    return cost <= budget * (1 + ROUNDING)


def pro_rata(sizes: Floats, costs: Floats, most: Floats, budget: float) -> Ints:
    """Share a budget as slots in proportion to the lists' `sizes`. What one list cannot take goes to the others."""
    if not sizes.any():
        return np.zeros(len(sizes), dtype=np.int64)

    def exact(rate: float) -> Floats:
        return np.minimum(rate * sizes, most)

    low, high = 0.0, budget / (costs * sizes)[sizes > 0].min()
    for _ in range(200):
        middle = (low + high) / 2
        low, high = (middle, high) if costs @ exact(middle) <= budget else (low, middle)
    slots = np.floor(exact(low)).astype(np.int64)
    remainders = exact(low) - slots
    for i in np.argsort(-remainders, kind="stable"):
        slots[i] += remainders[i] > 0 and _affords(budget, costs @ slots + costs[i])
    return slots


def _within_reach(curve: ResponseCurve, budget: float) -> tuple[Ints, Floats]:
    """A curve's points, as far as the budget reaches."""
    most = min(curve.slots[-1], int(budget * (1 + ROUNDING) / curve.cost))
    slots = np.append(curve.slots[curve.slots < most], most)
    return slots, np.interp(slots, curve.slots, curve.late)


def most_in_time(curves: Sequence[ResponseCurve], budget: float, solver: SolverOptions) -> tuple[Ints, bool]:
    """Share a budget so that the fewest people are late. Also returns whether that was proven in the time allowed.

    A list may gain nothing until its backlog is gone, so this is an integer program that picks a segment of each curve.
    """
    import pyomo.core as pyo

    from slotwise.core.solvers import search

    points = [_within_reach(curve, budget) for curve in curves]
    stretches = [(i, k) for i, (slots, _) in enumerate(points) for k in range(len(slots) - 1)]
    chosen = np.zeros(len(curves), dtype=np.int64)
    if not stretches:
        return chosen, True
    model = pyo.ConcreteModel()
    model.is_on = pyo.Var(stretches, domain=pyo.Binary)
    model.along = pyo.Var(stretches, domain=pyo.NonNegativeIntegers)
    model.limits = pyo.ConstraintList()
    bought, change = [], []
    for i, (slots, late) in enumerate(points):
        own, lengths = range(len(slots) - 1), np.diff(slots)
        for k in own:
            model.limits.add(model.along[i, k] <= int(lengths[k]) * model.is_on[i, k])
            slope = (late[k + 1] - late[k]) / lengths[k]
            change.append(float(late[k] - late[0]) * model.is_on[i, k] + float(slope) * model.along[i, k])
        if own:
            model.limits.add(sum(model.is_on[i, k] for k in own) <= 1)
        bought.append(sum(int(slots[k]) * model.is_on[i, k] + model.along[i, k] for k in own))
    cheapest = min(curve.cost for curve in curves)  # as the unit, so that the solver's tolerance is far below a slot
    spent = sum(curve.cost / cheapest * slots for curve, slots in zip(curves, bought, strict=True))
    model.limits.add(spent <= budget * (1 + ROUNDING) / cheapest)
    model.objective = pyo.Objective(expr=sum(change) + TIE_BREAK * sum(bought))
    outcome = search(model, "highs" if solver.name == "auto" else solver.name, solver.time_limit)
    if outcome.found:
        chosen[:] = [round(pyo.value(slots)) for slots in bought]
    costs = np.array([curve.cost for curve in curves])
    while not _affords(budget, costs @ chosen):  # by that tolerance at most
        chosen[chosen.argmax()] -= 1
    return chosen, outcome.proven


def worst_first(curves: Sequence[ResponseCurve], budget: float) -> Ints:
    """Share a budget by raising the list that stands worst against its target, again and again, until none can be.

    The worst can only be helped by its own slots, so this makes the worst as good as it can be, then the next worst.
    """
    margins = [np.interp(np.arange(one.slots[-1] + 1), one.slots, one.margin) for one in curves]
    best_yet = [np.maximum.accumulate(margin) for margin in margins]
    chosen, spent = np.zeros(len(curves), dtype=np.int64), 0.0
    waiting = [(margin[0], i) for i, margin in enumerate(margins)]
    heapq.heapify(waiting)
    while waiting:
        margin, i = heapq.heappop(waiting)
        better = int(np.searchsorted(best_yet[i], margin + LEAST_RISE))
        cost = (better - chosen[i]) * curves[i].cost
        if better < len(margins[i]) and _affords(budget, spent + cost):
            chosen[i], spent = better, spent + cost
            heapq.heappush(waiting, (margins[i][better], i))
    return chosen
