"""Planning and scoring that a store can spare: most what-ifs leave some of the strategies and levers alone."""

from dataclasses import replace
from functools import partial

from slotwise.common.arrays import Ints
from slotwise.common.progress import Progress
from slotwise.common.reuse import Step
from slotwise.model.sample_paths import SamplePaths
from slotwise.optimisation.least_wait import least_wait_plan
from slotwise.optimisation.limits import AnyLimits
from slotwise.simulation.attainment import Targets
from slotwise.simulation.running import DailySlots
from slotwise.simulation.scoring import MonthlyScores, Scores, monthly, score

SCORES = Step[tuple[Targets, Scores]](most_kept=6)
MONTHLY, PLANS = Step[MonthlyScores](most_kept=12), Step[Ints](most_kept=8)


def reused_monthly(
    paths: SamplePaths, slots: DailySlots, weights: tuple[float, ...], targets: Targets
) -> MonthlyScores:
    return paths.reused(MONTHLY, partial(monthly, paths, slots, weights, targets), slots, weights, targets)


def reused_score(paths: SamplePaths, slots: DailySlots, weights: tuple[float, ...], targets: Targets) -> Scores:
    """The slow measures do not depend on the targets."""
    made_for, scores = paths.reused(SCORES, lambda: (targets, score(paths, slots, weights, targets)), slots, weights)
    return scores if made_for == targets else replace(scores, **vars(reused_monthly(paths, slots, weights, targets)))


def reused_plan(paths: SamplePaths, limits: AnyLimits, weights: tuple[float, ...], progress: Progress) -> Ints:
    return paths.reused(PLANS, partial(least_wait_plan, paths, limits, weights, progress), limits, weights)
