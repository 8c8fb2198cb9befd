"""The verdict in one line, with what was assumed; and the verdicts that are themselves the headline."""

from slotwise.calibration.clinic import Clinic, Origin, judged_by
from slotwise.calibration.fitted import Fit
from slotwise.commands.advice.trust import Unreliable, grade_of, why_unreliable
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import month, number, percent, sentence_list
from slotwise.model.targets import EIGHTEEN_WEEKS, USUAL_TARGETS
from slotwise.reading.wait_end import WaitEnd
from slotwise.report.layout import VerdictLine
from slotwise.report.sentences.certainty import out_of_time
from slotwise.report.sentences.verdict import HEADLINES, brief_verdict, saved_verdict

STEADY = 0.005  # a year


def _poor(clinic: Clinic, fit: Fit) -> str:
    """The headline after a poor verdict, with the real list's change, which was counted and so still holds."""
    year = fit.model.known.last_year
    then, now = number(year.first.size), number(year.later[-1].size)
    counted = f"The real list went from {then} in {month(year.first.date)} to {now} in {month(fit.date)}."
    return f"{brief_verdict(fit, clinic.classes.names)} {counted}"


def why_not_to_trust(result: RunResult) -> str | None:
    """The headline for a model that cannot be relied on; None if it can."""
    clinic = result.clinic
    match why_unreliable(clinic, result.comparison):
        case Unreliable.MIXED_LISTS:
            return (
                "This file seems to mix several lists, and these figures fit none of them. Plan each list on its own."
            )
        case Unreliable.POOR_VERDICT if result.effect:
            return "The model forecast this clinic's past poorly, so do not rely on what follows."
        case Unreliable.POOR_VERDICT:
            return _poor(clinic, clinic.fit) if clinic.fit else saved_verdict(clinic)[0]
        case Unreliable.UNKNOWN_SLOTS:
            return "A queue would form on the slots assumed, but the clinic's real slots are not known."
    return None


def _referrals(trend: float) -> str:
    if abs(trend) < STEADY:
        return "steady referrals"
    return f"referrals {'up' if trend > 0 else 'down'} {percent(max(abs(trend), 0.01), 0)} a year"


def _assumed(result: RunResult) -> list[str]:
    clinic, follow_ups, found = result.clinic, result.comparison.follow_ups, []
    if clinic.origins.backlog is Origin.ASSUMED:
        found.append("nobody waiting at the start")
    if follow_ups and follow_ups.pending.steady_first_visits is not None:
        found.append("no follow-up overdue at the start")
    if clinic.parameters.headroom > 1:
        found.append("slots to spare")
    elif clinic.origins.capacity in (Origin.FILE, Origin.SAVED):
        found.append("the slots that it has had lately")
    if result.forecast and not result.accuracy:
        found.append(_referrals(result.forecast.model.trend))
    if result.advice and not clinic.targets:
        found.append(f"a target of {USUAL_TARGETS.lists[0][1]}")
    return found


def eighteen_weeks_caveat(wait_ends: WaitEnd) -> str:
    """What to say of an 18-week target, where the file's waits may end before treatment starts."""
    return {
        WaitEnd.FIRST_APPOINTMENT: "England's 18 weeks run to treatment; a first appointment is only the first part.",
        WaitEnd.UNKNOWN: "England's 18 weeks run to treatment; a first appointment would be only the first part.",
    }.get(wait_ends, "")


def _part_of_the_wait(result: RunResult) -> str:
    waits = [target.wait for _, target in judged_by(result.clinic).in_order]
    is_said = result.outlook and EIGHTEEN_WEEKS in waits
    return eighteen_weeks_caveat(result.clinic.demand.referrals.wait_ends) if is_said else ""


def trust_in(result: RunResult) -> VerdictLine:
    """The first screen's line on how far to trust the result, and what it assumes."""
    assumed = f" It assumes {sentence_list(items)}." if (items := _assumed(result)) else ""
    if result.solved:
        if result.solved.gap:
            return VerdictLine("the best found", f"{out_of_time(result.solved.gap)}{assumed}")
        return VerdictLine("proven best", f"The plan is proven best, but only for referrals known in advance.{assumed}")
    if result.clinic.demand.referrals.lists_are_mixed:
        return VerdictLine("mixed lists", f"The model takes several lists for one.{assumed}")
    grade = grade_of(result.clinic)
    return VerdictLine(grade, f"{HEADLINES[grade]}.{assumed}", _part_of_the_wait(result))
