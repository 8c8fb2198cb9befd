"""What a clinic's own list shows of its slots, its removals and its booking order."""

from calendar import day_name

import numpy as np

from slotwise.calibration.clinic import Clinic
from slotwise.calibration.fitted import Fit
from slotwise.calibration.fitting.baseline_capacity import LevelShift, idle_weekdays
from slotwise.commands.shared.run_result import RunResult
from slotwise.common import display
from slotwise.common.display import percent, sentence_list
from slotwise.common.limits import LEAST_REMOVAL, MOST_REMOVAL
from slotwise.common.phrases import plural
from slotwise.common.wording import setting
from slotwise.model.parameters import DAYS_A_MONTH, QueueParameters
from slotwise.workdays.calendar import ONE_DAY, WEEKDAYS, YEAR, weekday

LEAST_SHOWN, FAR_APART = 0.01, 0.1
NO_MORE, CLEARLY_MORE = 1.02, 0.075
GIVE_THE_REAL_SLOTS = f"Give the real {setting('capacity')} before you cut slots or expect more referrals."

MAY_BE_URGENT = "The file does not say who is urgent, and those seen early may well be."


UNSTEADY_YEARS, UNSTEADY_MONTHS = 0.15, 0.4  # standard deviations of the number seen, as shares of it


def removal_text(parameters: QueueParameters) -> str:
    """The removals in words: the monthly rate, after any share of referrals that leaves at once."""
    rate, early = parameters.removal, parameters.early_removal
    at_once = f"{percent(early, 0)} of referrals leave soon after referral, and " if early else ""
    if rate < 0:
        return f"{at_once}each month {percent(-rate)} more join the list than referrals explain"
    return f"{at_once}each month {percent(rate)} of the list leaves unseen"


def impossible_flows(fit: Fit) -> str:
    """A sentence that the file's flows cannot be true, and what to check."""
    year = fit.last_year
    referred, seen, growth = (display.number(each.sum()) for each in (year.referred, year.seen, year.growth))
    return (
        f"This file's figures cannot all be true: in its last year {referred} were referred and {seen} seen, yet the "
        f"list changed by {growth}. Check that the three count the same patients, and first visits only."
    )


def visits_text(fit: Fit) -> str:
    """A year's attended, missed and cancelled first appointments, in words."""
    visits = fit.visits
    return f"{visits.seen:,} attended and {visits.missed:,} missed, besides {visits.cancelled:,} cancelled"


def _shift(shift: LevelShift) -> str:
    direction = "rose" if shift.change > 0 else "fell"
    return f"The number seen {direction} by {percent(abs(shift.change), 0)} from about {display.date(shift.date)}"


def _assuming(headroom: float) -> str:
    return f"the waits and the share of slots used assume {percent(headroom - 1, 0)} more"


def earlier_lower_bound(headroom: float) -> list[str]:
    """A sentence that the slots in a config or a plan in force are only a lower bound, if they are."""
    said = f"The slots are those that a clinic with no queue filled, so {_assuming(headroom)}. {GIVE_THE_REAL_SLOTS}"
    return [said] if headroom > 1 else []


def about_the_slots(fit: Fit) -> list[str]:
    """Sentences on how an export's slots were measured, wherever they are not simply last year's."""
    baseline, found = fit.model.baseline, []
    if not baseline.is_known:
        return [
            "The export has too few typical weeks to show the clinic's slots, so those seen are only a lower bound."
        ]
    if baseline.first_typical:
        found.append(
            f"Slots are counted from {display.date(baseline.first_typical)}, as the export's first months lack people "
            "who were referred before it."
        )
    for closure in baseline.closures:
        exclude = setting("exclude", f"{closure.first}..{closure.last}")
        found.append(
            f"Nobody was seen from {display.date(closure.first)} to {display.date(closure.last)}, so that is left out "
            f"of the slots. If referrals were affected too, give {exclude}."
        )
    if fit.model.excess:
        waits = _assuming(fit.headroom) if fit.has_no_queue else f"the waits fit {fit.capacity:,}"
        lower_bound = f"the {fit.slots:,} slots filled a year are only a lower bound"
        return [*found, f"The queue often empties, so {lower_bound}, and {waits}. {GIVE_THE_REAL_SLOTS}"]
    if baseline.change:
        found.append(
            f"{_shift(baseline.change)}, and the slots follow that: {fit.slots:,} a year. If it will not last, give "
            f"{setting('exclude', f'{baseline.change.date}..{fit.date}')}."
        )
    if baseline.level != 1:
        found.append(
            f"Referrals and the number seen have both lately been {'above' if baseline.level > 1 else 'below'} last "
            f"year's mean, so the slots are taken to be {percent(abs(baseline.level - 1), 0)} "
            f"{'more' if baseline.level > 1 else 'fewer'} than were filled: {fit.slots:,} a year."
        )
    if baseline.latest:
        instead = "widens the ranges, but does not lower the slots" if baseline.recent_fall else "is not counted on"
        found.append(
            f"{_shift(baseline.latest)}, which is so recent that it {instead}. If it will last, give "
            f"{setting('capacity')}."
        )
    return found


