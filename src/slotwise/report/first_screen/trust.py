"""The verdict in one line, with what was assumed; and the verdicts that are themselves the headline."""

from slotwise.calibration.clinic import Clinic, Origin
from slotwise.calibration.fitted import Fit
from slotwise.calibration.fitting.verdict import Grade
from slotwise.commands.backtest.result import BacktestResult
from slotwise.commands.plan.result import PlanResult
from slotwise.commands.shared.result import ForecastRun, RunResult
from slotwise.commands.shared.verdicts import USUAL_TARGETS
from slotwise.commands.solve.result import SolveResult
from slotwise.common.display import month, number, percent, sentence_list
from slotwise.report.layout import VerdictLine
from slotwise.report.sentences.certainty import out_of_time
from slotwise.report.sentences.verdict import HEADLINES, brief_verdict, saved_verdict

QUEUE_DAYS = 4  # beyond a lead time: more than weekends and holidays add
STEADY = 0.005  # a year


def _grade(clinic: Clinic) -> Grade:
    if clinic.fit:
        return clinic.fit.grade
    saved = clinic.settings.fitted
    return saved.grade if saved and clinic.origins.are_partly_saved else "untested"


def _outgrows_assumed_slots(result: RunResult) -> bool:
    parameters, waits = result.clinic.parameters, result.comparison.best.waits
    queue_days = (own.attended_mean_days.mean - parameters.lead(m).days for m, own in enumerate(waits))
    return parameters.headroom > 1 and any(days > QUEUE_DAYS for days in queue_days)


def _poor(clinic: Clinic, fit: Fit) -> str:
    """With what was counted, which still holds."""
    year = fit.model.known.last_year
    then, now = number(year.first.size), number(year.later[-1].size)
    counted = f"The real list went from {then} in {month(year.first.date)} to {now} in {month(fit.date)}."
    return f"{brief_verdict(fit, clinic.classes.names)} {counted}"


def why_not_to_trust(result: RunResult) -> str | None:
    clinic = result.clinic
    if isinstance(result, SolveResult):
        return None
    if clinic.demand.referrals.lists_are_mixed:
        return "This file seems to mix several lists, and these figures fit none of them. Plan each list on its own."
    if _grade(clinic) == "poor":
        return _poor(clinic, clinic.fit) if clinic.fit else saved_verdict(clinic)[0]
    if _outgrows_assumed_slots(result):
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
    if isinstance(result, ForecastRun) and not isinstance(result, BacktestResult):
        found.append(_referrals(result.forecast.model.trend))
    if isinstance(result, PlanResult) and not clinic.targets:
        found.append(f"a target of {USUAL_TARGETS.lists[0][1]}")
    return found


def trust_in(result: RunResult) -> VerdictLine:
    assumed = f" It assumes {sentence_list(items)}." if (items := _assumed(result)) else ""
    if isinstance(result, SolveResult):
        if result.gap:
            return VerdictLine("the best found", f"{out_of_time(result.gap)}{assumed}")
        return VerdictLine("proven best", f"The plan is proven best, but only for referrals known in advance.{assumed}")
    if result.clinic.demand.referrals.lists_are_mixed:
        return VerdictLine("mixed lists", f"The model takes several lists for one.{assumed}")
    grade = _grade(result.clinic)
    return VerdictLine(grade, f"{HEADLINES[grade]}.{assumed}")
