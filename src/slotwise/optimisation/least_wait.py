"""Choosing one plan for many sample paths, by sample average approximation.

The cost is convex in the plan q, and one pass over the paths gives its gradient for every day. Frank-Wolfe steps

    q ← q + 2 / (k + 2) (s - q),   where s is the best plan if the gradient stayed as it is

get close to the minimum. The plan is then rounded, and improved by exchanging single slots.
"""

from collections.abc import Callable, Sequence

import numpy as np

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.progress import Progress, quietly
from slotwise.model.sample_paths import SamplePaths
from slotwise.optimisation.limits import AnyLimits, Limits
from slotwise.optimisation.list_cost import ListCost, expected_wait
from slotwise.optimisation.session_search import SessionCost, cheapest_sessions
from slotwise.optimisation.sessions import SessionLimits
from slotwise.optimisation.steps import whole_steps

STEPS, EXCHANGES = 150, 60
MOVE_COST = 1e-3  # in patient-days of the lowest class: just enough to leave useless moves unmade


def _best_vertex(limits: Limits, marginal_value: Floats, move_cost: float) -> Floats:
    """The plan that would be best if every slot on a day were always worth the same.

    Each day has two blocks of slots above its lower limit: up to its baseline number, and beyond it. The first
    is worth more, as leaving it out is a move. Each period fills its most valuable blocks first.
    """
    plan = limits.lower.astype(float)
    for days, budget in zip(limits.periods, limits.budgets, strict=True):
        usual, lower, upper = limits.baseline[days], limits.lower[days], limits.upper[days]
        size = np.concatenate([usual - lower, upper - usual])
        value = np.concatenate([marginal_value[days] + move_cost, marginal_value[days] - move_cost])
        if limits.capped:
            size = size * (value > 0)
        order = np.argsort(-value, kind="stable")
        filled_before = np.cumsum(size[order]) - size[order]
        taken = np.empty(len(size))
        taken[order] = np.minimum(np.maximum(budget - lower.sum() - filled_before, 0), size[order])
        plan[days] += taken.reshape(2, -1).sum(axis=0)
    return plan