def against_those_filled(fit: Fit, slots_a_year: float, cleared_per_slot: float) -> list[str]:
    """A warning if the slots that the user gave do not fit with those that the export shows were filled."""
    if fit.model.excess and slots_a_year * cleared_per_slot <= NO_MORE * fit.visits.seen:
        return [
            f"The export's queue often empties, so the clinic has had more slots than the {fit.slots:,} filled a year. "
            "With only those given, the queue shown is one that it has not had."
        ]
    more = slots_a_year * cleared_per_slot / max(fit.visits.seen, 1) - 1
    if fit.model.excess or not (fit.model.baseline.is_known and fit.visits.seen) or more < CLEARLY_MORE:
        return []
    remedy = "" if fit.visits.missed else f": give {setting('no_show')}"  # or else the file's rate is counted already
    return [
        f"The slots given would see {percent(more, 0)} more patients than the {fit.visits.seen:,} a year that the "
        f"export shows. Unless they are new, some are lost and waits will be longer{remedy}."
    ]


def steadier_than_it_has_been(fit: Fit) -> list[str]:
    """A warning, for slots that are taken to be certain, if the clinic's own number seen has been far from steady."""
    if fit.uncertainty.slots < UNSTEADY_YEARS and fit.uncertainty.monthly_slots < UNSTEADY_MONTHS:
        return []
    return [
        "The number that this clinic sees has varied widely, but these slots are assumed to run in full every "
        "month. That alone makes these figures better than those for no change. Rely on them only if the "
        "clinic can keep to that number."
    ]


def about_the_week(fit: Fit) -> list[str]:
    """A sentence on any working weekday on which the export has nobody seen."""
    known = fit.model.known
    if known.visits is None or not (idle := idle_weekdays(known, fit.model.baseline)):
        return []
    used = np.unique(weekday(known.start + np.flatnonzero(fit.model.baseline.counted & (known.seen > 0))))
    workdays = setting("workdays", ",".join(WEEKDAYS[day] for day in used))
    names = sentence_list([f"{day_name[day]}s" for day in idle])
    return [f"The export has nobody seen on {names}. If no clinic is held then, give {workdays}."]


def caveats(fit: Fit) -> list[str]:
    """Sentences on the weak points of a fit, such as a short record."""
    found = []
    if fit.days_of_record < 350:
        found.append(f"The record covers only {plural(fit.days_of_record / 30.4, 'month')}, so the fit is unsure.")
    if not (fit.knows_waits or fit.model.excess):
        found.append(
            "The file does not say finely enough how long people have waited, so they are taken to be seen in turn. "
            "Few clinics manage that, and the longest waits are probably longer than shown."
        )
    if fit.model.clean_up:
        found.append(
            f"Many were removed at once from {display.date(fit.model.clean_up)}, as in a clean-up of the list. That is "
            f"not expected again, so the rates are those before it. If it will go on, give {setting('removal')}."
        )
    if fit.parameters.removal in (LEAST_REMOVAL, MOST_REMOVAL):
        found.append("No likely removal rate explains the list. Check that the columns count the same patients.")
    return found


def sudden_jump(fit: Fit) -> list[str]:
    """A warning if a table's list jumped in its last year by far more than its flows explain."""
    year = fit.last_year
    if (step := year.jump()) is None:
        return []
    when = fit.date - round((year.months_ago[step] - year.months[step] / 2) * DAYS_A_MONTH) * ONE_DAY
    return [
        f"The list went from {display.number(year.opening[step])} to {display.number(year.closing[step])} in "
        f"{display.month(when)}, which its flows do not explain. If that was a merger or a recount, export only the "
        "time since."
    ]


