"""What must be known before any figure is believed."""

from slotwise.calibration.clinic import Clinic, Origin
from slotwise.calibration.fitted import Fit
from slotwise.commands.advice.concerns import CLEAR, NOTABLE, is_clearly_longer, slots_short
from slotwise.commands.advice.trust import Unsound, outgrows_assumed_slots, why_unsound
from slotwise.commands.results.comparison import Comparison
from slotwise.commands.results.outlook import PlannedSetting
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import number, sentence_list
from slotwise.common.phrases import plural
from slotwise.common.wording import setting
from slotwise.report.plan.words import outlook_warnings
from slotwise.report.sentences.fitting import (
    about_the_slots,
    about_the_week,
    against_those_filled,
    against_those_seen_soonest,
    caveats,
    earlier_lower_bound,
    fewer_seen_early,
    steadier_than_it_has_been,
    sudden_jump,
)
from slotwise.report.sentences.follow_up_warnings import follow_up_warnings
from slotwise.report.sentences.lead_times import queue_or_notice, targets_within_lead
from slotwise.report.sentences.long_horizons import long_horizon_warnings
from slotwise.report.sentences.outlook import unused_slots
from slotwise.report.sentences.sized_plan import sized_plan_warnings
from slotwise.report.sentences.targets import targets_lost
from slotwise.report.sentences.verdict import diagnosis, saved_verdict, what_still_holds
from slotwise.settings.settings import SLOT_KEYS
from slotwise.simulation.running import YEARS_FOLLOWED
from slotwise.workdays.calendar import YEAR

HARDLY_LONGER = 0.03
TOO_SHORT_TO_TEST = "The usable record is too short to test a whole year's forecast on, so take this one as untested."


def _taken_by_follow_ups(comparison: Comparison) -> float:
    """The clinic's slots that follow-ups take under the plan advised."""
    played, found = comparison.follow_ups, comparison.best.follow_ups
    return found.seen.mean / played.parameters.attending * played.shared_slots_each if played and found else 0


def _shortage(result: RunResult) -> list[str]:
    comparison, parameters = result.comparison, result.clinic.parameters
    totals = comparison.best.totals
    if parameters.headroom > 1:  # then the slots are not known
        return []
    referrals = plural(comparison.demand, "expected referral" if comparison.sampled else "referral")
    # In a forecast, a list that grows by so little is said to stay as it is.
    same = comparison.backlog * (1 + HARDLY_LONGER * comparison.sampled)
    if round(totals.still_waiting.mean) <= same or comparison.shortage <= NOTABLE * totals.slots:
        joining = comparison.demand * (1 - parameters.early_removal) - max(
            totals.still_waiting.mean - comparison.backlog, 0
        )
        unserved = joining - (totals.slots - _taken_by_follow_ups(comparison)) * parameters.cleared_per_slot
        # With actions, the year's totals do not show that: the slots may be there only for a time.
        leaving = totals.left_unseen_in_horizon.mean > 0 and unserved > NOTABLE * totals.slots
        leaving &= not result.clinic.actions.rows
        return [f"The slots cannot serve all {referrals}: the list is held down by people leaving it unseen."] * leaving
    has_removals = bool(parameters.removal or parameters.early_removal)
    counted = ["rebookings"] * bool(parameters.no_show * parameters.rebook) + ["people who leave unseen"] * has_removals
    counted += ["follow-ups"] * bool(comparison.follow_ups and comparison.follow_ups.are_shared)
    counting = f", allowing for {sentence_list(counted)}" if counted else ""
    needed = totals.slots + comparison.shortage
    whose = "it" if totals.slots == result.usual_slots and not result.effect else "the plan"
    grows = "The list grows" if result.is_of_pathways else "Moving slots cannot cure that, and the list grows"
    grows += "" if slots_short(result.clinic, comparison) else " slowly"
    said = (
        f"The clinic is short of {plural(comparison.shortage, 'slot')}: {whose} has {totals.slots:,}, and needs "
        f"{needed:,} for {referrals}{counting}. {grows}."
    )
    if (later := comparison.long_run_slots) and later > (1 + NOTABLE) * needed:
        said += f" As more first visits bring more follow-ups, it will come to need {later:,}."
    return [said]


def _longer_list(result: RunResult) -> list[str]:
    """A warning if the plan leaves a clearly longer list.

    Bringing first visits forward brings their follow-ups too, and those may take the same slots.
    """
    before, after = result.comparison.baseline.totals, result.comparison.best.totals
    more = after.still_waiting.mean - before.still_waiting.mean
    is_longer = is_clearly_longer(before.still_waiting.mean, after.still_waiting.mean)
    is_worth_it = result.comparison.gain.days_saved > CLEAR * before.attended_mean_days.mean
    if before.slots != after.slots or is_worth_it or not is_longer or result.is_of_pathways:
        return []
    return [
        f"Moving slots as planned leaves {number(more)} more waiting at the end than moving none. If the list "
        "matters more than this year's waits, move none."
    ]


