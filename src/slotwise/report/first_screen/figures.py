"""The three or four figures under a headline."""

from dataclasses import dataclass

from slotwise.commands.shared.result import Results, RunResult
from slotwise.commands.size.result import SizeResult
from slotwise.common.display import number
from slotwise.report.first_screen.concerns import least_likely_first
from slotwise.report.first_screen.measures import MEAN_WAIT, OVERDUE, WAITING, Measure
from slotwise.report.first_screen.prognosis import Prognosis
from slotwise.report.layout import Figure
from slotwise.report.sentences.patients import leaves_many_unreached, some_go_unseen
from slotwise.report.sentences.precision import Scale
from slotwise.report.sentences.rota import moves

MOST_FIGURES = 4


def label_of(result: RunResult, measure: Measure) -> str:
    """Those who are never seen would lengthen the mean wait."""
    return f"{measure.label}, if seen" if measure == MEAN_WAIT and some_go_unseen(result.comparison) else measure.label


def _figure(result: RunResult, measure: Measure, outcome: Results, scale: Scale | None = None) -> Figure:
    value = measure.of(outcome)
    scale = scale or Scale.of(measure.unit, value)
    return Figure(label_of(result, measure), scale.text(value.mean), scale.range(value))


def _measures(result: RunResult, outcome: Results, first: list[Measure]) -> list[Measure]:
    """England's standard is shown only where it is in doubt."""
    goals = least_likely_first(result, outcome)[:1]
    if not result.clinic.targets:
        goals = [goal for goal in goals if goal.effect(outcome).chance_met < 1]
    wait = [] if leaves_many_unreached(result.comparison) else [MEAN_WAIT]
    overdue = [OVERDUE] if outcome.follow_ups else []
    return list(dict.fromkeys([WAITING, *(first or (goal.measure for goal in goals)), *wait, *overdue]))


def _never_reached(result: RunResult) -> Figure:
    people = result.comparison.baseline.totals.not_reached
    scale = Scale.of(WAITING.unit, people)
    return Figure("Never reached", scale.text(people.mean), scale.range(people))


def plan_figures(seen: Prognosis) -> list[Figure]:
    """With no change. Where the plan has other slots in all, its own figure stands beside each."""
    result, planned = seen.result, seen.as_planned

    def figure(measure: Measure) -> Figure:
        found = _figure(result, measure, seen.now, seen.scale(measure))
        if planned is None:
            return found
        return Figure(found.label, found.value, f"{seen.text(measure, planned)} as planned")

    headlined = [concern.goal.measure for concern in seen.concerns if concern.goal][:1]
    measures = _measures(result, seen.now, headlined)
    if seen.concerns and seen.concerns[0].measure == OVERDUE:
        measures.sort(key=lambda measure: measure != OVERDUE)
    found = list(map(figure, measures))
    found += [_never_reached(result)] if leaves_many_unreached(result.comparison) else []
    slots = Figure("Slots", number(seen.now.slots), f"for {number(result.comparison.demand)} referrals")
    return [*found, slots][:MOST_FIGURES]


@dataclass(frozen=True)
class SlotsHad:
    """Those to set a size against."""

    slots: int
    where: str


def slots_it_has(result: SizeResult) -> SlotsHad | None:
    fit, terms = result.clinic.fit, result.clinic.follow_ups
    if result.sessions:
        return SlotsHad(result.usual_slots, "in the timetable")
    if fit and fit.model.baseline.is_known and not (terms and terms.are_shared):
        return SlotsHad(fit.slots, "a year now")
    return None


def size_figures(result: SizeResult) -> list[Figure]:
    outcome, had = result.comparison.best.outcome, slots_it_has(result)
    slots = Figure("Slots", number(outcome.slots), f"{had.slots:,} {had.where}" if had else "")
    found = [_figure(result, measure, outcome) for measure in _measures(result, outcome, [])]
    if (own := result.own_follow_up_slots) is not None:
        found.insert(0, Figure("Follow-up slots needed", number(own)))
    return [slots, *found][:MOST_FIGURES]


def known_figures(result: RunResult) -> list[Figure]:
    """Under the plan, on referrals that are known."""
    comparison = result.comparison
    before, after = comparison.baseline.outcome, comparison.best.outcome

    def figure(measure: Measure) -> Figure:
        scale = Scale.of(measure.unit, measure.of(before), measure.gain(before, after))
        old, new = (scale.text(measure.of(outcome).mean) for outcome in (before, after))
        return Figure(label_of(result, measure), new, f"{old} with no change")

    found = [_never_reached(result) if leaves_many_unreached(comparison) else figure(MEAN_WAIT), figure(WAITING)]
    found.append(Figure("Slots moved", number(max(moves(result))), f"of {number(before.slots)}"))
    if targets := comparison.best.all_targets:
        found.append(Figure("Targets met", f"{sum(bool(one.met) for one in targets)} of {len(targets)}"))
    return [*found, *([figure(OVERDUE)] if after.follow_ups else [])][:MOST_FIGURES]
