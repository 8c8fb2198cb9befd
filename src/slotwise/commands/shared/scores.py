"""Scoring that a store can spare: most what-ifs leave some of the strategies and levers alone."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from slotwise.common.reuse import Step
from slotwise.simulation.attainment import Targets
from slotwise.simulation.futures import Futures
from slotwise.simulation.playout import Slots
from slotwise.simulation.scoring import Measures, Monthly, Scores, monthly, score

MOST_ARRIVALS_BYTES = 16_000_000  # scores are about as large as their futures


def _reused(
    step: Step[Measures],
    measure: Callable[[Futures, Slots, tuple[float, ...], Targets], Measures],
    futures: Futures,
    slots: Slots,
    weights: tuple[float, ...],
    targets: Targets,
) -> Measures:
    make = partial(measure, futures, slots, weights, targets)
    if futures.arrivals.nbytes > MOST_ARRIVALS_BYTES:
        return make()
    # A fresh copy of the horizon leaves out what it has worked out since it was made.
    rest = replace(futures, arrivals=futures.arrivals[:0], horizon=replace(futures.horizon))
    return step.reused(make, rest, slots, weights, targets, of=futures.arrivals)


reused_score = partial(_reused, Step[Scores](most_kept=6), score)
reused_monthly = partial(_reused, Step[Monthly](most_kept=12), monthly)
