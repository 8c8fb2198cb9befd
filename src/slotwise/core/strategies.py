"""Strategies: functions from a problem to a daily capacity plan."""

from collections.abc import Callable

import numpy as np

from slotwise.common.arrays import Ints
from slotwise.common.errors import SlotwiseError
from slotwise.core.options import SolverOptions
from slotwise.core.problem import Problem, Roster

Strategy = Callable[[Problem, SolverOptions], Ints]


def regular(problem: Problem, options: SolverOptions) -> Ints:
    """The strategy of no change: each day has its regular slots."""
    return problem.roster.regular


def prorated(problem: Problem, options: SolverOptions) -> Ints:
    """The strategy in which capacity follows cumulative demand as closely as the limits allow, period by period."""
    roster, demand = problem.roster, problem.arrivals.sum(axis=0)
    plan = roster.regular.copy()
    for days in roster.periods:
        if demand[days].any():
            limits = roster.lower[days].tolist(), roster.upper[days].tolist()
            plan[days] = _prorate(demand[days], int(roster.regular[days].sum()), *limits)
    return plan


def _prorate(demand: Ints, total: int, lower: list[int], upper: list[int]) -> list[int]:
    plan: list[int] = []
    given, everyone = 0, int(demand.sum())
    for day, so_far in enumerate(np.cumsum(demand).tolist()):
        target = (2 * so_far * total + everyone) // (2 * everyone)  # rounds half up, exactly
        plan.append(min(max(target - given, lower[day]), upper[day]))
        given += plan[day]
        for earlier in range(day - 1, -1, -1):
            if given <= total:
                break
            taken = min(given - total, plan[earlier] - lower[earlier])
            plan[earlier] -= taken
            given -= taken
    cycle = [len(plan) - 1, *range(len(plan) - 1)]
    while given < total:
        cycle = [day for day in cycle if plan[day] < upper[day]][: total - given]
        for day in cycle:
            plan[day] += 1
        given += len(cycle)
    return plan


def optimal(problem: Problem, options: SolverOptions) -> Ints:
    """The strategy with the least weighted wait, from solving Stage I."""
    # Imported here, since Pyomo takes longer to load than the other strategies take to run.
    from slotwise.core.stage_one import best_plan

    return best_plan(problem, options)


STRATEGIES: dict[str, Strategy] = {
    "regular": regular,
    "prorated": prorated,
    "optimal": optimal,
}
USE_NO_SOLVER = ("regular", "prorated")


def usable_plan(returned: object, roster: Roster) -> Ints:
    """What someone else's strategy returned, as a plan, if it obeys every rule. Days are counted from 1 in errors."""
    try:
        slots = np.asarray(returned, dtype=float)
    except (TypeError, ValueError):
        slots = np.array(np.nan)
    if slots.shape != (roster.days,):
        found = f"an array of shape {slots.shape}" if slots.ndim else repr(returned)[:60]
        raise SlotwiseError(f"it must be a number of slots for each of the {roster.days} days, but is {found}.")
    for day in np.flatnonzero(slots != np.floor(slots))[:1]:
        raise SlotwiseError(f"day {day + 1} has {slots[day]} slots, which is not a whole number.")
    for day in np.flatnonzero((slots < roster.lower) | (slots > roster.upper))[:1]:
        limits = f"{roster.lower[day]} to {roster.upper[day]}"
        raise SlotwiseError(f"day {day + 1} has {slots[day]:.0f} slots, outside its limits of {limits}.")
    plan = slots.astype(np.int64)
    if breach := roster.breach(plan):
        raise SlotwiseError(f"{breach}.")
    return plan
