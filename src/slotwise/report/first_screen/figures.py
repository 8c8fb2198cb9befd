"""The three or four figures under a headline."""

from dataclasses import dataclass

import numpy as np

from slotwise.commands.advice.advice import Advice
from slotwise.commands.advice.concerns import least_likely_first
from slotwise.commands.advice.measures import MEAN_WAIT, OVERDUE, WAITING, Measure
from slotwise.commands.advice.precision import Scale
from slotwise.commands.shared.horizons import years_in
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import number
from slotwise.model.results import Results
from slotwise.report.layout import Figure
from slotwise.report.sentences.long_horizons import over_its_length
from slotwise.report.sentences.patients import leaves_many_unreached, some_go_unseen
from slotwise.report.sentences.rota import moves

MOST_FIGURES = 4


def label_of(result: RunResult, measure: Measure) -> str:
    """A measure's label. The mean wait's says "if seen" where some never are, as they would lengthen it."""
    return f"{measure.label}, if seen" if measure == MEAN_WAIT and some_go_unseen(result.comparison) else measure.label


def _figure(result: RunResult, measure: Measure, results: Results, scale: Scale | None = None) -> Figure:
    value = measure.of(results)
    scale = scale or Scale.of(measure.unit, value)
    return Figure(label_of(result, measure), scale.text(value.mean), scale.range(value))


def _measures(result: RunResult, results: Results, first: list[Measure]) -> list[Measure]:
    """The measures to show, in order. England's standard is shown only where it is in doubt."""
    goals = least_likely_first(result.clinic, results)[:1]
    if not result.clinic.targets:
        goals = [goal for goal in goals if goal.attainment_in(results).chance_met < 1]
    wait = [] if leaves_many_unreached(result.comparison) else [MEAN_WAIT]
    overdue = [OVERDUE] if results.follow_ups else []
    return list(dict.fromkeys([WAITING, *(first or (goal.measure for goal in goals)), *wait, *overdue]))


def _never_reached(result: RunResult) -> Figure:
    people = result.comparison.baseline.totals.not_reached
    scale = Scale.of(WAITING.unit, people)
    return Figure("Never reached", scale.text(people.mean), scale.range(people))


def plan_figures(result: RunResult, advice: Advice) -> list[Figure]:
    """The figures of `plan`, with no change."""
    headlined = [concern.goal.measure for concern in advice.concerns if concern.goal][:1]
    measures = _measures(result, advice.baseline, headlined)
    if advice.concerns and advice.concerns[0].measure == OVERDUE:
        measures.sort(key=lambda measure: measure != OVERDUE)
    found = [_figure(result, measure, advice.baseline, advice.scale(measure)) for measure in measures]
    found += [_never_reached(result)] if leaves_many_unreached(result.comparison) else []
    slots = Figure("Slots", number(advice.baseline.slots), f"for {number(result.comparison.demand)} referrals")
    return [*found, slots][:MOST_FIGURES]


@dataclass(frozen=True)
class SlotsHad:
    """The slots that a clinic has now, to set beside those that `size` finds, and where they come from."""

    slots: int
    where: str


def slots_it_has(result: RunResult) -> SlotsHad | None:
    """The clinic's present slots, from its timetable or its export; None if neither shows them."""
    fit, terms = result.clinic.fit, result.clinic.follow_ups
    if result.sessions:
        return SlotsHad(result.usual_slots, "in the timetable")
    if fit and fit.model.baseline.is_known and not (terms and terms.are_shared):
        if over := over_its_length(result.horizon):
            return SlotsHad(round(fit.slots * years_in(result.horizon)), f"at today's rate{over}")
        return SlotsHad(fit.slots, "a year now")
    return None


def size_figures(result: RunResult) -> list[Figure]:
    """The figures of `size`: the slots, and how the clinic does with them."""
    results, had = result.results_shown, slots_it_has(result)
    slots = Figure("Slots", number(results.slots), f"{had.slots:,} {had.where}" if had else "")
    before = (result.outlook.no_change_results if result.outlook else None) or results

    def figure(measure: Measure) -> Figure:
        """Rounded as `plan` rounds it when it is given these slots, so that the two read the same."""
        change = float(np.nan_to_num(measure.gain(before, results)))
        return _figure(result, measure, results, Scale.of(measure.unit, measure.of(results), change))

    found = list(map(figure, _measures(result, results, [])))
    if (own := result.own_follow_up_slots) is not None and not result.sized_plan:
        found.insert(0, Figure("Follow-up slots needed", number(own)))
    return [slots, *found][:MOST_FIGURES]


def known_figures(result: RunResult) -> list[Figure]:
    """The figures of `solve` and `backtest`: under the plan, each beside that with no change."""
    comparison = result.comparison
    before, after = comparison.baseline.results, comparison.best.results

    def figure(measure: Measure) -> Figure:
        scale = Scale.of(measure.unit, measure.of(before), measure.gain(before, after))
        old, new = (scale.text(measure.of(results).mean) for results in (before, after))
        return Figure(label_of(result, measure), new, f"{old} with no change")

    found = [_never_reached(result) if leaves_many_unreached(comparison) else figure(MEAN_WAIT), figure(WAITING)]
    found.append(Figure("Slots moved", number(max(moves(result))), f"of {number(before.slots)}"))
    if targets := comparison.best.all_targets:
        found.append(Figure("Targets met", f"{sum(bool(one.met) for one in targets)} of {len(targets)}"))
    return [*found, *([figure(OVERDUE)] if after.follow_ups else [])][:MOST_FIGURES]
