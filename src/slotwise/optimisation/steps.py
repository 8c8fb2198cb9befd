"""Plans that change by the same amount on every day of a week or a month."""

import itertools
from collections.abc import Callable

import numpy as np

from slotwise.common.arrays import Floats, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting
from slotwise.core.decisions import Decisions

SHIFTS_TRIED = 400


def _nearest(steps: Decisions, wanted: Floats) -> Ints:
    """Whole changes that keep every total, with a running total of slots as near as may be to that of `wanted`."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    count = len(wanted)
    running, apart = np.tril(np.ones((count, count))) * np.bincount(steps.decision, minlength=count), np.eye(count)
    totals = np.array([np.bincount(rule.decisions, rule.sizes, 2 * count) for rule in steps.rules])
    constraints = [
        LinearConstraint(np.hstack([running, apart]), lb=running @ wanted),
        LinearConstraint(np.hstack([running, -apart]), ub=running @ wanted),
        LinearConstraint(totals, [rule.least for rule in steps.rules], [rule.most for rule in steps.rules]),
    ]
    bounds = Bounds(np.append(steps.lower, np.zeros(count)), np.append(steps.upper, np.full(count, np.inf)))
    distance, whole = np.repeat([0, 1], count), np.repeat([1, 0], count)
    found = milp(
        distance,
        constraints=constraints,
        integrality=whole,
        bounds=bounds,
        options={"node_limit": 200, "mip_rel_gap": 0.02},
    )
    if found.x is None:
        raise SlotwiseError(
            "No plan that changes by whole weeks or months has exactly the total of slots that you gave. Leave "
            f"out {setting('step')}."
        )
    return np.rint(found.x[:count]).astype(np.int64)


def whole_steps(steps: Decisions, wanted: Floats, cost: Callable[[Ints], float]) -> Ints:
    """Round the `wanted` changes to whole numbers, then improve them by moving a slot a day between equal steps."""
    none = np.zeros(len(wanted), dtype=np.int64)
    chosen = min(filter(steps.allow, (none, _nearest(steps, wanted))), key=cost)
    best, length, unit = (
        cost(chosen),
        np.bincount(steps.decision, minlength=len(wanted)),
        np.eye(len(wanted), dtype=np.int64),
    )
    pairs = [(a, b) for a, b in itertools.permutations(range(len(wanted)), 2) if length[a] == length[b]]
    for add, take in sorted(pairs, key=lambda pair: abs(pair[0] - pair[1]))[:SHIFTS_TRIED]:
        trial = chosen + unit[add] - unit[take]
        if steps.allow(trial) and (value := cost(trial)) < best - 1e-12:
            chosen, best = trial, value
    return chosen
