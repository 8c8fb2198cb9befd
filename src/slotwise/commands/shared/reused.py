"""Planning and scoring that a store can spare: most what-ifs leave some of the strategies and levers alone."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from slotwise.common.arrays import Ints
from slotwise.common.progress import Progress
from slotwise.common.reuse import Step, Value
from slotwise.planning.limits import AnyLimits
from slotwise.planning.sampled import sampled_plan
from slotwise.simulation.attainment import Targets
from slotwise.simulation.futures import Futures
from slotwise.simulation.playout import Slots
from slotwise.simulation.scoring import Monthly, Scores, monthly, score

MOST_ARRIVALS_BYTES = 16_000_000  # scores are about as large as their futures, and each holds its own
SCORES, MONTHLY, PLANS = Step[Scores](most_kept=6), Step[Monthly](most_kept=12), Step[Ints](most_kept=8)


def _reused(step: Step[Value], make: Callable[[], Value], futures: Futures, *inputs: object) -> Value:
    if futures.arrivals.nbytes > MOST_ARRIVALS_BYTES:
        return make()
    # A fresh copy of the horizon leaves out what it has worked out since it was made.
    rest = replace(futures, arrivals=futures.arrivals[:0], horizon=replace(futures.horizon))
    return step.reused(make, rest, *inputs, of=futures.arrivals)


def reused_score(futures: Futures, slots: Slots, weights: tuple[float, ...], targets: Targets) -> Scores:
    return _reused(SCORES, partial(score, futures, slots, weights, targets), futures, slots, weights, targets)


def reused_monthly(futures: Futures, slots: Slots, weights: tuple[float, ...], targets: Targets) -> Monthly:
    return _reused(MONTHLY, partial(monthly, futures, slots, weights, targets), futures, slots, weights, targets)


def reused_plan(futures: Futures, limits: AnyLimits, weights: tuple[float, ...], progress: Progress) -> Ints:
    return _reused(PLANS, partial(sampled_plan, futures, limits, weights, progress), futures, limits, weights)
