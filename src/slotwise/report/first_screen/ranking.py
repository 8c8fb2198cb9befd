"""The levers in order of what they would do for the gravest concern that any of them helps."""

from dataclasses import dataclass

import numpy as np

from slotwise.commands.plan.result import CLINICAL, Action, Lever
from slotwise.commands.shared.follow_ups import usually_overdue
from slotwise.commands.shared.result import Outcome, RunResult
from slotwise.report.first_screen.concerns import Concern
from slotwise.report.first_screen.measures import MEAN_WAIT, OVERDUE, Measure
from slotwise.report.sentences.precision import Scale, Unit

# A gain is worth a headline if it is at least so much, and so large a part of the value.
LEAST_GAIN = {Unit.SHARE: (0.02, 0), Unit.PEOPLE: (3, 0.05), Unit.DAYS: (1, 0.1)}
LESS_LIKELY = 0.1  # of a target's chance
FREE = (Action.IN_TURN, Action.MOVE)
FOR_FOLLOW_UPS = (Action.FOLLOW_UP_SLOTS, *CLINICAL)


@dataclass(frozen=True)
class Ranked:
    lever: Lever
    more_overdue: float  # follow-ups, if enough to notice
    risks_a_target: bool

    @property
    def is_at_a_loss(self) -> bool:
        """It helps some patients only by failing others."""
        return self.risks_a_target or (self.lever.action is Action.TURN_SLOTS and self.more_overdue > 0)


@dataclass(frozen=True)
class Ranking:
    concern: Concern | None  # None if nothing goes wrong
    measure: Measure
    scale: Scale
    levers: list[Ranked]  # the best first, and any that are at a loss last
    lead: Lever | None  # the one to take


def _with_its_harms(result: RunResult, lever: Lever) -> Ranked:
    now, more = result.comparison.baseline.outcome, 0.0
    if now.follow_ups and -OVERDUE.gain(now, lever.outcome) > usually_overdue(now.follow_ups, result.horizon):
        more = -OVERDUE.gain(now, lever.outcome)
    pairs = zip(now.effects, lever.outcome.effects, strict=True)
    return Ranked(lever, more, any(old.chance_met - new.chance_met > LESS_LIKELY for old, new in pairs))


def _gain(measure: Measure, now: Outcome, lever: Lever) -> float:
    return float(np.nan_to_num(measure.gain(now, lever.outcome)))


def least_gain(measure: Measure, now: Outcome) -> float:
    least, part = LEAST_GAIN[measure.unit]
    return max(least, part * measure.of(now).mean)


def _is_worth_taking(measure: Measure, now: Outcome, lever: Lever) -> bool:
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
        if _is_worth_taking(measure, now, one.lever) and not one.is_at_a_loss and (concern or one.lever.action in FREE)
    ]
    scale = Scale.of(measure.unit, measure.of(now), max((_gain(measure, now, one) for one in worth_taking), default=0))

    def place(one: Ranked) -> tuple[bool, float, int]:
        shown = np.nan_to_num(scale.rounded(measure.of(one.lever.outcome).mean))
        return one.is_at_a_loss, -shown if measure.unit is Unit.SHARE else shown, list(Action).index(one.lever.action)

    ranked = sorted(levers, key=place)
    lead = next((one.lever for one in ranked if any(one.lever is other for other in worth_taking)), None)
    return Ranking(concern, measure, scale, ranked, lead)


def ranking_of(result: RunResult, levers: tuple[Lever, ...], concerns: list[Concern]) -> Ranking:
    tried = [_with_its_harms(result, lever) for lever in levers if lever.action is not Action.NO_CHANGE]
    rankings = [_ranking(result, tried, concern) for concern in concerns] or [_ranking(result, tried, None)]
    return next((one for one in rankings if one.lead), rankings[0])