def _on_trust(clinic: Clinic) -> list[str]:
    """Warnings that the model is poor or untested. The first screen has the verdict itself."""
    fit, names = clinic.fit, clinic.classes.names
    if fit is None:
        return saved_verdict(clinic)
    if fit.grade == "poor":
        # A back-test's own headline is a later test, which could contradict what these earlier ones let stand.
        return [" ".join([*diagnosis(fit), *([] if clinic.command == "backtest" else what_still_holds(fit, names))])]
    return [TOO_SHORT_TO_TEST] if fit.grade == "untested" else []


def _on_unknown_slots(result: RunResult) -> list[str]:
    said = "A queue would form on the slots assumed, but the clinic's real slots are not known."
    return [f"{said} Give {setting('capacity')}."] if outgrows_assumed_slots(result.clinic, result.comparison) else []


def _plans_its_slots(result: RunResult) -> bool:
    """Whether the slots given are shown as a change from the export's, so that no warning need say they differ."""
    parts = (one.part for one in result.effect.contributions) if result.effect else ()
    return any(isinstance(part, PlannedSetting) and part.name in SLOT_KEYS for part in parts)


def _on_the_fit(result: RunResult, fit: Fit) -> list[str]:
    clinic, found = result.clinic, []
    if clinic.origins.capacity is Origin.FILE or (result.sized_plan and not clinic.slots.are_known):
        found += about_the_slots(fit)
    elif not result.sizing and not (fit.visits.missed and _plans_its_slots(result)):
        by_actions = 0 if result.action_slots is None else result.action_slots.sum()
        first_slots = result.roster.regular.sum() - by_actions - _taken_by_follow_ups(result.comparison)
        a_year = first_slots * YEAR / result.horizon.calendar_days
        found += against_those_filled(fit, a_year, clinic.parameters.cleared_per_slot)
    if result.model and not (result.model.uncertainty.slots or result.model.uncertainty.monthly_slots):
        found += steadier_than_it_has_been(fit)
    if not (clinic.slots.roster or clinic.slots.timetable):
        found += about_the_week(fit)
    found += [*against_those_seen_soonest(clinic, fit), *sudden_jump(fit)]
    return [*found, *caveats(fit), *([] if clinic.settings.patient_notice else queue_or_notice(fit))]


def warnings(result: RunResult) -> list[str]:
    """Every warning about a run, the gravest first."""
    best, clinic = result.comparison.best, result.clinic
    if why_unsound(clinic, clinic.fit) is Unsound.IMPOSSIBLE_FLOWS:  # the others would rest on those flows
        return list(clinic.warnings)
    found = [
        *_on_unknown_slots(result),
        *_on_trust(clinic),
        *clinic.warnings,
        *(outlook_warnings(result.outlook) if result.outlook else []),
        *long_horizon_warnings(result),
    ]
    if result.sized_plan:
        found += sized_plan_warnings(result, result.sized_plan)
    elif result.sizing and clinic.settings.review:
        found.append(
            f"{setting('review')} has no effect: no review comes in time to change a slot, or no phased plan meets "
            "the targets."
        )
    if result.clinic.origins.backlog is Origin.ASSUMED:
        found.append(
            "The list is assumed to start empty. If people are already waiting, real waits will be longer: "
            f"give them as {setting('backlog')}."
        )
    if clinic.origins.capacity is not Origin.FILE:
        found += earlier_lower_bound(clinic.parameters.headroom)
    found += [
        *(_on_the_fit(result, clinic.fit) if clinic.fit else []),
        *fewer_seen_early(clinic),
        *targets_within_lead(clinic),
    ]
    if result.sized_plan:  # the others are about a rota
        return [*found, *unused_slots(result), *follow_up_warnings(result)]
    found += [
        *_shortage(result),
        *unused_slots(result),
        *_longer_list(result),
        *follow_up_warnings(result),
        *targets_lost(result),
    ]
    top = best.waits[0]
    if len(best.waits) > 1 and top.patients.mean - top.left_unseen.mean > best.totals.slots:
        found.append(
            f"The highest class alone ({top.priority}, {plural(top.patients.mean, 'patient')}) needs more than all "
            "the slots."
        )
    if best.totals.not_reached.mean >= 0.5:
        people = plural(best.totals.not_reached.mean, "patient")
        on_average = ", on average over the futures" * result.comparison.sampled
        found.append(
            f"{people} would still be waiting {YEARS_FOLLOWED} years after the horizon{on_average}. "
            "Their waits are counted only that far, so the true waits are longer than those shown."
        )
    return found
