"""Where follow-ups fall behind, and where an export cannot show them whole."""

from slotwise.calibration.fitted import Fit
from slotwise.calibration.fitting.gaps import LatenessBasis
from slotwise.calibration.fitting.returns import ReturnsFit
from slotwise.calibration.follow_ups import FollowUpSettings
from slotwise.commands.advice.concerns import usually_overdue
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import number
from slotwise.common.phrases import plural
from slotwise.common.wording import setting
from slotwise.model.follow_ups import FollowUps
from slotwise.model.parameters import DAYS_A_MONTH
from slotwise.report.sentences.follow_ups import follow_up_slots, has_last_years_slots, in_weeks

AGAINST: dict[LatenessBasis, str] = {
    "due dates": "by their due dates",
    "gap given": "by the gap given",
    "quickest months": "judging by the clinic's quickest months",
}
NOTABLY_YOUNG, NOTABLY_FEWER, NOTABLY_MORE = 0.05, 0.9, 1.03


def fit_caveats(fit: Fit, fitted: ReturnsFit) -> list[str]:
    """Warnings about an export's follow-ups: that they are late, or that the record cannot show them whole."""
    said = []
    if fitted.days_late:
        said.append(
            f"Follow-ups are being seen about {in_weeks(fitted.days_late)} late, {AGAINST[fitted.lateness.against]}, "
            f"and {number(fitted.pending.overdue.sum())} count as overdue."
        )
        if fitted.lateness.against == "quickest months":
            said[-1] += f" Export their due dates, or give the gap intended as {setting('return_after')}, to be sure."
    if not fit.verdict.follow_up_errors:
        said.append("The record is too short to test a year's forecast of follow-ups on.")
    if fitted.is_cut_short:
        said.append(
            f"The export's {plural(fitted.days_of_record / DAYS_A_MONTH, 'month')} are too few to show the longest "
            f"gaps, so more may come back than shown. Export a longer time, or give {setting('returns')}."
        )
    if fitted.share_too_late_to_show >= NOTABLY_YOUNG:
        steady = number(fit.visits.seen * fitted.returns.for_each_first)
        said.append(
            f"The export lacks the follow-ups of anyone referred before it begins. If the clinic is much older, about "
            f"{steady} come due a year, and it has more slots for them than shown."
        )
    return said


def _fewer_slots_lately(result: RunResult, terms: FollowUpSettings, fitted: ReturnsFit) -> list[str]:
    """A warning if follow-ups have had fewer slots in the last quarter.

    Where people are waiting, fewer seen means fewer slots.
    """
    has_fewer = fitted.days_late and fitted.recent_slots < NOTABLY_FEWER * fitted.slots
    if not (has_fewer and has_last_years_slots(result, terms)):
        return []
    return [
        f"The last quarter's follow-up slots come to {fitted.recent_slots:,} a year, and not the {fitted.slots:,} "
        f"assumed. If that lasts, more will be overdue: give {setting('follow_up_slots')}."
    ]


def _beyond_known_slots(result: RunResult, follow_ups: FollowUps) -> list[str]:
    """A warning if follow-ups are seen in clearly more slots than the export shows, as spare ones were assumed."""
    found = (result.effect.results if result.effect else result.comparison.baseline).follow_ups
    if result.sized_plan and result.model and result.model.follow_ups:
        follow_ups = result.model.follow_ups
    if follow_ups.headroom == 1 or not found or (result.sizing and not (result.sized_plan and result.effect)):
        return []
    known, used = follow_up_slots(result, follow_ups), found.seen.mean / (1 - follow_ups.parameters.no_show)
    if used <= NOTABLY_MORE * known:
        return []
    return [
        f"Follow-ups take {number(used - known)} more slots than the {number(known)} that they fill now. The figures "
        f"assume those slots exist; if not, follow-ups will fall overdue. Give the real {setting('follow_up_slots')}."
    ]


def follow_up_warnings(result: RunResult) -> list[str]:
    """Every warning about a run's follow-ups."""
    terms, follow_ups, found = result.clinic.follow_ups, result.comparison.follow_ups, result.comparison.best.follow_ups
    if not (terms and follow_ups and found):
        return []
    said = []
    if (fit := result.clinic.fit) and terms.fitted:
        said += [*fit_caveats(fit, terms.fitted), *_fewer_slots_lately(result, terms, terms.fitted)]
        said += _beyond_known_slots(result, follow_ups)
    start, end = follow_ups.pending.overdue.sum(), found.overdue_at_end.mean
    notable = usually_overdue(found, result.horizon)
    usual = (result.comparison.baseline.follow_ups or found).overdue_at_end.mean
    shown = usual if result.advice else end  # as on its first screen
    if result.effect and result.effect.results.follow_ups:
        shown = result.effect.results.follow_ups.overdue_at_end.mean
    if shown - start > notable:
        said.append(
            f"Follow-ups fall behind: {number(shown)} are overdue at the end, against {number(start)} at the start."
        )
    if result.sized_plan:
        return said
    if end - usual > notable and result.baseline_is_planned:
        said.append(
            f"The rota has a cost: it leaves {number(end - usual)} more follow-ups overdue than moving no slot."
        )
    elif end - usual > notable:
        said.append(
            f"The plan has a cost: it leaves {number(end - usual)} more follow-ups overdue than with no change."
        )
    return said
