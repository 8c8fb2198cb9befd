"""The first screen when the user has set out a plan: whether it reaches the target, when, and at what cost."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from slotwise.calibration.actions.accounts import Outlay
from slotwise.commands.advice.concerns import too_many_overdue, usually_overdue
from slotwise.commands.advice.measures import MEAN_WAIT, OVERDUE, WAITING, Measure
from slotwise.commands.advice.precision import Scale, Unit
from slotwise.commands.advice.reach import Reach
from slotwise.commands.results.outlook import Contribution, PlanEffect, PlannedSetting
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import NONE, capital, money, month, number, signed
from slotwise.common.phrases import plural
from slotwise.core.targets import ListTarget
from slotwise.model.estimates import Estimate
from slotwise.reading.actions.rows import IN_ALL, ActionRow, ActionType, Amount
from slotwise.report.charts import Mark
from slotwise.report.first_screen.figures import label_of
from slotwise.report.layout import Bar, Bars, Figure
from slotwise.report.plan.words import cost_sentence, detail_of, name_of, plan_named
from slotwise.report.sentences.long_horizons import over_its_length
from slotwise.report.sentences.patients import leaves_many_unreached
from slotwise.report.sentences.unconfirmed import cannot_be_told

WHOLE_PLAN, PER_PERSON = "The whole plan", "Cost per person fewer waiting"
EVEN_CHANCE = 0.5


def plan_figure(label: str, unit: Unit, no_change: Estimate[float], planned: Estimate[float]) -> Figure:
    """A plan's figure with its range, beside that with no change. Each is rounded to what is known of it."""
    change = float(np.nan_to_num(planned.mean - no_change.mean))
    before, after = (Scale.of(unit, value, change) for value in (no_change, planned))
    return Figure(label, after.text(planned.mean), after.range(planned), before.text(no_change.mean))


def _figure(result: RunResult, effect: PlanEffect, measure: Measure) -> Figure:
    return plan_figure(
        label_of(result, measure), measure.unit, measure.of(effect.no_change), measure.of(effect.results)
    )


def _against_no_change(result: RunResult, effect: PlanEffect, measure: Measure) -> str:
    figure = _figure(result, effect, measure)
    against = "as" if figure.value == figure.with_no_change else f"against {figure.with_no_change}"
    return f"{measure.phrase(figure.value)}, {against} with no change"


def _met(result: RunResult, reach: Reach) -> str:
    others = f", and {plural(reach.targets - 1, 'other')}" if reach.targets > 1 else ""
    if reach.month is None:
        return f"meets the target of {reach.goal.name}{others}."
    if reach.month == result.horizon.start.astype("M8[M]"):
        return f"meets the target of {reach.goal.name} throughout{others}."
    also = f", and meets {plural(reach.targets - 1, 'other')}" if others else ""
    return f"reaches the target of {reach.goal.name} in {month(reach.month)}{also}."


def _missed(result: RunResult, reach: Reach) -> str:
    goal, end = reach.goal, result.horizon.end
    due = goal.target.date_in(end) if isinstance(goal.target, ListTarget) else None
    target = f"the target of {goal.name} {f'by {month(due)}' if due else f'over the time to {month(end)}'}"
    said = [f"does not reach {target}."]
    if reach.chance >= EVEN_CHANCE:  # rounded down, so that it never reads as the confidence asked for
        said = [f"may not reach {target}: the chance is {math.floor(100 * reach.chance)}%."]
    if reach.month is not None and (due is None or reach.month > due.astype("M8[M]")):
        said.append(f"It gets there in {month(reach.month)}.")
    if reach.month is None and reach.for_a_time:
        first, last = map(month, reach.for_a_time)
        said.append(
            f"It meets it {f'in {first}' if first == last else f'from {first} to {last}'}, but then falls back."
        )
    if reach.targets > 1:
        said.append(f"It misses {reach.missed:,} of the {reach.targets:,} targets.")
    return " ".join(said)


def more_overdue(result: RunResult, effect: PlanEffect) -> list[str]:
    """A sentence on overdue follow-ups, if the plan leaves many, or many more than no change."""
    found, more = effect.results.follow_ups, -OVERDUE.gain(effect.no_change, effect.results)
    if found and (too_many_overdue(effect.results, result.horizon) or more > usually_overdue(found, result.horizon)):
        return [f"It leaves {_against_no_change(result, effect, OVERDUE)}."]
    return []


