"""The verdict in one line, with what was assumed; and the faults in a file that are themselves the headline."""

from slotwise.calibration.clinic import Clinic, Origin, judged_by
from slotwise.commands.advice.trust import Unsound, grade_of, why_unsound
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import percent, sentence_list
from slotwise.model.targets import EIGHTEEN_WEEKS, USUAL_TARGETS
from slotwise.reading.wait_end import WaitEnd
from slotwise.report.layout import VerdictLine
from slotwise.report.sentences.certainty import out_of_time
from slotwise.report.sentences.fitting import impossible_flows
from slotwise.report.sentences.verdict import HEADLINES, LOOK_AGAIN

STEADY = 0.005  # a year


def why_file_is_unsound(clinic: Clinic) -> str | None:
    """The headline for a file that is unsound, with what to mend; None if it is sound."""
    fit = clinic.fit
    match why_unsound(clinic, fit):
        case Unsound.MIXED_LISTS:
            return (
                "This file seems to mix several lists, and these figures fit none of them. Plan each list on its own."
            )
        case Unsound.IMPOSSIBLE_FLOWS if fit:
            return impossible_flows(fit)
    return None


def _referrals(trend: float, are_net: bool) -> str:
    name = "net additions" if are_net else "referrals"
    if abs(trend) < STEADY:
        return f"steady {name}"
    return f"{name} {'up' if trend > 0 else 'down'} {percent(max(abs(trend), 0.01), 0)} a year"


def _assumed(result: RunResult) -> list[str]:
    clinic, follow_ups, found = result.clinic, result.comparison.follow_ups, []
    if clinic.origins.backlog is Origin.ASSUMED:
        found.append("nobody waiting at the start")
    if follow_ups and follow_ups.pending.steady_first_visits is not None:
        found.append("no follow-up overdue at the start")
    if clinic.parameters.headroom > 1:
        found.append("slots to spare")
    elif clinic.origins.capacity in (Origin.FILE, Origin.SAVED):
        found.append("the clinic's recent slots")
    if result.forecast and not result.accuracy:
        found.append(_referrals(result.forecast.model.trend, clinic.demand.referrals.are_net_additions))
    if clinic.parameters.urgent_share and clinic.settings.urgent_share:
        found.append(f"{percent(clinic.parameters.urgent_share, 0)} urgent")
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
        return VerdictLine("mixed lists", f"The model has treated several lists as one.{assumed}")
    grade = grade_of(result.clinic)
    said = f"{HEADLINES[grade]}, {LOOK_AGAIN}" if grade == "poor" else HEADLINES[grade]
    return VerdictLine(grade, f"{said}.{assumed}", _part_of_the_wait(result))
