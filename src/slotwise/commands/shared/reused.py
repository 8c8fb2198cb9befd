"""Planning and scoring that a store can spare: most what-ifs leave some of the strategies and levers alone."""

from dataclasses import replace
from functools import partial

from slotwise.common.arrays import Ints
from slotwise.common.progress import Progress
from slotwise.common.reuse import Step
from slotwise.planning.limits import AnyLimits
from slotwise.planning.sampled import sampled_plan
from slotwise.simulation.attainment import Targets
from slotwise.simulation.futures import Futures
from slotwise.simulation.playout import Slots
from slotwise.simulation.scoring import Monthly, Scores, monthly, score

SCORES = Step[tuple[Targets, Scores]](most_kept=6)
MONTHLY, PLANS = Step[Monthly](most_kept=12), Step[Ints](most_kept=8)


def reused_monthly(futures: Futures, slots: Slots, weights: tuple[float, ...], targets: Targets) -> Monthly:
    return futures.reused(MONTHLY, partial(monthly, futures, slots, weights, targets), slots, weights, targets)


def reused_score(futures: Futures, slots: Slots, weights: tuple[float, ...], targets: Targets) -> Scores:
    """The slow measures do not depend on the targets."""
    made_for, scores = futures.reused(
        SCORES, lambda: (targets, score(futures, slots, weights, targets)), slots, weights
    )
    return scores if made_for == targets else replace(scores, **vars(reused_monthly(futures, slots, weights, targets)))


def reused_plan(futures: Futures, limits: AnyLimits, weights: tuple[float, ...], progress: Progress) -> Ints:
    return futures.reused(PLANS, partial(sampled_plan, futures, limits, weights, progress), limits, weights)
