"""Where the list is heading, and the one thing that would help most."""

import math

from slotwise.calibration.clinic import Origin
from slotwise.commands.plan.result import Action, Lever
from slotwise.commands.shared.result import Results, RunResult
from slotwise.commands.size.result import SizeResult
from slotwise.common.display import capital, number
from slotwise.common.phrases import plural
from slotwise.report.first_screen.concerns import Concern, least_likely_first, slots_short
from slotwise.report.first_screen.figures import slots_it_has
from slotwise.report.first_screen.measures import MEAN_WAIT, OVERDUE, WAITING, judged_targets
from slotwise.report.first_screen.prognosis import Prognosis
from slotwise.report.sentences.patients import about_the_targets
from slotwise.report.sentences.precision import Unit
from slotwise.report.sentences.sizing import size_headline
from slotwise.report.sentences.what_moves_do import what_moves_do
from slotwise.workdays.calendar import YEAR

WITH_MORE_SLOTS = (Action.EXTRA, Action.ADD, Action.KEEP_UP)
NONE_HELPS = "No lever tried does much for that."


def doing(result: RunResult, lever: Lever) -> str:
    """A lever, as the subject of a sentence."""
    slots = plural(lever.more_slots, "slot")
    return {
        Action.IN_TURN: "booking in turn",
        Action.MOVE: f"moving {'sessions' if result.sessions else 'slots'}",
        Action.EXTRA: f"buying {plural(lever.more_slots, 'extra slot')}",
        Action.ADD: f"adding {slots}",
        Action.KEEP_UP: f"adding {slots}",
        Action.FOLLOW_UP_SLOTS: f"adding {plural(lever.more_follow_up_slots, 'follow-up slot')}",
    }[lever.action]


def _the_list(seen: Prognosis) -> str:
    start, end = seen.result.comparison.backlog, seen.text(WAITING)
    if seen.result.clinic.origins.backlog is Origin.ASSUMED:
        return f"If it starts empty, the list is heading to about {end}"
    if end == seen.scale(WAITING).text(start) and not slots_short(seen.result):
        return f"The list should stay near {end}"
    return f"The list is heading from {start:,} to about {end}"


def _heading(seen: Prognosis, concern: Concern | None) -> str:
    if concern is None:
        days = seen.now.attended_mean_days.mean
        wait = MEAN_WAIT.phrase("under a day" if days < 1 and not seen.ranking.lead else seen.text(MEAN_WAIT))
        return f"{_the_list(seen)}." if math.isnan(days) else f"{_the_list(seen)}, with {wait}."
    measure, goal, follow_ups = concern.measure, concern.goal, seen.result.comparison.follow_ups
    if measure == OVERDUE and follow_ups:
        start = number(follow_ups.pending.overdue.sum())
        return f"Overdue follow-ups are heading from {start} to about {seen.text(OVERDUE)}."
    if goal is None:
        return f"{_the_list(seen)}, as the clinic is {plural(slots_short(seen.result), 'slot')} short."
    if measure == WAITING:
        return f"{_the_list(seen)}, against a target of {goal.required_text}."
    against = "" if measure == goal.chance else f" against a target of {goal.required_text}"
    return f"{_the_list(seen)}, with {measure.phrase(seen.text(measure))}{against}."


def _what_helps(seen: Prognosis, lead: Lever) -> str:
    ranking, subject = seen.ranking, doing(seen.result, lead)
    measure, value = ranking.measure, seen.text(ranking.measure, lead.outcome)
    if ranking.concern is None and lead is not ranking.levers[0].lever:
        return f"It needs no more slots, but {subject} would cut that to {value}."
    if measure.unit is Unit.PEOPLE:
        effect = f"leaving {measure.phrase(value)}"
    elif ranking.concern is None or ranking.concern is seen.concerns[0]:
        effect = f"{'lifting' if measure.unit is Unit.SHARE else 'cutting'} that to {value}"
    else:
        effect = f"giving {measure.phrase(value)}, not {seen.text(measure)}"
    return f"{capital(subject)} would help most, {effect}."


def _also_short(seen: Prognosis, lead: Lever | None) -> list[str]:
    """Unless that has been said, or is what the lever mends."""
    first, short = seen.concerns[0], slots_short(seen.result)
    is_said = first.measure == WAITING and first.goal is None
    if not short or is_said or (lead and lead.action in WITH_MORE_SLOTS):
        return []
    return [f"The clinic is also {plural(short, 'slot')} short."]


def _nothing_needed(seen: Prognosis) -> str:
    first, *others = judged_targets(seen.result.clinic)
    return f"No change is needed to meet {'the targets' if others else first.name}."


def _as_planned(seen: Prognosis, planned: Results) -> str:
    """On the gravest concern, or on a target that the plan itself puts in doubt."""
    confidence, more = seen.result.clinic.settings.confidence, planned.slots - seen.now.slots
    in_doubt = [
        goal for goal in least_likely_first(seen.result, planned) if goal.effect(planned).chance_met < confidence
    ]
    measure = in_doubt[0].measure if in_doubt and not seen.concerns else seen.ranking.measure
    slots = plural(abs(more), f"{'more' if more > 0 else 'fewer'} slot")
    return f"With the {slots} planned, expect {measure.phrase(seen.text(measure, planned))}."


def plan_headline(seen: Prognosis) -> str:
    lead, heading = seen.ranking.lead, _heading(seen, next(iter(seen.concerns), None))
    if planned := seen.as_planned:
        return f"{heading} {_as_planned(seen, planned)}"
    if seen.concerns:
        if lead and seen.ranking.concern is not seen.concerns[0]:
            return f"{heading} {NONE_HELPS} {_what_helps(seen, lead)}"
        return " ".join([heading, _what_helps(seen, lead) if lead else NONE_HELPS, *_also_short(seen, lead)])
    if lead:
        return f"{heading} {_what_helps(seen, lead)}"
    starts_empty = seen.result.clinic.origins.backlog is Origin.ASSUMED
    return f"{heading} {_nothing_needed(seen)}" if starts_empty else f"{_nothing_needed(seen)} {heading}"


def sized_headline(result: SizeResult) -> str:
    """With the slots that it has, where the horizon is a year."""
    had, sizing = slots_it_has(result), result.sizing
    if had is None or result.sessions or abs(result.horizon.calendar_days - YEAR) > 1:
        return size_headline(result)
    has_enough = sizing.reachable and sizing.recommended <= had.slots and result.own_follow_up_slots is None
    against = f"First visits fill {had.slots:,} a year now{', so no more are needed yet' if has_enough else ''}."
    return f"{size_headline(result)} {against}"


def known_headline(result: RunResult) -> str:
    """On referrals that are known. A shortage goes before what moving slots can do, and a target missed after it."""
    comparison, said = result.comparison, [what_moves_do(result)]
    if short := slots_short(result):
        ends = f"from {comparison.backlog:,} to {number(comparison.baseline.totals.still_waiting.mean)}"
        said.insert(0, f"The clinic is {plural(short, 'slot')} short, so the list grows {ends}.")
    if not all(target.met for target in comparison.best.all_targets):
        said += about_the_targets(result)[:1]
    return " ".join(said)
