"""The levers as ranked bars, each with its cost."""

from slotwise.commands.plan.result import CLINICAL, Action, Lever
from slotwise.commands.shared.result import Outcome, RunResult, StrategyResult
from slotwise.commands.size.result import SizeResult
from slotwise.common.phrases import plural
from slotwise.report import sessions
from slotwise.report.display import money, number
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
    return f"{said}, about {money(slots * length * settings.cost_per_attendance, settings.currency)}"


def _what_it_takes(result: RunResult, lever: Lever) -> str:
    if lever.action is Action.IN_TURN:
        return "No more slots; some wait longer"
    if lever.action in CLINICAL:
        return "A clinical decision"
    if lever.action is Action.FOLLOW_UP_SLOTS and (played := result.comparison.follow_ups):
        return _more_slots(result, lever.more_follow_up_slots, "follow-up slot", played.length)
    if lever.action is not Action.MOVE or lever.more_slots:
        return _more_slots(result, lever.more_slots)
    if lever.outcome is not result.comparison.best.outcome:  # it was planned apart from the extra slots
        return "No more slots; a new rota"
    if result.sessions:
        return f"{plural(len(sessions.changed(result)[0]), 'session')} moved"
    return f"{plural(moves(result)[0], 'slot')} moved"


def _cost(seen: Prognosis, ranked: Ranked) -> str:
    parts = [_what_it_takes(seen.result, ranked.lever)]
    if ranked.more_overdue and seen.ranking.measure != OVERDUE:
        scale = Scale.of(Unit.PEOPLE, OVERDUE.of(seen.now), ranked.more_overdue)
        parts.append(f"{scale.text(ranked.more_overdue)} more follow-ups overdue")
    return "; ".join([*parts, *["puts a target at risk"] * ranked.risks_a_target])


def _bar(name: str, measure: Measure, scale: Scale, now: Outcome, outcome: Outcome, cost: str, leads: bool) -> Bar:
    """Its length is its gain, as that is shown."""
    before, after = measure.of(now).mean, measure.of(outcome).mean
    change = scale.rounded(after) - scale.rounded(before)
    value = scale.text(after) + f" ({scale.difference(before, after)})" * (abs(change) > 0)
    return Bar(name[0].upper() + name[1:], change if measure.unit is Unit.SHARE else -change, value, cost, leads)


def _full_length(measure: Measure, now: Outcome) -> float:
    return 2 * least_gain(measure, now) * measure.unit.factor


def lever_bars(seen: Prognosis) -> Bars:
    ranking, measure = seen.ranking, seen.ranking.measure
    bars = [Bar("No change", 0, seen.text(measure))]
    for one in ranking.levers:
        lever, cost = one.lever, _cost(seen, one)
        bars.append(_bar(lever.name, measure, ranking.scale, seen.now, lever.outcome, cost, lever is ranking.lead))
    return Bars(
        "What each lever would do alone",
        "Lever",
        label_of(seen.result, measure),
        "Cost",
        bars,
        _full_length(measure, seen.now),
    )


def strategy_bars(result: RunResult) -> Bars:
    comparison = result.comparison
    now, (regular, *others) = comparison.baseline.outcome, comparison.strategies
    scale = Scale.of(Unit.DAYS, now.attended_mean_days, MEAN_WAIT.gain(now, comparison.best.outcome))

    def bar(own: StrategyResult) -> Bar:
        moved = f"{plural(max(own.totals.slots_added, own.totals.slots_removed), 'slot')} moved"
        cost = "Knowing the future" if own.name == "hindsight" else moved * (own is not regular)
        return _bar(own.name, MEAN_WAIT, scale, now, own.outcome, cost, own is comparison.best)

    others.sort(key=lambda own: own.outcome.attended_mean_days.mean)
    bars = list(map(bar, [regular, *others]))
    return Bars(
        "What each strategy does", "Strategy", label_of(result, MEAN_WAIT), "Cost", bars, _full_length(MEAN_WAIT, now)
    )


def size_bars(result: SizeResult) -> Bars:
    size, had = result.sizing, slots_it_has(result)
    needs = {
        "To meet the targets": size.flexed,
        "To meet them with no slot moved": None if size.flat == size.flexed else size.flat,
        "To stop the list growing": size.steady,
        "To keep them met, a year": size.sustained,
    }
    bars = [
        Bar(name, slots, number(slots), leads=slots == size.recommended)
        for name, slots in needs.items()
        if slots is not None
    ]
    bars.sort(key=lambda bar: -bar.length)
    bars += [Bar(f"It has, {had.where}", had.slots, number(had.slots))] if had else []
    return Bars("How many slots", "Aim", "Slots", "", bars)