def effect_headline(result: RunResult, effect: PlanEffect, reach: Reach | None) -> str:
    """The headline of a plan. Its subject is always the target; overdue follow-ups get a sentence of their own."""
    unknown = reach and reach.is_met and cannot_be_told(result.clinic, "it meets the target")
    if reach and not unknown:
        reaching = _met(result, reach) if reach.is_met else _missed(result, reach)
        said = [f"{plan_named(effect)} {reaching}", f"Expect {_against_no_change(result, effect, reach.goal.measure)}."]
    else:
        said = [
            f"{plan_named(effect)} leaves {_against_no_change(result, effect, WAITING)}.",
            *([unknown] if unknown else []),
        ]
    said.append(cost_sentence([effect], result.clinic.currency, over_its_length(result.horizon)))
    return " ".join([*said, *more_overdue(result, effect)])


def effect_figures(result: RunResult, effect: PlanEffect, reach: Reach | None) -> list[Figure]:
    """The plan's figures with their ranges, each beside that with no change."""
    wait = [] if leaves_many_unreached(result.comparison) else [MEAN_WAIT]
    measures = [
        *([reach.goal.measure] if reach else []),
        WAITING,
        *([OVERDUE] if effect.results.follow_ups else []),
        *wait,
    ]
    slots = Figure("Slots", number(effect.results.slots), with_no_change=number(effect.no_change.slots))
    return [*(_figure(result, effect, measure) for measure in list(dict.fromkeys(measures))[:3]), slots]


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


def by_scheme(parts: Sequence[Contribution]) -> list[Contribution]:
    """The parts, with the rows of slots that share a name as one action: so many slots in all, over all their dates."""
    alike: dict[object, list[Contribution]] = {}
    for one in parts:
        is_slots = isinstance(one.part, ActionRow) and one.part.type is ActionType.SLOTS
        alike.setdefault((one.part.name, one.slots < 0) if is_slots else one, []).append(one)

    def joined(own: list[Contribution]) -> Contribution:
        whole, rows = added_together(own), [one.part for one in own if isinstance(one.part, ActionRow)]
        ends = [row.end for row in rows if row.end is not None]
        end = max(ends) if len(ends) == len(rows) else None
        return replace(whole, part=replace(rows[0], amount=Amount((whole.slots,), IN_ALL), start=whole.start, end=end))

    return [own[0] if len(own) == 1 else joined(own) for own in alike.values()]


def _columns(parts: Sequence[Contribution], currency: str, within: str) -> dict[str, Callable[[Contribution], str]]:
    """The figures to show beside each bar, by their headings. One that no part has is left out."""

    def amount(value: float | None) -> str:
        return NONE if value is None else money(value, currency)

    found: dict[str, Callable[[Contribution], str]] = {}
    if within:
        found[f"Change in % {within.lower()}"] = lambda one: signed(round(100 * one.within_target_change))
    if any(round(one.follow_ups_change) for one in parts):
        found["Change in follow-ups due"] = lambda one: signed(round(one.follow_ups_change))
    found["Cost"] = lambda one: "not given" if one.cost is None else amount(one.cost)
    if any(one.cost_per_person for one in parts):
        found[PER_PERSON] = lambda one: amount(one.cost_per_person)
    return found


def _whole_plan(bar: Callable[[str, str, Contribution], Bar], parts: list[Contribution], headings: list[str]) -> Bar:
    """The bar of all the parts. Its cost for each person leaves out the people credited to parts with no price."""
    whole = bar(WHOLE_PLAN, "", added_together(parts))
    if PER_PERSON not in headings:
        return whole
    priced = bar(WHOLE_PLAN, "", added_together([one for one in parts if one.cost is not None]))
    return replace(whole, more=(*whole.more[:-1], priced.more[-1]))


def contribution_bars(parts: Sequence[tuple[Contribution, str]], currency: str, within: str, note: str = "") -> Bars:
    """A bar for the whole plan, and one for each part. Each comes with the lists that it is for, if there are many."""
    each = [one for one, _ in parts]
    columns = _columns(each, currency, within)

    def bar(name: str, detail: str, one: Contribution) -> Bar:
        more, value = tuple(show(one) for show in columns.values()), signed(round(one.waiting_change))
        return Bar(name, -one.waiting_change, value, leads=name == WHOLE_PLAN, detail=detail, more=more)

    bars = [_whole_plan(bar, each, list(columns))] if len(parts) > 1 else []
    for place, (one, lists) in enumerate(parts, 1):
        name = capital(name_of(one)) if isinstance(one.part, PlannedSetting) else name_of(one)
        bars.append(bar(f"{place}. {name}", ": ".join(filter(None, [lists, detail_of(one)])), one))
    headings = "What each action contributes", "Action", "Change in waiting", ""
    return Bars(*headings, bars, note=note, more_headings=tuple(columns), rows_in_terminal=12)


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
