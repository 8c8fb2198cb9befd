"""The first screen when the user has set out a plan: whether it reaches the target, when, and at what cost."""

import math
from collections.abc import Sequence

import numpy as np

from slotwise.calibration.actions.accounts import Outlay
from slotwise.commands.advice.concerns import too_many_overdue
from slotwise.commands.advice.measures import MEAN_WAIT, OVERDUE, WAITING, Measure
from slotwise.commands.advice.precision import Scale
from slotwise.commands.advice.reach import Reach
from slotwise.commands.results.outlook import Contribution, PlanEffect, PlannedSetting
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import capital, month, number, percent, signed
from slotwise.common.phrases import plural
from slotwise.core.targets import ListTarget
from slotwise.report.charts import Mark
from slotwise.report.first_screen.figures import label_of
from slotwise.report.layout import Bar, Bars, Figure
from slotwise.report.plan.words import cost_sentence, detail_of, name_of, only_placed, plan_named, points, what_it_takes
from slotwise.report.sentences.long_horizons import over_its_length
from slotwise.report.sentences.patients import leaves_many_unreached

WHOLE_PLAN = "The whole plan"


def _scale(effect: PlanEffect, measure: Measure) -> Scale:
    return Scale.of(
        measure.unit, measure.of(effect.results), np.nan_to_num(measure.gain(effect.no_change, effect.results))
    )


def _against_no_change(effect: PlanEffect, measure: Measure) -> str:
    before, after = (_scale(effect, measure).text(measure.of(own).mean) for own in (effect.no_change, effect.results))
    return f"{measure.phrase(after)}, {'as' if before == after else f'against {before}'} with no change"


def _reaching(result: RunResult, effect: PlanEffect, reach: Reach) -> str:
    """Whether the plan reaches its hardest target, and when."""
    plan, goal, horizon = plan_named(effect), reach.goal, result.horizon
    others = "" if reach.targets == 1 else f", and {plural(reach.targets - 1, 'other')},"
    if reach.is_met and reach.month in (None, horizon.start.astype("M8[M]")):
        return (
            f"{plan} meets the target of {goal.name}{others}{' throughout' * (reach.month is not None)}".rstrip(",")
            + "."
        )
    if reach.is_met:
        return f"{plan} reaches the target of {goal.name}{others} in {month(reach.month)}."
    is_of_the_list = isinstance(goal.target, ListTarget)
    due = goal.target.date_in(horizon.end) if isinstance(goal.target, ListTarget) else horizon.end
    target = f"the target of {goal.name} {'by' if is_of_the_list else 'up to'} {month(due)}"
    said = f"{plan} does not reach {target}"
    if reach.chance >= 0.5:
        said = f"{plan} may not reach {target}: the chance is {percent(math.floor(100 * reach.chance) / 100, 0)}"
    if reach.month is not None and (reach.month > due.astype("M8[M]") or not is_of_the_list):
        said += f". It is met from {month(reach.month)}"
    more = f" It misses {reach.missed:,} of the {reach.targets:,} targets." if reach.targets > 1 else ""
    return f"{said}.{more}"


def effect_headline(result: RunResult, effect: PlanEffect, reach: Reach | None) -> str:
    """The headline of a plan. Its subject is always the target; overdue follow-ups get a sentence of their own."""
    expected = f"xpect {_against_no_change(effect, reach.goal.measure if reach else WAITING)}."
    said = [f"{_reaching(result, effect, reach)} E{expected}" if reach else f"{plan_named(effect)}: e{expected}"]
    said.append(cost_sentence([effect], result.clinic.currency, over_its_length(result.horizon)))
    if effect.unplaced:
        said.append(only_placed(effect.unplaced))
    if too_many_overdue(effect.results, result.horizon):
        said.append(f"It leaves {_against_no_change(effect, OVERDUE)}.")
    return " ".join(said)


def effect_figures(result: RunResult, effect: PlanEffect, reach: Reach | None) -> list[Figure]:
    """The plan's figures with their ranges, each beside that with no change."""

    def figure(measure: Measure) -> Figure:
        scale, value = _scale(effect, measure), measure.of(effect.results)
        unchanged = f"{scale.text(measure.of(effect.no_change).mean)} with no change"
        return Figure(
            label_of(result, measure), scale.text(value.mean), "; ".join(filter(None, [scale.range(value), unchanged]))
        )

    wait = [] if leaves_many_unreached(result.comparison) else [MEAN_WAIT]
    measures = [
        *([reach.goal.measure] if reach else []),
        WAITING,
        *([OVERDUE] if effect.results.follow_ups else []),
        *wait,
    ]
    slots = Figure("Slots", number(effect.results.slots), f"{number(effect.no_change.slots)} with no change")
    return [*map(figure, list(dict.fromkeys(measures))[:3]), slots]


def added_together(parts: Sequence[Contribution]) -> Contribution:
    """Several contributions as one, which has the first one's name."""
    costs = [one.cost for one in parts if one.cost is not None]
    slots, follow_up_slots = np.array([[one.slots, one.follow_up_slots] for one in parts], dtype=float).T
    return Contribution(
        parts[0].part,
        min(one.start for one in parts),
        Outlay(slots, follow_up_slots, np.array(costs) if costs else None),
        waiting_change=sum(one.waiting_change for one in parts),
        within_target_change=sum(one.within_target_change for one in parts),
        follow_ups_change=sum(one.follow_ups_change for one in parts),
    )


def _bar(name: str, detail: str, one: Contribution, currency: str) -> Bar:
    share = "" if math.isnan(one.within_target_change) else f" ({points(one.within_target_change)})"
    value = signed(round(one.waiting_change)) + share
    return Bar(name, -one.waiting_change, value, what_it_takes(one, currency), name == WHOLE_PLAN, detail=detail)


def contribution_bars(parts: Sequence[tuple[Contribution, str]], currency: str, within: str, note: str = "") -> Bars:
    """A bar for the whole plan, and one for each part. Each comes with the lists that it is for, if there are many."""
    bars = []
    for place, (one, lists) in enumerate(parts, 1):
        name = capital(name_of(one)) if isinstance(one.part, PlannedSetting) else name_of(one)
        bars.append(_bar(f"{place}. {name}", ": ".join(filter(None, [lists, detail_of(one)])), one, currency))
    whole = [_bar(WHOLE_PLAN, "", added_together([one for one, _ in parts]), currency)] if len(parts) > 1 else []
    heading = f"Waiting at the end{f' (share {within.lower()})' if within else ''}"
    return Bars("What each action contributes", "Action", heading, "Cost", whole + bars, note=note, rows_in_terminal=12)


def what_else_helps(result: RunResult, reach: Reach | None) -> str:
    """A sentence on the lever that would help most on top of a plan that misses its target."""
    advice = result.advice
    if not (advice and (lead := advice.ranking.lead) and reach and not reach.is_met and result.baseline_is_planned):
        return ""
    if result.clinic.slots.extra:  # the levers were tried without the extra slots
        return ""
    measure = advice.ranking.measure
    return f"On top of the plan, {lead.as_subject} would give {measure.phrase(advice.text(measure, lead.results))}."


def start_marks(parts: Sequence[Contribution]) -> list[Mark]:
    """A mark for each day on which parts of the plan start, with their numbers among the bars."""
    marks = []
    for start in sorted({one.start for one in parts}):
        starting = {place: name_of(one) for place, one in enumerate(parts, 1) if one.start == start}
        marks.append(Mark(str(start), ", ".join(map(str, starting)), ", ".join(starting.values())))
    return marks
