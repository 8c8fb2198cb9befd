"""The levers in order of what they would do for the gravest concern that any of them helps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slotwise.commands.advice.concerns import Concern
from slotwise.commands.advice.measures import MEAN_WAIT, OVERDUE, Measure
from slotwise.commands.advice.precision import Scale, Unit
from slotwise.commands.results.levers import Effort, TriedLever
from slotwise.model.results import Results

# A gain is worth a headline if it is at least so much, and so large a part of the value.
LEAST_GAIN = {Unit.SHARE: (0.02, 0), Unit.PEOPLE: (3, 0.05), Unit.DAYS: (1, 0.1)}
LESS_LIKELY = 0.1  # of a target's chance


@dataclass(frozen=True)
class RankedLever:
    """A lever that was tried, and whether it makes any target less likely to be met."""

    lever: TriedLever
    risks_a_target: bool
    is_a_token: bool = False  # an arbitrary few slots that leave a target missed: shown, but never the headline

    @property
    def can_be_advised(self) -> bool:
        """Whether it may be the headline: not if it helps some patients by failing others, nor if clinicians must
        decide.
        """
        return not (self.risks_a_target or self.lever.effort is Effort.CLINICAL_DECISION)


@dataclass(frozen=True)
class Ranking:
    """The levers in order of how much they help with one concern, and the one to advise."""

    concern: Concern | None  # None if nothing goes wrong
    measure: Measure
    scale: Scale
    levers: list[RankedLever]  # the best first, and any that cannot be advised last
    lead: TriedLever | None  # the one to take


def _changes_something(lever: TriedLever) -> bool:
    """Whether a lever changes anything: 5% of hardly any slots is none."""
    return lever.effort is not Effort.A_FEW_SLOTS or lever.more_slots > 0


def _risks_a_target(now: Results, lever: TriedLever) -> bool:
    pairs = zip(now.attainment, lever.results.attainment, strict=True)
    return any(old.chance_met - new.chance_met > LESS_LIKELY for old, new in pairs)


def _is_a_token(lever: TriedLever, confidence: float) -> bool:
    return lever.effort is Effort.A_FEW_SLOTS and any(one.chance_met < confidence for one in lever.results.attainment)


def _gain(measure: Measure, now: Results, lever: TriedLever) -> float:
    return float(np.nan_to_num(measure.gain(now, lever.results)))


def least_gain(measure: Measure, now: Results) -> float:
    """The smallest improvement in a measure that is worth a headline."""
    least, part = LEAST_GAIN[measure.unit]
    return max(least, part * measure.of(now).mean)


def _is_worth_taking(measure: Measure, now: Results, lever: TriedLever) -> bool:
    return _gain(measure, now, lever) >= least_gain(measure, now)


def _ranking(now: Results, levers: list[RankedLever], concern: Concern | None) -> Ranking:
    """Rank the levers for one concern.

    Of levers whose results read alike, the easier comes first. With no concern, none that costs slots is needed.
    """
    measure = concern.measure if concern else MEAN_WAIT
    levers = [
        one for one in levers if one.lever.effort < Effort.FOLLOW_UP_SLOTS or _is_worth_taking(measure, now, one.lever)
    ]
    worth_taking = [
        one.lever
        for one in levers
        if _is_worth_taking(measure, now, one.lever)
        and one.can_be_advised
        and not one.is_a_token
        and (concern or one.lever.effort is Effort.NO_NEW_SLOTS)
    ]
    scale = Scale.of(measure.unit, measure.of(now), max((_gain(measure, now, one) for one in worth_taking), default=0))

    def place(one: RankedLever) -> tuple[bool, float, int]:
        shown = np.nan_to_num(scale.rounded(measure.of(one.lever.results).mean))
        return (
            not one.can_be_advised,
            -shown if measure.unit is Unit.SHARE else shown,
            one.lever.effort,
        )

    ranked = sorted(levers, key=place)
    lead = next((one.lever for one in ranked if any(one.lever is other for other in worth_taking)), None)
    return Ranking(concern, measure, scale, ranked, lead)


def ranking_of(levers: Sequence[TriedLever], concerns: list[Concern], confidence: float) -> Ranking:
    """Rank the levers for the first concern that any of them helps; failing that, for the first concern.

    Overdue follow-ups count only if nothing else goes wrong, so that a few slots more cannot change the subject.
    """
    concerns = [one for one in concerns if one.measure != OVERDUE] or concerns
    baseline, *others = levers
    tried = [
        RankedLever(lever, _risks_a_target(baseline.results, lever), _is_a_token(lever, confidence))
        for lever in others
        if _changes_something(lever)
    ]
    rankings = [_ranking(baseline.results, tried, concern) for concern in concerns] or [
        _ranking(baseline.results, tried, None)
    ]
    return next((one for one in rankings if one.lead), rankings[0])
