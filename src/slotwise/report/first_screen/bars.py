"""The levers as ranked bars, each with its cost."""

from dataclasses import replace

from slotwise.commands.plan.result import CLINICAL, Action, Lever
from slotwise.commands.shared.follow_ups import FEWEST_BEHIND
from slotwise.commands.shared.result import Results, RunResult
from slotwise.commands.size.result import SizeResult
from slotwise.common.display import capital, money, number, percent
from slotwise.common.phrases import plural
from slotwise.model.estimates import Estimate
from slotwise.report import sessions
from slotwise.report.first_screen.figures import label_of, slots_it_has
from slotwise.report.first_screen.measures import MEAN_WAIT, OVERDUE, Measure
from slotwise.report.first_screen.prognosis import Prognosis
from slotwise.report.first_screen.ranking import Ranked, least_gain
from slotwise.report.layout import Bar, Bars
from slotwise.report.sentences.precision import Scale, Unit
from slotwise.report.sentences.rota import moves


def _more_slots(result: RunResult, slots: int, kind: str = "slot", length: float = 1) -> str:
    settings = result.clinic.settings
    said = plural(abs(slots), f"{'more' if slots >= 0 else 'fewer'} {kind}")
    if slots <= 0 or not settings.cost_per_attendance:
        return said
    return f"{said}, costing about {money(slots * length * settings.cost_per_attendance, settings.currency)}"


def _what_it_takes(result: RunResult, lever: Lever) -> str:
    if lever.action is Action.IN_TURN:
        return "No extra slots; some wait longer"
    if lever.action in CLINICAL:
        return "A clinical decision"
    if lever.action is Action.FOLLOW_UP_SLOTS and (played := result.comparison.follow_ups):
        return _more_slots(result, lever.more_follow_up_slots, "follow-up slot", played.length)
    if lever.action is not Action.MOVE or lever.more_slots:
        return _more_slots(result, lever.more_slots)
    if lever.outcome is not result.comparison.best.outcome:  # it was planned apart from the extra slots
        return "A new rota"
    if result.sessions:
        return f"{plural(len(sessions.changed(result)[0]), 'session')} moved"
    return f"{plural(moves(result)[0], 'slot')} moved"


def _to_follow_ups(seen: Prognosis, outcome: Results) -> list[str]:
    more = -OVERDUE.gain(seen.now, outcome)
    if more < FEWEST_BEHIND or seen.ranking.measure == OVERDUE:
        return []
    return [f"{Scale.of(Unit.PEOPLE, Estimate(more, 0, more)).text(more)} more follow-ups overdue"]


def _cost(seen: Prognosis, ranked: Ranked) -> str:
    parts = [_what_it_takes(seen.result, ranked.lever), *_to_follow_ups(seen, ranked.lever.outcome)]
    if ranked.risks_a_target:
        parts.append("puts a target at risk")
    return "; ".join(parts)


def _bar(name: str, measure: Measure, scale: Scale, now: Results, outcome: Results, cost: str, leads: bool) -> Bar:
    """Its length is its gain, as that is shown."""
    before, after = measure.of(now).mean, measure.of(outcome).mean
    change = scale.rounded(after) - scale.rounded(before)
    value = f"{scale.text(after)} ({scale.difference(before, after)})" if abs(change) > 0 else scale.text(after)
    return Bar(capital(name), change if measure.unit is Unit.SHARE else -change, value, cost, leads)


def _full_length(measure: Measure, now: Results) -> float:
    return 2 * least_gain(measure, now) * measure.unit.factor


def _if_none_is_enough(seen: Prognosis) -> str:
    """For the gravest concern's target."""
    if not (seen.concerns and (goal := seen.concerns[0].goal)):
        return ""
    chances = (goal.effect(one.lever.outcome).chance_met for one in seen.ranking.levers if one.can_be_advised)
    if max(chances, default=0) >= (confidence := seen.result.clinic.settings.confidence):
        return ""
    return f"None alone meets the target in {percent(confidence, 0)} of futures. Sizing finds the slots that would."


def lever_bars(seen: Prognosis) -> Bars:
    ranking, measure = seen.ranking, seen.ranking.measure
    bars = [Bar("No change", 0, seen.text(measure))]
    if planned := seen.as_planned:
        cost = "; ".join([_more_slots(seen.result, planned.slots - seen.now.slots), *_to_follow_ups(seen, planned)])
        bars.append(_bar("as planned", measure, ranking.scale, seen.now, planned, cost, leads=True))
    for one in ranking.levers:
        lever, leads = one.lever, one.lever is ranking.lead and not planned
        bar = _bar(lever.name, measure, ranking.scale, seen.now, lever.outcome, _cost(seen, one), leads)
        bars.append(replace(bar, is_set_apart=not one.can_be_advised))
    return Bars(
        title="What each lever would do alone",
        name_heading="Lever",
        value_heading=label_of(seen.result, measure),
        cost_heading="Cost",
        bars=bars,
        least_full_length=_full_length(measure, seen.now),
        note=_if_none_is_enough(seen),
    )


def strategy_bars(result: RunResult) -> Bars:
    comparison = result.comparison
    now, others = comparison.baseline.outcome, comparison.strategies[1:]
    scale = Scale.of(Unit.DAYS, now.attended_mean_days, MEAN_WAIT.gain(now, comparison.best.outcome))
    bars = [Bar("No change", 0, scale.text(now.attended_mean_days.mean))]
    for own in sorted(others, key=lambda own: own.outcome.attended_mean_days.mean):
        moved = f"{plural(max(own.totals.slots_added, own.totals.slots_removed), 'slot')} moved"
        cost = "Knowing the future" if own.name == "hindsight" else moved
        bars.append(_bar(own.name, MEAN_WAIT, scale, now, own.outcome, cost, own is comparison.best))
    headings = "Strategy", label_of(result, MEAN_WAIT), "Cost"
    return Bars("What each strategy does", *headings, bars, _full_length(MEAN_WAIT, now))


def size_bars(result: SizeResult) -> Bars:
    size, had = result.sizing, slots_it_has(result)
    needs = {
        "To meet the targets": size.flexed,
        "To meet the targets with no slot moved": None if size.flat == size.flexed else size.flat,
        "To stop the list growing": size.steady,
        "To meet the targets in each later year": size.sustained,
    }
    bars = [
        Bar(name, slots, number(slots), leads=slots == size.recommended)
        for name, slots in needs.items()
        if slots is not None
    ]
    bars.sort(key=lambda bar: -bar.length)
    bars += [Bar(f"Slots {had.where}", had.slots, number(had.slots))] if had else []
    return Bars("How many slots", "Aim", "Slots", "", bars)
