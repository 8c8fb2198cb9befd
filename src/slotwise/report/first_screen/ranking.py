"""The levers in order of what they would do for the gravest concern that any of them helps."""

from dataclasses import dataclass

import numpy as np

from slotwise.commands.plan.result import CLINICAL, Action, Lever, PlanResult
from slotwise.commands.shared.result import Results, RunResult
from slotwise.report.first_screen.concerns import Concern
from slotwise.report.first_screen.measures import MEAN_WAIT, Measure
from slotwise.report.sentences.precision import Scale, Unit

# A gain is worth a headline if it is at least so much, and so large a part of the value.
LEAST_GAIN = {Unit.SHARE: (0.02, 0), Unit.PEOPLE: (3, 0.05), Unit.DAYS: (1, 0.1)}
LESS_LIKELY = 0.1  # of a target's chance
FREE = (Action.IN_TURN, Action.MOVE)
FOR_FOLLOW_UPS = (Action.FOLLOW_UP_SLOTS, *CLINICAL)


@dataclass(frozen=True)
class Ranked:
    lever: Lever
    risks_a_target: bool

    @property
    def can_be_advised(self) -> bool:
        """Not if it helps some patients by failing others, nor if it is for clinicians to decide."""
        return not (self.risks_a_target or self.lever.action in CLINICAL)


@dataclass(frozen=True)
class Ranking:
    concern: Concern | None  # None if nothing goes wrong
    measure: Measure
    scale: Scale
    levers: list[Ranked]  # the best first, and any that cannot be advised last
    lead: Lever | None  # the one to take


def _changes_something(lever: Lever) -> bool:
    """5% of hardly any slots is none."""
    return lever.action is not Action.ADD or lever.more_slots > 0


def _risks_a_target(now: Results, lever: Lever) -> bool:
    pairs = zip(now.effects, lever.outcome.effects, strict=True)
    return any(old.chance_met - new.chance_met > LESS_LIKELY for old, new in pairs)


def _gain(measure: Measure, now: Results, lever: Lever) -> float:
    return float(np.nan_to_num(measure.gain(now, lever.outcome)))


def least_gain(measure: Measure, now: Results) -> float:
    least, part = LEAST_GAIN[measure.unit]
    return max(least, part * measure.of(now).mean)


def _is_worth_taking(measure: Measure, now: Results, lever: Lever) -> bool:
    return _gain(measure, now, lever) >= least_gain(measure, now)


def _ranking(result: RunResult, levers: list[Ranked], concern: Concern | None) -> Ranking:
    """Of levers whose results read alike, the easier comes first. With no concern, none that costs slots is needed."""
    now, measure = result.comparison.baseline.outcome, concern.measure if concern else MEAN_WAIT
    levers = [
        one for one in levers if one.lever.action not in FOR_FOLLOW_UPS or _is_worth_taking(measure, now, one.lever)
    ]
    worth_taking = [
        one.lever
        for one in levers
        if _is_worth_taking(measure, now, one.lever) and one.can_be_advised and (concern or one.lever.action in FREE)
    ]
    scale = Scale.of(measure.unit, measure.of(now), max((_gain(measure, now, one) for one in worth_taking), default=0))

    def place(one: Ranked) -> tuple[bool, float, int]:
        shown = np.nan_to_num(scale.rounded(measure.of(one.lever.outcome).mean))
        return (
            not one.can_be_advised,
            -shown if measure.unit is Unit.SHARE else shown,
            list(Action).index(one.lever.action),
        )

    ranked = sorted(levers, key=place)
    lead = next((one.lever for one in ranked if any(one.lever is other for other in worth_taking)), None)
    return Ranking(concern, measure, scale, ranked, lead)


def ranking_of(result: PlanResult, concerns: list[Concern]) -> Ranking:
    no_change, *others = result.levers
    tried = [Ranked(lever, _risks_a_target(no_change.outcome, lever)) for lever in others if _changes_something(lever)]
    rankings = [_ranking(result, tried, concern) for concern in concerns] or [_ranking(result, tried, None)]
    return next((one for one in rankings if one.lead), rankings[0])