def _rounded(limits: Limits, plan: Floats) -> Ints:
    """Round a plan to whole slots.

    Rounding the running total keeps each day within its limits, and each period's total.
    """
    millionths, whole = np.rint((plan - limits.lower) * 10**6).astype(np.int64), limits.lower.copy()
    for days in limits.periods:
        whole[days] += np.diff((np.cumsum(millionths[days]) + 500_000) // 10**6, prepend=0)
    return whole


def _exchanges(limits: Limits, plan: Ints, marginal_value: Floats, move_cost: float) -> list[tuple[int, int]]:
    """Pairs of days in one period, to add to and take from, the most promising first."""
    gain = np.where(
        plan < limits.upper, marginal_value - np.where(plan < limits.baseline, -move_cost, move_cost), -np.inf
    )
    loss = np.where(
        plan > limits.lower, marginal_value - np.where(plan > limits.baseline, move_cost, -move_cost), np.inf
    )
    pairs = []
    for days in limits.periods:
        for add, take in zip(np.argsort(-gain[days]) + days.start, np.argsort(loss[days]) + days.start, strict=True):
            if gain[add] <= loss[take] + 1e-12:
                break
            pairs.append((loss[take] - gain[add], int(add), int(take)))
    return [(add, take) for _, add, take in sorted(pairs)]


def _frank_wolfe(
    marginal_value: Callable[[Floats], Floats], limits: Limits, move_cost: float, steps: int, progress: Progress
) -> Floats:
    """Frank-Wolfe steps toward the best plan, which may have parts of slots."""
    fractional = limits.baseline.astype(float)
    for step in range(steps):
        toward = _best_vertex(limits, marginal_value(fractional), move_cost) - fractional
        if not toward.any():  # as on a long list, where the earliest days are always the best
            break
        fractional += toward * 2 / (step + 2)
        progress("Planning", step + 1, steps + EXCHANGES)
    return fractional


def _in_steps(cost: ListCost, limits: Limits, move_cost: float, steps: int, progress: Progress) -> Ints:
    """The cheapest plan that changes in weekly or monthly steps.

    Each step is first taken for a single day that has all its slots, and the changes are then made whole.
    """
    parts, length = limits.decisions, np.bincount(limits.decisions.decision)

    def by_day(change: Array) -> Array:
        return limits.baseline + np.bincount(parts.day, change[parts.decision], len(limits.baseline))

    def marginal_value(slots: Floats) -> Floats:
        return np.bincount(parts.decision, cost.marginal_value(by_day(slots / length))[parts.day]) / length

    def total(change: Ints) -> float:
        return cost.value(by_day(change)) + move_cost * length @ np.abs(change)

    periods = tuple(slice(rule.decisions[0], rule.decisions[-1] + 1) for rule in parts.rules)
    budgets = tuple(rule.most for rule in parts.rules)
    as_days = Limits(
        0 * length, parts.lower * length, parts.upper * length, periods, budgets, limits.capped, length[:0]
    )
    wanted = _frank_wolfe(marginal_value, as_days, move_cost, steps, progress) / length
    return by_day(whole_steps(parts, wanted, total)).astype(np.int64)


def _day_by_day(cost: ListCost, limits: Limits, move_cost: float, steps: int, progress: Progress) -> Ints:
    def total(plan: Ints) -> float:
        return cost.value(plan) + move_cost * limits.moved(plan)

    fractional = _frank_wolfe(cost.marginal_value, limits, move_cost, steps, progress)
    plan = min(filter(limits.allow, (limits.baseline, _rounded(limits, fractional))), key=total)
    best, pairs, batch = total(plan), None, 8
    for _ in range(EXCHANGES):
        if pairs is None:
            # Between a slot's marginal value when added and when removed, which differ where lists just empty.
            pairs = _exchanges(
                limits, plan, (cost.marginal_value(plan) + cost.marginal_value(plan - 1e-6)) / 2, move_cost
            )
        if not pairs:
            break
        trial, (add, take) = plan.copy(), np.array(pairs[:batch]).T
        trial[add] += 1
        trial[take] -= 1
        if (value := total(trial)) < best - 1e-12:
            plan, best, pairs, batch = trial, value, None, 2 * batch
        elif batch == 1:
            pairs = pairs[1:]
        else:
            batch = max(1, min(batch, len(pairs)) // 2)
    return plan


def cheapest_plan(
    cost: ListCost, limits: AnyLimits, move_cost: float, steps: int = STEPS, progress: Progress = quietly
) -> Ints:
    """The plan with the least `cost`, plus `move_cost` for each slot added or removed."""
    if (limits.lower == limits.upper).all():
        return limits.baseline
    if isinstance(limits, SessionLimits):
        return cheapest_sessions(SessionCost(cost, limits, move_cost))
    return (_day_by_day if limits.step is None else _in_steps)(cost, limits, move_cost, steps, progress)


def least_wait_plan(
    paths: SamplePaths, limits: AnyLimits, weights: Sequence[float], progress: Progress = quietly
) -> Ints:
    """The plan with the least mean weighted wait, counting the time after the horizon that the paths cover."""
    return cheapest_plan(expected_wait(paths, weights, limits), limits, MOVE_COST * weights[-1], progress=progress)


REVIEW_STEPS = 80
# Changing a published rota has a price: a slot that moves must save a day's wait in the lowest class.
CHANGE_COST = 0.5


def reviewed_plan(planning: SamplePaths, fresh: SamplePaths, limits: AnyLimits, weights: Sequence[float]) -> Ints:
    """Revise the plan in force, which is `limits.baseline`.

    It stays as it is unless it breaks a total, or the `fresh` paths confirm that a change is a gain.
    """
    current = limits.baseline
    cost = expected_wait(planning, weights, limits)
    change_cost = CHANGE_COST * weights[-1]
    plan = cheapest_plan(cost, limits, change_cost, REVIEW_STEPS)
    if np.array_equal(plan, current) or not limits.allow(current):
        return plan
    check = expected_wait(fresh, weights, limits)
    by_queue = SessionCost(check, limits, 0).by_queue if isinstance(limits, SessionLimits) else check.by_queue
    before, after = (by_queue(slots).reshape(len(weights), -1).sum(axis=0) for slots in (current, plan))
    saved = (before - after) * len(fresh) - change_cost * limits.moved(plan)
    noise = 2 * saved.std(ddof=1) / np.sqrt(len(saved))
    return plan if saved.mean() > noise else current
