"""One plan for many futures: the least mean weighted wait.

That mean is convex in the plan, and one pass over the futures gives its slope for every day. Frank-Wolfe
steps get close; the plan is then rounded, and improved by exchanging single slots.
"""

from collections.abc import Sequence

import numpy as np

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.progress import Progress, quietly
from slotwise.core.problem import Roster, lindley, weight_steps
from slotwise.simulation.futures import Futures

STEPS, EXCHANGES = 150, 60
MOVE_COST = 1e-3  # in patient-days of the lowest class: just enough to leave useless moves unmade


class ExpectedWait:
    """The mean of Z, less the backlog's past waits. A queue is one future's list of a class and all above it."""

    def __init__(self, futures: Futures, roster: Roster, weights: Sequence[float]) -> None:
        days, count = roster.days, len(futures.counts)
        joint = (np.cumsum(futures.joining, axis=1) * futures.scale[: days + 1]).reshape(-1, days + 1)
        weight = np.tile(weight_steps(np.array(weights, dtype=float)), count) / count
        matters = lindley(joint - futures.clearing(np.append(roster.lower, 0))).any(axis=1) & (weight > 0)
        self.joining, self.weight = np.ascontiguousarray(joint[matters].T), weight[matters]
        self.per_slot, self.shrink = futures.clearing(np.ones(days)), 1 / futures.scale[:days]
        # The run-out in closed form: a list of w waits on each day until its slots add up to w.
        self.runout = np.cumsum(futures.clearing(np.append(np.zeros(days), roster.runout))[days:])
        later = 1 / futures.scale[days : days + len(self.runout)]
        self.runout_days, self.runout_relief = (np.append(0, np.cumsum(x)) for x in (later, later * self.runout))

    def __call__(self, plan: Array, slopes: bool = True) -> tuple[float, Floats]:
        """The value, and what one more slot on each day would take off it."""
        lists = self.joining[:-1] - (plan * self.per_slot)[:, None]
        before = np.zeros(lists.shape[1])
        for today in lists:
            today += before
            before = np.maximum(today, 0, out=today)
        left = before + self.joining[-1]
        days = np.searchsorted(self.runout, left)
        value = float((self.shrink @ lists + left * self.runout_days[days] - self.runout_relief[days]) @ self.weight)
        if slopes:
            # One more slot shortens the list on each day until it is next empty.
            relief, busy = self.runout_days[days], lists > 1e-9
            for day in reversed(range(len(lists))):
                relief = np.multiply(relief + self.shrink[day], busy[day], out=lists[day])
        return value, lists @ self.weight * self.per_slot


def _best_corner(roster: Roster, worth: Floats, move_cost: float) -> Floats:
    """The plan that would be best if every slot on a day were always worth the same.

    Each day has two blocks of slots above its lower limit: up to its regular number, and beyond it. The first
    is worth more, as leaving it out is a move. Each period fills its most valuable blocks first.
    """
    plan = roster.lower.astype(float)
    for days in roster.periods:
        regular, lower, upper = roster.regular[days], roster.lower[days], roster.upper[days]
        size = np.concatenate([regular - lower, upper - regular])
        value = np.concatenate([worth[days] + move_cost, worth[days] - move_cost])
        if roster.extra is not None:
            size = size * (value > 0)  # a cap need not be reached
        order = np.argsort(-value, kind="stable")
        filled_before = np.cumsum(size[order]) - size[order]
        free = roster.budget(days) - lower.sum()
        taken = np.empty(len(size))
        taken[order] = np.clip(free - filled_before, 0, size[order])
        plan[days] += taken.reshape(2, -1).sum(axis=0)
    return plan


def _rounded(roster: Roster, plan: Floats) -> Ints:
    """Rounding the running total keeps each day within its limits, and each period's total."""
    millionths, whole = np.rint((plan - roster.lower) * 10**6).astype(np.int64), roster.lower.copy()
    for days in roster.periods:
        whole[days] += np.diff((np.cumsum(millionths[days]) + 500_000) // 10**6, prepend=0)
    return whole


def _exchanges(roster: Roster, plan: Ints, worth: Floats, move_cost: float) -> list[tuple[int, int]]:
    """Pairs of days in one period, to add to and take from, the most promising first."""
    gain = np.where(plan < roster.upper, worth - np.where(plan < roster.regular, -move_cost, move_cost), -np.inf)
    loss = np.where(plan > roster.lower, worth - np.where(plan > roster.regular, move_cost, -move_cost), np.inf)
    pairs = []
    for days in roster.periods:
        for add, take in zip(np.argsort(-gain[days]) + days.start, np.argsort(loss[days]) + days.start, strict=True):
            if gain[add] <= loss[take] + 1e-12:
                break
            pairs.append((loss[take] - gain[add], int(add), int(take)))
    return [(add, take) for _, add, take in sorted(pairs)]


def sampled_plan(futures: Futures, roster: Roster, weights: Sequence[float], progress: Progress = quietly) -> Ints:
    wait, move_cost = ExpectedWait(futures, roster, weights), MOVE_COST * weights[-1]

    def cost(plan: Ints) -> float:
        return wait(plan, slopes=False)[0] + move_cost * np.abs(plan - roster.regular).sum()

    blend = roster.regular.astype(float)
    for step in range(STEPS):
        blend += (_best_corner(roster, wait(blend)[1], move_cost) - blend) * 2 / (step + 2)
        progress("Planning", step + 1, STEPS + EXCHANGES)
    starts = [plan for plan in (roster.regular, _rounded(roster, blend)) if roster.breach(plan) is None]
    plan = min(starts, key=cost)
    best, pairs, batch = cost(plan), None, 8
    for _ in range(EXCHANGES):
        if pairs is None:
            # Between a slot's worth when added and when removed, which differ where lists just empty.
            pairs = _exchanges(roster, plan, (wait(plan)[1] + wait(plan - 1e-6)[1]) / 2, move_cost)
        if not pairs:
            break
        trial, (add, take) = plan.copy(), np.array(pairs[:batch]).T
        trial[add] += 1
        trial[take] -= 1
        if (value := cost(trial)) < best - 1e-12:
            plan, best, pairs, batch = trial, value, None, 2 * batch
        else:
            pairs, batch = pairs[batch == 1 :], max(1, min(batch, len(pairs)) // 2)
    return plan
