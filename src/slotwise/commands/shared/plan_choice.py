"""The plan to advise: the least wait, unless that costs a target. Every command that looks ahead asks here."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache

import numpy as np

from slotwise.commands.results.comparison import PassedOver
from slotwise.commands.shared.objective import PlanObjective
from slotwise.common.arrays import Ints
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.estimates import estimate
from slotwise.optimisation.limits import AnyLimits
from slotwise.optimisation.sizing import chances, hardest_first, is_no_less_likely, stays_confident
from slotwise.simulation.attainment import attainment
from slotwise.simulation.scoring import MeanScores, Scores
from slotwise.simulation.simulate import reused_score


class PlanGoal(Enum):
    """What a candidate plan is made for: no change, the targets, or the least wait."""

    USUAL = auto()  # regular, or the plan in force
    AIMED = auto()  # at the targets
    LEAST_WAIT = auto()


def preferred_goal(
    scores: Callable[[PlanGoal], MeanScores],
    objective: PlanObjective,
    within_reach: Callable[[], bool] = lambda: True,
    may_stay: bool = True,
) -> PlanGoal:
    """Choose which candidate plan to advise.

    Of those that make no target less likely, it is the one with the least wait among those that meet them, or else
    among all.
    """

    def is_safe(kind: PlanGoal) -> bool:
        if not may_stay:
            return kind is not PlanGoal.USUAL
        return is_no_less_likely(scores(kind).margins, scores(PlanGoal.USUAL).margins)

    def meets(kind: PlanGoal) -> bool:
        return objective.is_met(scores(kind).margins)

    if is_safe(PlanGoal.LEAST_WAIT) and (meets(PlanGoal.LEAST_WAIT) or not within_reach()):
        return PlanGoal.LEAST_WAIT
    safe = list(filter(is_safe, PlanGoal))
    best = list(filter(meets, safe)) or safe
    if PlanGoal.LEAST_WAIT in best:
        return PlanGoal.LEAST_WAIT
    return min(best, key=lambda kind: scores(kind).weighted_access_days.mean())


def passed_over(least_wait: MeanScores, advised: MeanScores, objective: PlanObjective) -> PassedOver | None:
    """The target on which the plan with the least wait falls furthest behind the one advised."""
    own, other = (chances(scores.margins) for scores in (least_wait, advised))
    if not (own < other).any():
        return None
    worst = int(np.argmax(other - own))
    priority, target = [*objective.labels, ("all", "every target at once")][worst]
    return PassedOver(estimate(least_wait.attended_wait_days).mean, priority, target, own[worst], other[worst])


@dataclass(frozen=True, eq=False)
class ChosenPlan:
    """The plan to advise, and why the one with the least wait was not, if it was not."""

    plan: Ints
    passed_over: PassedOver | None
    scored: tuple[tuple[Ints, Scores], ...] = ()  # on the way, so that they need not be scored again


def choose_plan(
    model: ClinicModel,
    limits: AnyLimits,
    objective: PlanObjective,
    least_wait: Ints,
    aimed: Callable[[], Ints] | None,
) -> ChosenPlan:
    """Choose between no change, the plan with the `least_wait`, and the one `aimed` at the targets if there is one."""
    if not objective.targets:
        return ChosenPlan(least_wait, None)
    paths, may_stay = model.scoring, limits.allow(limits.baseline)
    scored: list[tuple[Ints, Scores]] = []

    @cache
    def plan(kind: PlanGoal) -> Ints:
        if kind is PlanGoal.AIMED and aimed:
            return aimed()
        return limits.baseline if kind is PlanGoal.USUAL else least_wait

    def scores(kind: PlanGoal) -> Scores:
        if not (same := [found for other, found in scored if np.array_equal(other, plan(kind))]):
            scored.append(
                (plan(kind), reused_score(paths, limits.slots(plan(kind)), objective.weights, objective.targets))
            )
        return same[0] if same else scored[-1][1]

    def within_reach() -> bool:
        """With the most slots that each day could have, which no plan can better."""
        parts, most = (
            hardest_first(paths, scores(PlanGoal.LEAST_WAIT).margins, objective.confidence),
            limits.slots(limits.upper),
        )
        return stays_confident(
            parts, lambda part: attainment(parts[part], most, objective.targets), objective.confidence
        )

    kind = preferred_goal(scores, objective, lambda: aimed is not None and within_reach(), may_stay)
    return ChosenPlan(plan(kind), passed_over(scores(PlanGoal.LEAST_WAIT), scores(kind), objective), tuple(scored))
