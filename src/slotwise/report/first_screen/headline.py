"""Where the list is heading, and the one thing that would help most."""

import math

from slotwise.calibration.clinic import Origin
from slotwise.commands.advice.advice import Advice
from slotwise.commands.advice.concerns import Concern, slots_short
from slotwise.commands.advice.measures import MEAN_WAIT, OVERDUE, WAITING, judged_targets
from slotwise.commands.advice.precision import Unit
from slotwise.commands.results.levers import Effort, TriedLever
from slotwise.commands.results.sizing import Sizing
from slotwise.commands.shared.actual_months import real_and_modelled
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import capital, number
from slotwise.common.phrases import plural
from slotwise.report.first_screen.figures import slots_it_has
from slotwise.report.sentences.certainty import model_against_real
from slotwise.report.sentences.patients import about_the_targets
from slotwise.report.sentences.sizing import size_headline
from slotwise.report.sentences.unconfirmed import cannot_be_told
from slotwise.report.sentences.what_moves_do import what_moves_do
from slotwise.workdays.calendar import YEAR

NONE_HELPS = "None of the changes that were tried helps much with that."


def _the_list(result: RunResult, advice: Advice) -> str:
    start, end = result.comparison.backlog, advice.text(WAITING)
    if result.clinic.origins.backlog is Origin.ASSUMED:
        return f"If it starts empty, the list is heading to about {end}"
    the_list = "The list" if result.clinic.origins.capacity is Origin.GIVEN else "With slots as they are, the list"
    if end == advice.scale(WAITING).text(start) and not slots_short(result.clinic, result.comparison):
        return f"{the_list} should stay near {end}"
    return f"{the_list} is heading from {start:,} to about {end}"


def _heading(result: RunResult, advice: Advice, concern: Concern | None) -> str:
    if concern is None:
        days = advice.baseline.attended_mean_days.mean
        wait = MEAN_WAIT.phrase("under a day" if days < 1 and not advice.ranking.lead else advice.text(MEAN_WAIT))
        return f"{_the_list(result, advice)}." if math.isnan(days) else f"{_the_list(result, advice)}, with {wait}."
    measure, goal, follow_ups = concern.measure, concern.goal, result.comparison.follow_ups
    if measure == OVERDUE and follow_ups:
        start = number(follow_ups.pending.overdue.sum())
        return f"Overdue follow-ups are heading from {start} to about {advice.text(OVERDUE)}."
    if goal is None:
        short = plural(slots_short(result.clinic, result.comparison), "slot")
        return f"{_the_list(result, advice)}, as the clinic is {short} short."
    if measure == WAITING:
        return f"{_the_list(result, advice)}, against a target of {goal.required_text}."
    against = "" if measure == goal.chance else f" against a target of {goal.required_text}"
    return f"{_the_list(result, advice)}, with {measure.phrase(advice.text(measure))}{against}."


def _what_helps(advice: Advice, lead: TriedLever, is_confirmed: bool = True) -> str:
    ranking, subject = advice.ranking, lead.as_subject
    measure, value = ranking.measure, advice.text(ranking.measure, lead.results)
    if ranking.concern is None and lead is not ranking.levers[0].lever:
        opening = f"It needs no more slots, but {subject}" if is_confirmed else capital(subject)
        return f"{opening} would cut that to {value}."
    if ranking.concern is not None and ranking.concern is not advice.concerns[0]:
        verb = "leave" if measure.unit is Unit.PEOPLE else "give"
        return f"{capital(subject)} would not reach that, but would {verb} {measure.phrase(value)}."
    # A few slots that leave the target missed are never advised, but may gain more than the lever that is.
    helps = f"{capital(subject)} would help{' most' if lead is ranking.levers[0].lever else ''}"
    if measure.unit is Unit.PEOPLE:
        return f"{helps}, leaving {measure.phrase(value)}."
    return f"{helps}, {'lifting' if measure.unit is Unit.SHARE else 'cutting'} that to {value}."


def _at_what_price(lead: TriedLever | None) -> list[str]:
    """A sentence on who would lose by the lever advised, if anyone would."""
    return [lead.caveat] if lead and lead.caveat else []