def fewer_seen_early(clinic: Clinic) -> list[str]:
    """A warning if the share out of turn was set below the fitted one, where that share may be urgent patients."""
    saved = clinic.settings.fitted
    share = clinic.fit.parameters.out_of_turn if clinic.fit else saved.out_of_turn if saved else 0
    given, fitted = percent(clinic.parameters.out_of_turn, 0), percent(share, 0)
    if clinic.command == "solve" or clinic.parameters.out_of_turn >= share or given == fitted or clinic.knows_urgency:
        return []
    return [
        f"These figures have {given} of slots booked out of turn, against {fitted} in the file. {MAY_BE_URGENT} "
        f"The {percent(clinic.parameters.urgent_share, 0)} of referrals seen soonest still go first, but more may need "
        f"to: give {setting('urgent_share')}."
    ]


def against_those_seen_soonest(clinic: Clinic, fit: Fit) -> list[str]:
    """A warning if the urgent share that was given is far from the share that the file shows seen at once."""
    given, found = clinic.settings.urgent_share, fit.seen_soonest
    if given is None or clinic.demand.shows_urgency or not fit.knows_waits or abs(given - found) < FAR_APART:
        return []
    so = (
        "So even with no change, more patients go first here than really do"
        if given > found
        else "The others who are seen at once may be urgent too"
    )
    return [
        f"{setting('urgent_share')} has {percent(given, 0)} of referrals go first, but the file shows "
        f"{percent(found, 0)} seen at once. {so}."
    ]


def taken_from_file(result: RunResult, fit: Fit) -> list[str]:
    """A sentence that lists the values which were taken from the export."""
    taken, parameters, baseline = result.clinic.origins.taken_from_file, result.clinic.parameters, fit.model.baseline
    slots = f"slots ({visits_text(fit)})" if fit.visits.missed or fit.visits.cancelled else "patients seen"
    rate = "last year's rate" if baseline.counted.sum() >= YEAR and baseline.level == 1 else "a yearly rate"
    raised = f" (raised to {fit.capacity:,} to fit the waits)" if fit.capacity != fit.slots else ""
    parts = {
        "backlog": f"the list of {result.comparison.backlog:,} on {display.date(fit.date)}",
        "capacity": f"{rate} of {fit.slots:,} {slots}{raised}",
        "no_show": f"that {percent(parameters.no_show)} of appointments are missed",
        "removal": f"that {removal_text(parameters)}",
        "out_of_turn": f"that {percent(parameters.out_of_turn, 0)} of slots are booked out of turn",
    }
    used = [text for name, text in parts.items() if name in taken]
    said = [f"Taken from the file: {sentence_list(used)}."] if used else []
    return [*said, *by_time_waited(parameters), *going_first(result.clinic), *reconciled(result, fit)]


def by_time_waited(parameters: QueueParameters) -> list[str]:
    """A sentence that the chances of being seen or of leaving follow the file's own pattern, if they do."""
    kinds = [name for name, own in (("being seen", parameters.booking), ("leaving", parameters.leaving)) if own]
    return [f"The chance of {' and of '.join(kinds)} varies with the wait, as it does in the file."] if kinds else []


def going_first(clinic: Clinic) -> list[str]:
    """A sentence on the referrals of a list without classes that go first in every scenario."""
    if (share := clinic.parameters.urgent_share) < LEAST_SHOWN:
        return []
    if clinic.settings.urgent_share is not None:
        return [f"{percent(share, 0)} of referrals are urgent, as given, and go first whatever else changes."]
    return [
        f"The file does not say who is urgent, so the {percent(share, 0)} of referrals seen soonest are taken to be, "
        f"and go first whatever else changes. If you know the share, give {setting('urgent_share')}."
    ]


def reconciled(result: RunResult, fit: Fit) -> list[str]:
    """A sentence that referrals were forecast with the list's other flows, if that changed them notably."""
    change, settings = fit.model.reconciliation, result.clinic.settings
    if (
        not change
        or abs(change.level - 1) < LEAST_SHOWN
        or settings.growth is not None
        or settings.forecast != "smooth"
    ):
        return []
    return [
        f"Referrals are forecast {percent(abs(change.level - 1), 0)} {'higher' if change.level > 1 else 'lower'} than "
        "their own history alone suggests, to agree with the number seen and how the list has moved. To plan for last "
        f"year's referrals instead, give {setting('growth', '0%')}."
    ]
