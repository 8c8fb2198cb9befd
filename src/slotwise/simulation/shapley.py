"""Sharing a joint effect among its causes by Shapley values.

A change's Shapley value is what it adds to those that came before it, averaged over every order in which the changes
could be made. The values add up to the joint effect, however the changes interact.

With a few changes, every combination is simulated. With more, orders are sampled: each batch of sample paths takes one
order and its reverse. The steps of any order add up to the joint effect on its batch, so the estimates add up too.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from slotwise.common.arrays import Floats
from slotwise.common.progress import Progress, quietly
from slotwise.common.seeds import stream
from slotwise.common.threads import in_threads

MOST_EXACT = 5  # changes: 32 combinations
BATCHES = 20
Outcome = Callable[[frozenset[int], slice], Floats]  # of some changes, as measures added up over some sample paths


def _exact(outcome: Outcome, count: int, paths: int, progress: Progress) -> Floats:
    outcomes: dict[frozenset[int], Floats] = {}
    everyone = range(count)
    for chosen in (frozenset(some) for size in range(count + 1) for some in itertools.combinations(everyone, size)):
        progress("Weighing each action", len(outcomes), 2**count)
        outcomes[chosen] = outcome(chosen, slice(paths))

    def value(one: int) -> Floats:
        steps = [
            (outcomes[before | {one}] - outcomes[before]) / (count * math.comb(count - 1, len(before)))
            for before in outcomes
            if one not in before
        ]
        return np.sum(steps, axis=0)

    return np.array(list(map(value, everyone)))


def _sampled(outcome: Outcome, count: int, paths: int, seed: int, progress: Progress) -> Floats:
    rng, edges = stream(seed, "orders"), np.linspace(0, paths, BATCHES + 1).astype(int)
    orders = [rng.permutation(count) for _ in range(BATCHES)]

    def steps(piece: tuple[slice, list[int]]) -> Floats:
        batch, order = piece
        outcomes = [outcome(frozenset(order[:made]), batch) for made in range(count + 1)]
        return np.diff(outcomes, axis=0)[np.argsort(order)]

    values = []
    for done, (order, first, stop) in enumerate(zip(orders, edges, edges[1:], strict=False)):
        progress("Weighing each action", done, BATCHES)
        values += in_threads(steps, [(slice(first, stop), way.tolist()) for way in (order, order[::-1])])
    return np.sum(values, axis=0) / 2


def shapley_values(outcome: Outcome, count: int, paths: int, seed: int, progress: Progress = quietly) -> Floats:
    """The part that each of `count` changes has in their joint effect, as changes by measures.

    They are means over the first so many sample `paths`, of which there must be at least `BATCHES`.
    """
    totals = (
        _exact(outcome, count, paths, progress)
        if count <= MOST_EXACT
        else _sampled(outcome, count, paths, seed, progress)
    )
    return totals / paths
