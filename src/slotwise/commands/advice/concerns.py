"""What goes wrong for a clinic if nothing changes, the gravest first."""

import math
from dataclasses import dataclass

from slotwise.calibration.clinic import Clinic
from slotwise.commands.advice.measures import OVERDUE, WAITING, JudgedTarget, Measure, judged_targets
from slotwise.commands.advice.precision import Scale, Unit
from slotwise.commands.results.comparison import Comparison
from slotwise.core.targets import ListTarget
from slotwise.model.results import FollowUpResult, Results
from slotwise.workdays.horizon import Horizon

NOTABLE = 0.005  # of the slots
CLEAR, FEWEST_MORE = 0.1, 10  # a change in a list or a wait, and in people
DAYS_BEHIND = 7  # people come due unevenly, so a clinic that keeps up still has some days' worth waiting
FEWEST_BEHIND = 5
TIMES_THE_USUAL, FEWEST_OVERDUE = 2, 20


@dataclass(frozen=True)
class Concern:
    """Something that goes wrong with no change: the measure that shows it, and how many people it affects."""

    measure: Measure
    people: float  # beyond what is allowed
    goal: JudgedTarget | None = None  # if it is a target


def least_likely_first(clinic: Clinic, results: Results) -> list[JudgedTarget]:
    """The clinic's targets, the least likely to be met first, and of equals the shares. One with nobody to judge is
    left out.
    """
    goals = (goal for goal in judged_targets(clinic) if not math.isnan(goal.attainment_in(results).value.mean))
    return sorted(goals, key=lambda goal: (goal.attainment_in(results).chance_met, goal.target.share is None))


def _judged(comparison: Comparison, goal: JudgedTarget) -> float:
    baseline = comparison.baseline
    if goal.priority is None:
        return baseline.totals.still_waiting.mean
    own = baseline.waits[goal.priority]
    return (own.still_waiting if isinstance(goal.target, ListTarget) else own.patients).mean


def _missed(comparison: Comparison, goal: JudgedTarget) -> Concern:
    """The concern for a missed target. If its expected value would read as met, it is the chance that falls short."""
    measure, value = goal.measure, goal.attainment_in(comparison.baseline.results).value
    shown = Scale.of(measure.unit, value).rounded(value.mean) / measure.unit.factor
    if measure.unit is Unit.SHARE:
        people, reads_as_missed = (goal.required - value.mean) * _judged(comparison, goal), shown < goal.required
    else:
        people, reads_as_missed = value.mean - goal.required, shown > goal.required
    return Concern(measure if reads_as_missed and people > 0 else goal.chance, people, goal)


def slots_short(clinic: Clinic, comparison: Comparison) -> int:
    """How many slots the clinic lacks to keep its list steady; 0 if the list does not grow by enough to notice."""
    totals = comparison.baseline.totals
    short = comparison.steady_slots - totals.slots
    grows = is_clearly_longer(comparison.backlog, totals.still_waiting.mean)
    return short if grows and short > NOTABLE * totals.slots and clinic.parameters.headroom == 1 else 0


def concerns_of(clinic: Clinic, horizon: Horizon, comparison: Comparison) -> list[Concern]:
    """What goes wrong in the baseline, in order: missed targets, a growing list, and overdue follow-ups."""
    results, confidence = comparison.baseline.results, clinic.settings.confidence
    missed = (
        goal for goal in least_likely_first(clinic, results) if goal.attainment_in(results).chance_met < confidence
    )
    found = [_missed(comparison, goal) for goal in missed]
    if slots_short(clinic, comparison):
        found.append(Concern(WAITING, results.still_waiting.mean - comparison.backlog))
    late = too_many_overdue(results, horizon)
    return [*found, Concern(OVERDUE, late)] if late else found


def too_many_overdue(results: Results, horizon: Horizon) -> float:
    """How many more follow-ups are overdue at the end than is worth a mention; 0 if they are fewer."""
    if (follow_ups := results.follow_ups) is None:
        return 0
    allowed = max(TIMES_THE_USUAL * usually_overdue(follow_ups, horizon), FEWEST_OVERDUE)
    return max(follow_ups.overdue_at_end.mean - allowed, 0)


def is_clearly_longer(before: float, after: float) -> bool:
    """Whether a list has grown by enough to mention, both as a share and in people."""
    return after - before > max(CLEAR * before, FEWEST_MORE)


def usually_overdue(found: FollowUpResult, horizon: Horizon) -> float:
    """The most overdue follow-ups that a clinic which keeps up would have."""
    return max(DAYS_BEHIND * found.due.mean / horizon.calendar_days, FEWEST_BEHIND)
