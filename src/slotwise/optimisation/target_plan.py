"""A plan aimed at the targets, and not at the least wait.

It minimises the days waited beyond the targets, over the paths that could meet them, as if booking were in turn.
"""

import math

import numpy as np

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.core.targets import Wait
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.targets import Targets
from slotwise.optimisation.least_wait import MOVE_COST, cheapest_plan
from slotwise.optimisation.limits import AnyLimits
from slotwise.optimisation.list_cost import Inflow, ListCost
from slotwise.simulation.attainment import attainment, days_to_decide

STEPS = 80
MARGIN = 0.05  # of the paths: those just beyond the confidence might be won too
WAIT_COST = 0.01  # of a day's wait within the targets, against one beyond them


def _deciding(paths: SamplePaths, limits: AnyLimits, targets: Targets, confidence: float) -> SamplePaths:
    """The paths that decide whether the confidence is reached.

    The hardest paths need not be met, and would only pull the plan their way.
    """
    margin = attainment(paths, limits.slots(limits.baseline), targets).min(axis=1)
    ranked = np.lexsort((paths.arrivals[:, :, : paths.horizon.calendar_days].sum(axis=(1, 2)), -margin))
    return paths.select(ranked[: math.ceil((confidence + MARGIN) * len(ranked))])


def _recent(inflow: Inflow, joining: Floats, since: Ints) -> Floats:
    """Those who joined from day `since[day]` on, less removals, as days by paths."""
    left = np.cumprod(inflow.staying).clip(1e-200)[:, None]
    running = np.cumsum(np.vstack([0 * joining[:1], joining / left]), axis=0)
    return (running[1:] - running[np.minimum(since, np.arange(len(since)) + 1)]) * left


def _within(paths: SamplePaths, inflow: Inflow, classes: slice, wait: Wait, on: Array, until: np.datetime64) -> Floats:
    """The most who can be waiting at the end of each day with none of those referred by `until` past `wait` by `on`."""
    horizon, backlog = paths.horizon, paths.backlog[classes].sum(axis=0)
    earliest = np.minimum(wait.earliest_referrals(on, horizon.working), until + 1)
    referred = inflow.referred[:, classes].sum(axis=1)
    referred[0] -= backlog.sum()
    newest = np.append(0, np.cumsum(backlog[::-1]))
    of_backlog = newest[((horizon.start - earliest).astype(int) + 1).clip(0, len(backlog))] * np.cumprod(inflow.staying)
    return _recent(inflow, referred, np.searchsorted(inflow.dates, earliest)) + of_backlog[:, None]


def _overdue_cost(paths: SamplePaths, limits: AnyLimits, targets: Targets) -> ListCost:
    """Patient-days spent beyond the targets. Higher classes' lists are taken as they are under the baseline plan."""
    horizon, inflow = paths.horizon, Inflow.of(paths, limits)
    inflow = inflow.until(int(np.searchsorted(inflow.dates, horizon.end + days_to_decide(paths, targets))) + 1)
    joint, slots = inflow.joint(limits.kept), limits.slots(limits.baseline).total

    def above(m: int | None) -> Floats | float:
        return inflow.lists(joint[:, m - 1], slots) if m else 0.0

    def in_the_queue(waiting: Floats, classes: slice) -> Floats:
        if not any(paths.parameters.leads[classes]):
            return waiting
        early = (inflow.referred[:, classes] - inflow.joining[:, classes]).sum(axis=1)
        return np.maximum(waiting - _recent(inflow, early, np.zeros(len(early), dtype=np.int64)), 0)

    queues, allowed, prices = [], [], [1.0] * len(targets.access)
    next_days = horizon.onward[1 : len(inflow.dates) + 1]
    for m, target in targets.access:
        queues.append(joint[:, m])
        most = _within(paths, inflow, slice(m, m + 1), target.wait, next_days, horizon.end)
        allowed.append(above(m) + in_the_queue(most, slice(m, m + 1)))
    for whose, limit in targets.lists:
        classes = slice(None) if whose is None else slice(whose, whose + 1)
        most = np.full(joint[:, 0].shape, float(limit.most))
        if limit.share is not None:
            most = _within(paths, inflow, classes, limit.wait, inflow.dates, inflow.dates[-1]) / limit.share
        judged = (next_days > limit.date_in(horizon.end)) & (inflow.dates <= horizon.end)
        queues.append(joint[:, -1 if whose is None else whose])
        allowed.append(np.where(judged[:, None], above(whose) + in_the_queue(most, classes), np.inf))
        prices.append(horizon.days / judged.sum())  # a target for one day weighs as much as one for all
    everyone = np.max(queues, axis=0)  # down to the lowest class that has a target
    weight = np.repeat([*prices, WAIT_COST], len(paths)) / len(paths)
    joining, free = np.hstack([*queues, everyone]), np.hstack([*allowed, 0 * everyone])
    levels = [joint.shape[1] - 1 if m is None else m for m, _ in (*targets.access, *targets.lists)]
    return ListCost(inflow, joining, weight, np.repeat([*levels, max(levels)], len(paths)), limits, free)


def target_cost(paths: SamplePaths, limits: AnyLimits, targets: Targets, confidence: float) -> ListCost:
    """The cost that is the days waited beyond the targets, on the paths that could meet them."""
    return _overdue_cost(_deciding(paths, limits, targets, confidence), limits, targets)


def target_plan(paths: SamplePaths, limits: AnyLimits, targets: Targets, confidence: float) -> Ints:
    """The plan with the fewest days waited beyond the targets."""
    return cheapest_plan(target_cost(paths, limits, targets, confidence), limits, MOVE_COST * WAIT_COST, STEPS)
