"""The first screen of `size` when a plan of dated actions leads: phased, chosen from a table, or no change."""

from collections.abc import Sequence

from slotwise.commands.advice.measures import judged_targets
from slotwise.commands.results.sizing import Lacking, Reviewed, SizedKind, SizedPlan, Sizing, WithinReach
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import money, month, number, percent, sentence_list
from slotwise.common.phrases import plural
from slotwise.model.estimates import Estimate
from slotwise.reading.actions.rows import ActionRow
from slotwise.report.first_screen.plan import more_overdue
from slotwise.report.layout import Bar, Bars
from slotwise.report.plan.words import a_week, cost_sentence, targets_named
from slotwise.report.sentences.long_horizons import over_its_length
from slotwise.report.sentences.unconfirmed import cannot_be_told, meets

ACTIONS_NAMED = 5


def _the_targets(result: RunResult, sizing: Sizing) -> str:
    first, *others = judged_targets(result.clinic)
    return f"{'every target' if others else 'the target'} at {percent(sizing.confidence, 0)} confidence"


def _course(plan: SizedPlan) -> str:
    """How the slots a week go: at the start, at their peak, when the peak ends, and at the end."""
    first, last = plan.stretches[0], plan.stretches[-1]
    peak = max(plan.stretches, key=lambda one: one.slots_a_week)
    now = "" if plan.usual_a_week is None else f" (now {a_week(plan.usual_a_week)})"
    after_the_peak = plan.stretches[plan.stretches.index(peak) + 1 :][:1]
    later = [one for one in dict.fromkeys((peak, *after_the_peak, last)) if one is not first]
    then = [f"{a_week(one.slots_a_week)} from {month(one.start)}" for one in later]
    return sentence_list([f"{a_week(first.slots_a_week)} a week from {month(first.start)}{now}", *then])


def _phased(result: RunResult, sizing: Sizing, plan: SizedPlan) -> list[str]:
    slots = plural(sizing.phased or 0, "slot") + over_its_length(result.horizon)
    said = [
        f"Provide {slots}, in phases: {_course(plan)}.",
        f"That {meets(result.clinic)} {_the_targets(result, sizing)}.",
    ]
    if result.clinic.actions.rows:
        said.insert(1, "These slots include those of your actions, which are not enough alone.")
    if result.effect and result.effect.cost is not None:
        said.append(cost_sentence([result.effect], result.clinic.currency, ""))
    return said


def dates_within_reach(earliest: Sequence[WithinReach]) -> str:
    """The targets that are missed on their dates, each with the month by which it can be met."""
    return sentence_list([f"the target of {one.target} by {month(one.date)}" for one in earliest if one.date])


def without_more_slots(earliest: Sequence[WithinReach]) -> list[str]:
    """Sentences on when a plan meets the targets that it is late for, if it ever does."""
    said = [f"Without more slots, it meets {dates}."] if (dates := dates_within_reach(earliest)) else []
    never = [one.target for one in earliest if not one.date]
    if never:
        said.append(f"Without more slots, three more years would not meet the target of {sentence_list(never)}.")
    return said


def _what_is_lacking(lacking: Lacking) -> list[str]:
    said = ["More slots would not be enough either."]
    if lacking.slots is not None:
        said = [f"It lacks {plural(lacking.slots, 'slot')}, at up to {a_week(lacking.most_a_week or 0)} a week."]
    return [*said, *without_more_slots(lacking.earliest)]


def _chosen(result: RunResult, sizing: Sizing, plan: SizedPlan) -> list[str]:
    parts = result.effect.contributions if result.effect else ()
    taken = list(dict.fromkeys(one.part.name for one in parts if isinstance(one.part, ActionRow) and one.part.decide))
    has_others = any(isinstance(one.part, ActionRow) and not one.part.decide for one in parts)
    subject = "With your other actions, it" if taken and has_others else "It"
    over = over_its_length(result.horizon)
    cost = [cost_sentence([result.effect], result.clinic.currency, over, subject)] if result.effect else []
    names = (
        sentence_list([f"{'part of ' * (name in plan.in_part)}'{name}'" for name in taken])
        if len(taken) <= ACTIONS_NAMED
        else plural(len(taken), "action")
    )
    targets = _the_targets(result, sizing)
    if plan.lacking:
        nearest = [f"The nearest plan takes {names}."] if taken else []
        return [f"No choice of these actions meets {targets}.", *nearest, *cost, *_what_is_lacking(plan.lacking)]
    if taken:
        return [f"Take {names}: that is the cheapest way to meet {targets}.", *cost]
    if unknown := cannot_be_told(result.clinic):
        return [unknown, *cost]
    if any(isinstance(one.part, ActionRow) for one in parts):
        return [f"The actions that will happen anyway meet {targets}, so no more are needed.", *cost]
    return [f"No action is needed to meet {targets}."]


def _from_to(value: Estimate[float], currency: str | None = None) -> str:
    ends = (number(end) if currency is None else money(end or 0, currency) for end in (value.low, value.high))
    return " to ".join(ends)


def _if_reviewed(result: RunResult, reviewed: Reviewed) -> str:
    cost = f", costing {_from_to(reviewed.cost, result.clinic.currency)}" if reviewed.cost else ""
    return f"Corrected each {reviewed.every}, it is likely to come to {_from_to(reviewed.slots)} slots{cost}."


def sized_plan_headline(result: RunResult, sizing: Sizing, plan: SizedPlan) -> str:
    """The plan to follow, that it meets the targets or what it lacks, and what it costs."""
    if plan.kind is SizedKind.NO_CHANGE:
        enough = f"No change is needed: the clinic has slots to spare, and meets {_the_targets(result, sizing)}."
        return cannot_be_told(result.clinic) or enough
    said = (_phased if plan.kind is SizedKind.PHASED else _chosen)(result, sizing, plan)
    if (most := result.clinic.settings.max_capacity) is not None and (sizing.phased or 0) > most:
        said.append(f"It has {plural(sizing.phased or 0, 'slot')}, which is over the limit of {most:,}.")
    said += [_if_reviewed(result, plan.reviewed)] if plan.reviewed else []
    return " ".join([*said, *(more_overdue(result, result.effect) if result.effect else [])])


def stretch_bars(result: RunResult, sizing: Sizing, plan: SizedPlan) -> Bars:
    """The slots a week in each stretch of a phased plan, under those that the clinic has now."""
    bars = [Bar("Now", plan.usual_a_week, a_week(plan.usual_a_week))] if plan.usual_a_week is not None else []
    for one in plan.stretches:
        dates = f"{month(one.start)} to {month(one.end)}"
        bars.append(Bar(dates, one.slots_a_week, a_week(one.slots_a_week), leads=True))
    level = f"One level throughout would take {plural(sizing.recommended, 'slot')}." if sizing.reachable else ""
    names = [goal.dated_name for goal in judged_targets(result.clinic)]
    note = f"{targets_named(names)} {level}".strip() if len(names) > 1 else level
    return Bars("The phases", "Months", "Slots a week", "", bars, note=note, rows_in_terminal=12)
