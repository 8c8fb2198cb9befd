"""Follow-ups: how many come due and are seen, and what that rests on."""

import numpy as np

from slotwise.calibration.follow_ups import USUAL_GAP, FollowUpSettings
from slotwise.commands.results.accuracy import FollowUpAccuracy
from slotwise.commands.results.levers import Effort
from slotwise.commands.results.sizing import FollowUpSizing
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import number, percent
from slotwise.common.phrases import plural
from slotwise.common.wording import setting
from slotwise.model.estimates import Estimate
from slotwise.model.follow_ups import FollowUps, ReturnPattern
from slotwise.model.results import FollowUpResult
from slotwise.reading.actions.rows import ActionRow
from slotwise.report.sentences.long_horizons import long_run_year
from slotwise.workdays.calendar import YEAR


def _ranged(value: Estimate[float]) -> str:
    low, high = number(value.low), number(value.high)
    return number(value.mean) + (f" ({low} to {high})" if low != high else "")


def in_weeks(days: float) -> str:
    """A length of time in words: in weeks, or in days if it is under two weeks."""
    return plural(days / 7, "week") if days >= 14 else plural(days, "day")


def what_a_visit_brings(returns: ReturnPattern) -> str:
    """A sentence on how many follow-ups a first visit brings, and how far apart."""
    return (
        f"Each first visit brings {number(returns.for_each_first, 1)} follow-ups in all, about "
        f"{in_weeks(returns.mean_gap)} apart."
    )


def follow_up_slots(result: RunResult, follow_ups: FollowUps) -> float:
    """The slots that follow-ups have of their own in the horizon, with any that actions add."""
    parts = result.effect.contributions if result.effect else ()
    by_actions = sum(one.follow_up_slots for one in parts if isinstance(one.part, ActionRow))
    return follow_ups.slots_a_day * result.horizon.usual_days + by_actions


def _flow(result: RunResult, follow_ups: FollowUps, found: FollowUpResult) -> list[str]:
    slots = "with a slot assumed for each"
    if follow_ups.are_shared:
        slots = "in slots shared with first visits"
    elif np.isfinite(follow_ups.slots_a_day):
        own = follow_up_slots(result, follow_ups)
        slots = f"in {plural(own, 'slot')} of their own"
        slots += " and more that the clinic is assumed to have" if round(found.seen.mean) > round(own) else ""
    start = number(follow_ups.pending.overdue.sum())
    said = [f"{_ranged(found.due)} come due and {number(found.seen.mean)} are seen, {slots}."]
    usual = number((result.comparison.baseline.follow_ups or found).overdue_at_end.mean)
    against = "" if usual == number(found.overdue_at_end.mean) else f", against {usual} if no slot moves"
    if (start, number(found.overdue_at_end.mean)) != ("0", "0"):
        said.append(f"The number overdue starts at {start} and ends at {_ranged(found.overdue_at_end)}{against}.")
    return said + [f"{number(found.left_unseen.mean)} miss theirs and do not rebook."] * (found.left_unseen.mean >= 0.5)


def has_last_years_slots(result: RunResult, terms: FollowUpSettings) -> bool:
    """Whether follow-ups were given the export's slots, as none were given or sized."""
    return terms.slots is None and not terms.are_shared and not result.sizing


def _assumed(result: RunResult, terms: FollowUpSettings, follow_ups: FollowUps) -> list[str]:
    settings, said = result.clinic.settings, []
    if (a_day := follow_ups.pending.steady_first_visits) is not None:
        said.append(
            f"The clinic is assumed to have been running steadily, at {plural(a_day * YEAR, 'first visit')} a year "
            "and with nobody overdue."
        )
    if terms.headroom > 1 and has_last_years_slots(result, terms):
        said.append(
            "The clinic has kept up, so the slots filled last year are only a lower bound, and "
            f"{percent(terms.headroom - 1, 0)} more are assumed. Give the real {setting('follow_up_slots')} before you "
            "cut any or add first visits."
        )
    if not (terms.fitted or settings.return_after):
        said.append(f"The gap is assumed: if it is not {USUAL_GAP}, give {setting('return_after')}.")
    matters = terms.are_shared or result.advice
    if matters and settings.follow_up_length is None:
        length = f"{percent(terms.length, 0)} of a first visit"
        said.append(f"A follow-up is assumed to take {length}: see {setting('follow_up_length')}.")
    return said


def _third_year(result: RunResult) -> list[str]:
    outcomes = [
        f"{number(lists.still_waiting_year_3.mean)} waiting and {number(lists.overdue_year_3.mean)} overdue "
        + (f"if you {lever.name}" if lever.effort is Effort.CLINICAL_DECISION else lever.name.replace("no", "with no"))
        for lever in result.levers
        if (lists := lever.long_run) and (not lever.scenario.actions or lever.effort is Effort.CLINICAL_DECISION)
    ]
    return [f"The {long_run_year(result.horizon)} ends with {'; '.join(outcomes)}."] if outcomes else []


def _tested(accuracy: FollowUpAccuracy) -> str:
    check = accuracy.due
    return (
        f"With the clinic keeping pace as before, {number(check.modelled)} were forecast to come due, and "
        f"{number(check.real)} did: out by {percent(check.error)}, against {percent(check.unchanged_error)} for "
        "last year's number."
    )


def _sized(size: FollowUpSizing, follow_ups: FollowUps) -> list[str]:
    slots = plural(size.sustained, "slot")
    if follow_ups.are_shared:
        slots = f"{number(size.sustained * follow_ups.length)} of the slots"
    said = [f"In the long run they need {slots} a year."]
    if size.last_year is not None and size.last_year < size.slots:
        overdue = number(size.overdue_with_last_years)
        said.append(f"With last year's {size.last_year:,}, {overdue} would be overdue at the end.")
    return said


def follow_up_headline(size: FollowUpSizing | None, follow_ups: FollowUps | None) -> str:
    """The sentence on the slots that follow-ups need, which ends the headline of `size`."""
    if size is None or follow_ups is None:
        return ""
    if follow_ups.are_shared:
        return (
            f" Follow-ups need {number(size.slots * follow_ups.length)} of the slots, for {size.slots:,} appointments."
        )
    return f" Follow-ups need {plural(size.slots, 'slot')} of their own."


def about_follow_ups(result: RunResult) -> list[str]:
    """Sentences on a run's follow-ups: how many come due and are seen, and what was assumed."""
    terms, follow_ups, found = result.clinic.follow_ups, result.comparison.follow_ups, result.comparison.best.follow_ups
    if not (terms and follow_ups and found):
        return []
    said = [*_flow(result, follow_ups, found), what_a_visit_brings(follow_ups.returns)]
    if result.sizing and result.sizing.follow_ups:
        said += _sized(result.sizing.follow_ups, follow_ups)
    if result.levers:
        said += _third_year(result)
    if result.follow_up_accuracy:
        said.append(_tested(result.follow_up_accuracy))
    return said + _assumed(result, terms, follow_ups)
