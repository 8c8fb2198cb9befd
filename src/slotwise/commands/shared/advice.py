"""The plan to advise: the least wait, unless that costs a target. Every command that looks ahead asks here."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache

import numpy as np

from slotwise.clinic.prospects import Prospects
from slotwise.commands.shared.aim import Aim
from slotwise.commands.shared.result import PassedOver
from slotwise.commands.shared.reused import reused_score
from slotwise.common.arrays import Ints
from slotwise.planning.limits import AnyLimits
from slotwise.planning.sizing import chances, hardest_apart, is_no_less_likely, stays_confident
from slotwise.simulation.attainment import attainment
from slotwise.simulation.estimates import estimate
from slotwise.simulation.scoring import Means, Scores


class Kind(Enum):
    USUAL = auto()  # regular, or the plan in force
    AIMED = auto()  # at the targets
    LEAST_WAIT = auto()


def advised_kind(
    scores: Callable[[Kind], Means], aim: Aim, within_reach: Callable[[], bool] = lambda: True, may_stay: bool = True
) -> Kind:
    """Of the plans that make no target less likely: the least wait among those that meet them, or else among all."""

    def is_safe(kind: Kind) -> bool:
        if not may_stay:
            return kind is not Kind.USUAL
        return is_no_less_likely(scores(kind).margins, scores(Kind.USUAL).margins)

    def meets(kind: Kind) -> bool:
        return aim.is_met(scores(kind).margins)

    if is_safe(Kind.LEAST_WAIT) and (meets(Kind.LEAST_WAIT) or not within_reach()):
        return Kind.LEAST_WAIT
    safe = list(filter(is_safe, Kind))
    best = list(filter(meets, safe)) or safe
    if Kind.LEAST_WAIT in best:
        return Kind.LEAST_WAIT
    return min(best, key=lambda kind: scores(kind).weighted_access_days.mean())


def passed_over(least_wait: Means, advised: Means, aim: Aim) -> PassedOver | None:
    """The target on which the plan with the least wait falls furthest behind the one advised."""
    own, other = (chances(scores.margins) for scores in (least_wait, advised))
    if not (own < other).any():
        return None
    worst = int(np.argmax(other - own))
    priority, target = [*aim.labels, ("all", "every target at once")][worst]
    return PassedOver(estimate(least_wait.attended_wait_days).mean, priority, target, own[worst], other[worst])


@dataclass(frozen=True, eq=False)
class Advice:
    plan: Ints
    passed_over: PassedOver | None
    scored: tuple[tuple[Ints, Scores], ...] = ()  # on the way, so that they need not be scored again


def advise(
    prospects: Prospects, limits: AnyLimits, aim: Aim, least_wait: Ints, aimed: Callable[[], Ints] | None
) -> Advice:
    """Without `aimed`, the choice is between `least_wait` and no change."""
    if not aim.targets:
        return Advice(least_wait, None)
    futures, may_stay = prospects.scoring, limits.allow(limits.usual)
    scored: list[tuple[Ints, Scores]] = []

    @cache
    def plan(kind: Kind) -> Ints:
        if kind is Kind.AIMED and aimed:
            return aimed()
        return limits.usual if kind is Kind.USUAL else least_wait

    def scores(kind: Kind) -> Scores:
        if not (same := [found for other, found in scored if np.array_equal(other, plan(kind))]):
            scored.append((plan(kind), reused_score(futures, limits.slots(plan(kind)), aim.weights, aim.targets)))
        return same[0] if same else scored[-1][1]

    def within_reach() -> bool:
        """With the most slots that each day could have, which no plan can better."""
        parts, most = (
            hardest_apart(futures, scores(Kind.LEAST_WAIT).margins, aim.confidence),
            limits.slots(limits.upper),
        )
        return stays_confident(parts, lambda part: attainment(parts[part], most, aim.targets), aim.confidence)

    kind = advised_kind(scores, aim, lambda: aimed is not None and within_reach(), may_stay)
    return Advice(plan(kind), passed_over(scores(Kind.LEAST_WAIT), scores(kind), aim), tuple(scored))