def _also_short(result: RunResult, advice: Advice, lead: TriedLever | None) -> list[str]:
    """A sentence that the clinic is short of slots too, unless that has been said or is what the lever mends."""
    first, short = advice.concerns[0], slots_short(result.clinic, result.comparison)
    is_said = first.measure == WAITING and first.goal is None
    if not short or is_said or (lead and Effort.NO_NEW_SLOTS < lead.effort < Effort.FOLLOW_UP_SLOTS):
        return []
    return [f"The clinic is also {plural(short, 'slot')} short."]


def _what_it_would_take(result: RunResult, advice: Advice, lead: TriedLever | None) -> list[str]:
    """A sentence on the slots that would meet the targets, unless the lever advised does."""
    confidence, needed = result.clinic.settings.confidence, advice.needed
    if needed is None or (lead and all(one.chance_met >= confidence for one in lead.results.attainment)):
        return []
    target = "the target" if len(advice.baseline.attainment) == 1 else "every target"
    if needed.slots is None:
        return [f"More slots alone would not meet {target}."]
    return [f"Meeting {target} reliably would take {plural(needed.slots, 'more slot')}."]


def _nothing_needed(result: RunResult) -> str:
    first, *others = judged_targets(result.clinic)
    return f"No change is needed to meet {'the targets' if others else first.name}."


def _also_overdue(result: RunResult, advice: Advice) -> list[str]:
    """A sentence on overdue follow-ups, if they are a concern but not the headline's subject."""
    return [_heading(result, advice, concern) for concern in advice.concerns[1:] if concern.measure == OVERDUE]


def plan_headline(result: RunResult, advice: Advice) -> str:
    """The headline of `plan`: where the list is heading, and the lever that helps most."""
    lead, heading = advice.ranking.lead, _heading(result, advice, next(iter(advice.concerns), None))
    if advice.concerns:
        takes = _what_it_would_take(result, advice, lead)
        helps = [_what_helps(advice, lead), *_at_what_price(lead)] if lead else [] if takes else [NONE_HELPS]
        return " ".join(
            [heading, *helps, *(takes or _also_short(result, advice, lead)), *_also_overdue(result, advice)]
        )
    unknown = cannot_be_told(result.clinic)
    if lead:
        cuts = _what_helps(advice, lead, is_confirmed=not unknown)
        return " ".join([heading, cuts, *_at_what_price(lead), *filter(None, [unknown])])
    return f"{heading} {unknown}" if unknown else f"{_nothing_needed(result)} {heading}"


def sized_headline(result: RunResult, sizing: Sizing) -> str:
    """The headline of `size`, with the slots that the clinic has now if the horizon is a year."""
    had = slots_it_has(result)
    if had is None or result.sessions or abs(result.horizon.calendar_days - YEAR) > 1:
        return size_headline(result, sizing)
    has_enough = sizing.reachable and sizing.recommended <= had.slots and result.own_follow_up_slots is None
    has_enough = has_enough and not cannot_be_told(result.clinic)
    against = f"First visits fill {had.slots:,} a year now{', so no more are needed yet' if has_enough else ''}."
    return f"{size_headline(result, sizing)} {against}"


def _against_the_real_list(result: RunResult) -> str | None:
    if (ends := real_and_modelled(result)) is None:
        return None
    return f"From {result.comparison.backlog:,} waiting, {model_against_real(*ends)}"


def known_headline(result: RunResult) -> str:
    """The headline of `solve` and `backtest`: any shortage, then what moving slots does, then any target missed.

    Where a back-test has the real list, how near the model came to it goes first instead.
    """
    comparison, said = result.comparison, [what_moves_do(result)]
    if against := _against_the_real_list(result):
        return " ".join([against, *said])
    if short := slots_short(result.clinic, result.comparison):
        ends = f"from {comparison.backlog:,} to {number(comparison.baseline.totals.still_waiting.mean)}"
        said.insert(0, f"The clinic is {plural(short, 'slot')} short, so the list grows {ends}.")
    if not all(target.met for target in comparison.best.all_targets):
        said += about_the_targets(result)[:1]
    return " ".join(said)
