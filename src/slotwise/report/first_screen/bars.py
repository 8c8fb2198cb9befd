"""The levers as ranked bars, each with its cost."""

from dataclasses import replace

from slotwise.commands.advice.advice import Advice
from slotwise.commands.advice.concerns import FEWEST_BEHIND
from slotwise.commands.advice.measures import MEAN_WAIT, OVERDUE, Measure
from slotwise.commands.advice.precision import Scale, Unit
from slotwise.commands.advice.ranking import RankedLever, least_gain
from slotwise.commands.results.levers import TriedLever
from slotwise.commands.results.sizing import Sizing
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import capital, money, number, percent
from slotwise.common.phrases import plural
from slotwise.model.estimates import Estimate
from slotwise.model.results import Results
from slotwise.report import sessions
from slotwise.report.first_screen.figures import label_of, slots_it_has
from slotwise.report.layout import Bar, Bars
from slotwise.report.sentences.long_horizons import over_its_length
from slotwise.report.sentences.rota import moves


def _more_slots(result: RunResult, slots: int, kind: str = "slot", length: float = 1) -> str:
    settings = result.clinic.settings
    said = plural(abs(slots), f"{'more' if slots >= 0 else 'fewer'} {kind}")
    if slots <= 0 or not settings.cost_per_attendance:
        return said
    return f"{said}, costing about {money(slots * length * settings.cost_per_attendance, settings.currency)}"


def _what_it_takes(result: RunResult, lever: TriedLever) -> str:
    if lever.takes:
        return lever.takes
    if lever.more_follow_up_slots and (played := result.comparison.follow_ups):
        return _more_slots(result, lever.more_follow_up_slots, "follow-up slot", played.length)
    if lever.more_slots or lever.results is not result.comparison.best.results:
        return _more_slots(result, lever.more_slots)
    if result.sessions:
        return f"{plural(len(sessions.changed(result)[0]), 'session')} moved"
    return f"{plural(moves(result)[0], 'slot')} moved"


def _to_follow_ups(advice: Advice, results: Results) -> list[str]:
    more = -OVERDUE.gain(advice.baseline, results)
    if more < FEWEST_BEHIND or advice.ranking.measure == OVERDUE:
        return []
    return [f"{Scale.of(Unit.PEOPLE, Estimate(more, 0, more)).text(more)} more follow-ups overdue"]


def _cost(result: RunResult, advice: Advice, ranked: RankedLever) -> str:
    parts = [_what_it_takes(result, ranked.lever), *_to_follow_ups(advice, ranked.lever.results)]
    if ranked.risks_a_target:
        parts.append("puts a target at risk")
    return "; ".join(parts)


def _bar(name: str, measure: Measure, scale: Scale, now: Results, results: Results, cost: str, leads: bool) -> Bar:
    """The bar for one scenario, whose length is its gain as that is shown."""
    before, after = measure.of(now).mean, measure.of(results).mean
    change = scale.rounded(after) - scale.rounded(before)
    value = f"{scale.text(after)} ({scale.difference(before, after)})" if abs(change) > 0 else scale.text(after)
    return Bar(capital(name), change if measure.unit is Unit.SHARE else -change, value, cost, leads)


def _full_length(measure: Measure, now: Results) -> float:
    return 2 * least_gain(measure, now) * measure.unit.factor


def _if_none_is_enough(result: RunResult, advice: Advice) -> str:
    """A note if no lever alone meets the target of the gravest concern."""
    if not (advice.concerns and (goal := advice.concerns[0].goal)):
        return ""
    chances = (goal.attainment_in(one.lever.results).chance_met for one in advice.ranking.levers if one.can_be_advised)
    if max(chances, default=0) >= (confidence := result.clinic.settings.confidence):
        return ""
    return f"None of these alone meets the target at {percent(confidence, 0)} confidence."


def lever_bars(result: RunResult, advice: Advice) -> Bars:
    """The bars of `plan`: no change, and then each lever with its effect and its cost."""
    ranking, measure = advice.ranking, advice.ranking.measure
    bars = [Bar("No change", 0, advice.text(measure))]
    for one in ranking.levers:
        lever, leads = one.lever, one.lever is ranking.lead
        bar = _bar(
            lever.name, measure, ranking.scale, advice.baseline, lever.results, _cost(result, advice, one), leads
        )
        bars.append(replace(bar, is_set_apart=not one.can_be_advised))
    return Bars(
        title="What each lever would do alone",
        name_heading="Lever",
        value_heading=label_of(result, measure),
        cost_heading="Cost",
        bars=bars,
        least_full_length=_full_length(measure, advice.baseline),
        note=_if_none_is_enough(result, advice),
    )


def strategy_bars(result: RunResult) -> Bars:
    """The bars of `solve` and `backtest`: each strategy's mean wait, and the slots that it moves."""
    comparison = result.comparison
    now, others = comparison.baseline.results, comparison.strategies[1:]
    scale = Scale.of(Unit.DAYS, now.attended_mean_days, MEAN_WAIT.gain(now, comparison.best.results))
    bars = [Bar("No change", 0, scale.text(now.attended_mean_days.mean))]
    for own in sorted(others, key=lambda own: own.results.attended_mean_days.mean):
        moved = f"{plural(max(own.totals.slots_added, own.totals.slots_removed), 'slot')} moved"
        cost = "Knowing the future" if own.name == "hindsight" else moved
        bars.append(_bar(own.name, MEAN_WAIT, scale, now, own.results, cost, own is comparison.best))
    headings = "Strategy", label_of(result, MEAN_WAIT), "Cost"
    return Bars("What each strategy does", *headings, bars, _full_length(MEAN_WAIT, now))


def size_bars(result: RunResult, size: Sizing) -> Bars:
    """The bars of `size`: the slots needed for each aim, beside those that the clinic has."""
    had, over = slots_it_has(result), over_its_length(result.horizon)
    needs = {
        "To meet the targets": size.flexed,
        "To meet the targets with no slot moved": None if size.flat == size.flexed else size.flat,
        "To stop the list growing": size.steady,
        "To meet the targets in the year after": None if over else size.sustained,  # one year's, among totals
    }
    bars = [
        Bar(name, slots, number(slots), leads=slots == size.recommended)
        for name, slots in needs.items()
        if slots is not None
    ]
    bars.sort(key=lambda bar: -bar.length)
    bars += [Bar(f"Slots {had.where}", had.slots, number(had.slots))] if had else []
    return Bars("How many slots", "Aim", f"Slots{over}", "", bars)
