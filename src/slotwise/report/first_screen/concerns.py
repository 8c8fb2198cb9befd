"""What goes wrong for a clinic if nothing changes, the gravest first."""

import math
from dataclasses import dataclass

from slotwise.commands.shared.follow_ups import usually_overdue
from slotwise.commands.shared.result import Results, RunResult
from slotwise.core.targets import ListTarget
from slotwise.report.first_screen.measures import OVERDUE, WAITING, JudgedTarget, Measure, judged_targets
from slotwise.report.sentences.precision import Scale, Unit
from slotwise.report.sentences.warnings import NOTABLE, is_clearly_longer

TIMES_THE_USUAL, FEWEST_OVERDUE = 2, 20


@dataclass(frozen=True)
class Concern:
    measure: Measure
    people: float  # beyond what is allowed
    goal: JudgedTarget | None = None  # if it is a target


def least_likely_first(result: RunResult, outcome: Results) -> list[JudgedTarget]:
    """The least likely to be met first, and of equals the shares. One with nobody to judge is left out."""
    goals = (goal for goal in judged_targets(result.clinic) if not math.isnan(goal.effect(outcome).value.mean))
    return sorted(goals, key=lambda goal: (goal.effect(outcome).chance_met, goal.target.share is None))


def _judged(result: RunResult, goal: JudgedTarget) -> float:
    baseline = result.comparison.baseline
    if goal.priority is None:
        return baseline.totals.still_waiting.mean
    own = baseline.waits[goal.priority]
    return (own.still_waiting if isinstance(goal.target, ListTarget) else own.patients).mean


def _missed(result: RunResult, goal: JudgedTarget) -> Concern:
    """If its expected value would read as met, it is the chance that falls short."""
    measure, value = goal.measure, goal.effect(result.comparison.baseline.outcome).value
    shown = Scale.of(measure.unit, value).rounded(value.mean) / measure.unit.factor
    if measure.unit is Unit.SHARE:
        people, reads_as_missed = (goal.required - value.mean) * _judged(result, goal), shown < goal.required
    else:
        people, reads_as_missed = value.mean - goal.required, shown > goal.required
    return Concern(measure if reads_as_missed and people > 0 else goal.chance, people, goal)


def slots_short(result: RunResult) -> int:
    """With no change, where that makes the list grow by enough to notice; else 0."""
    comparison, totals = result.comparison, result.comparison.baseline.totals
    short = comparison.steady_slots - totals.slots
    grows = is_clearly_longer(comparison.backlog, totals.still_waiting.mean)
    return short if grows and short > NOTABLE * totals.slots and result.clinic.parameters.headroom == 1 else 0


def concerns_of(result: RunResult) -> list[Concern]:
    """Targets, and then growth. Overdue follow-ups go before those if they are more people."""
    outcome, confidence = result.comparison.baseline.outcome, result.clinic.settings.confidence
    missed = (goal for goal in least_likely_first(result, outcome) if goal.effect(outcome).chance_met < confidence)
    found = [_missed(result, goal) for goal in missed]
    if slots_short(result):
        found.append(Concern(WAITING, outcome.still_waiting.mean - result.comparison.backlog))
    if follow_ups := outcome.follow_ups:
        allowed = max(TIMES_THE_USUAL * usually_overdue(follow_ups, result.horizon), FEWEST_OVERDUE)
        if (late := follow_ups.overdue_at_end.mean - allowed) > 0:
            goes_first = all(late > other.people for other in found)
            found.insert(0 if goes_first else len(found), Concern(OVERDUE, late))
    return found
