"""What a clinic's own list shows of its slots and habits."""

from calendar import day_name

import numpy as np

from slotwise.clinic.fitted import Fit
from slotwise.commands.fit.result import FitResult, Flow
from slotwise.commands.shared.result import RunResult
from slotwise.common.limits import LEAST_REMOVAL, MOST_REMOVAL
from slotwise.common.phrases import listing, plural
from slotwise.common.wording import setting
from slotwise.matching.offered import YEAR, Shift, idle_weekdays
from slotwise.matching.rates import SMALL_LIST
from slotwise.report import display
from slotwise.report.display import number, percent, sentence_list
from slotwise.report.html import Findings
from slotwise.report.sentences.follow_up_warnings import fit_caveats
from slotwise.report.sentences.follow_ups import what_a_visit_brings
from slotwise.report.sentences.lead_times import lead_times, priority, queue_or_notice
from slotwise.report.sentences.verdict import diagnosis, not_checked, verdict, what_still_holds
from slotwise.workdays.calendar import WEEKDAYS, weekday

NO_MORE, CLEARLY_MORE = 1.02, 0.075
GIVE_THE_REAL_SLOTS = f"Give the real {setting('capacity')} before you cut slots or expect more referrals."
SUDDEN = 0.2  # of the list, unexplained in one period


def _removal(rate: float) -> str:
    if rate < 0:
        return f"each month {percent(-rate)} more join the list than referrals explain"
    return f"each month {percent(rate)} of the list leaves unseen"


def _visits(fit: Fit) -> str:
    visits = fit.visits
    return f"{visits.seen:,} attended and {visits.missed:,} missed, besides {visits.cancelled:,} cancelled"


def _shift(shift: Shift) -> str:
    direction = "rose" if shift.change > 0 else "fell"
    return f"The number seen {direction} by {percent(abs(shift.change), 0)} from about {display.date(shift.date)}"


def _assuming(headroom: float) -> str:
    return f"the waits and the share of slots used assume {percent(headroom - 1, 0)} more"


def earlier_lower_bound(headroom: float) -> list[str]:
    """Of slots that a config or a plan in force took from an export."""
    said = f"The slots are those that a clinic with no queue filled, so {_assuming(headroom)}. {GIVE_THE_REAL_SLOTS}"
    return [said] if headroom > 1 else []


def about_the_slots(fit: Fit) -> list[str]:
    """Wherever they are not simply last year's."""
    offered, found = fit.model.offered, []
    if not offered.is_known:
        return [
            "The export has too few typical weeks to show the clinic's slots, so those seen are only a lower bound."
        ]
    if offered.first_typical:
        found.append(
            f"Slots are counted from {display.date(offered.first_typical)}, as the export's first months lack people "
            "who were referred before it."
        )
    for closure in offered.closures:
        exclude = setting("exclude", f"{closure.first}..{closure.last}")
        found.append(
            f"Nobody was seen from {display.date(closure.first)} to {display.date(closure.last)}, so that is left out "
            f"of the slots. If referrals were affected too, give {exclude}."
        )
    if fit.model.spare:
        waits = _assuming(fit.headroom) if fit.has_no_queue else f"the waits fit {fit.capacity:,}"
        lower_bound = f"the {fit.slots:,} slots filled a year are only a lower bound"
        return [*found, f"The queue often empties, so {lower_bound}, and {waits}. {GIVE_THE_REAL_SLOTS}"]
    if offered.change:
        found.append(
            f"{_shift(offered.change)}, and the slots follow that: {fit.slots:,} a year. If it will not last, give "
            f"{setting('exclude', f'{offered.change.date}..{fit.date}')}."
        )
    if offered.latest:
        found.append(
            f"{_shift(offered.latest)}, which is too recent to follow. If it will last, give {setting('capacity')}."
        )
    return found


def against_those_filled(fit: Fit, slots_a_year: float, cleared_per_slot: float) -> list[str]:
    """On slots that the user gave."""
    if fit.model.spare and slots_a_year * cleared_per_slot <= NO_MORE * fit.visits.seen:
        return [
            f"The export's queue often empties, so the clinic has had more slots than the {fit.slots:,} filled a year. "
            "With only those given, the queue shown is one that it has not had."
        ]
    more = slots_a_year * cleared_per_slot / max(fit.visits.seen, 1) - 1
    if fit.model.spare or not (fit.model.offered.is_known and fit.visits.seen) or more < CLEARLY_MORE:
        return []
    return [
        f"The slots given would see {percent(more, 0)} more patients than the {fit.visits.seen:,} a year that the "
        f"export shows. Unless they are new, some are lost and waits will be longer: give {setting('no_show')}."
    ]


def about_the_week(fit: Fit) -> list[str]:
    known = fit.model.known
    if known.visits is None or not (idle := idle_weekdays(known, fit.model.offered)):
        return []
    used = np.unique(weekday(known.start + np.flatnonzero(fit.model.offered.counted & (known.seen > 0))))
    workdays = setting("workdays", ",".join(WEEKDAYS[day] for day in used))
    names = sentence_list([f"{day_name[day]}s" for day in idle])
    return [f"The export has nobody seen on {names}. If no clinic is held then, give {workdays}."]


def caveats(fit: Fit) -> list[str]:
    found = []
    if fit.days_of_record < 350:
        found.append(f"The record covers only {plural(fit.days_of_record / 30.4, 'month')}, so the fit is unsure.")
    if not (fit.knows_waits or fit.model.spare):
        found.append(
            "The file does not say finely enough how long people have waited, so they are taken to be seen in turn. "
            "Few clinics manage that, and the longest waits are probably longer than shown."
        )
    if fit.model.clean_up:
        found.append(
            f"Many were removed at once from {display.date(fit.model.clean_up)}, as in a clean-up of the list. That is "
            f"not expected again, so the rates are those before it. If it will go on, give {setting('removal')}."
        )
    if fit.habits.removal in (LEAST_REMOVAL, MOST_REMOVAL):
        found.append("No likely removal rate explains the list. Check that the columns count the same patients.")
    return found


def taken_from_file(result: RunResult, fit: Fit) -> list[str]:
    taken, habits = result.clinic.origins.taken_from_file, result.clinic.habits
    slots = f"slots ({_visits(fit)})" if fit.visits.missed or fit.visits.cancelled else "patients seen"
    rate = "last year's rate" if fit.model.offered.counted.sum() >= YEAR else "a yearly rate"
    parts = {
        "backlog": f"the list of {result.comparison.backlog:,} on {display.date(fit.date)}",
        "capacity": f"{rate} of {fit.slots:,} {slots}",
        "no_show": f"that {percent(habits.no_show)} of appointments are missed",
        "removal": f"that {_removal(habits.removal)}",
        "out_of_turn": f"that {percent(habits.out_of_turn, 0)} of slots are booked out of turn",
    }
    used = [text for name, text in parts.items() if name in taken]
    return [f"Taken from the file: {sentence_list(used)}."] if used else []


def _months(flows: list[Flow]) -> str:
    return listing([display.date(flow.date) for flow in flows[::-1]], 3)


def _adding_up(flows: tuple[Flow, ...]) -> list[str]:
    found, recorded = [], flows[0].removed is not None
    if recorded:
        odd = [flow for flow in flows if abs(flow.unexplained) >= 1]
        what = "Referrals, patients seen and removals do not explain the change in the list"
    else:
        odd = [flow for flow in flows if flow.unexplained <= -1]
        what = "The list rose by more than referrals less patients seen"
        found.append("The file has no removals, so they are what its other columns leave unexplained.")
    if odd:
        found.append(f"{what} in {len(odd):,} of {plural(len(flows), 'period')}: those to {_months(odd)}.")
    sudden = [
        flow
        for flow in flows
        if abs(flow.unexplained) > max(SUDDEN * (flow.waiting + max(flow.unexplained, 0)), SMALL_LIST)
    ]
    if sudden:
        found.append(
            f"Over a fifth of the list is unexplained in the periods to {_months(sudden)}, as after a recount."
        )
    return found or ["Yes: referrals, patients seen and removals explain every change in the list."]


def fit_findings(result: FitResult) -> Findings:
    fit, habits, names = result.fit, result.fit.habits, result.clinic.classes.names
    rates = [f"In the model, {_removal(habits.removal)}."]
    if fit.knows_waits and not fit.model.spare:
        rates.append(f"{percent(habits.out_of_turn, 0)} of slots do not go to their class's longest waiters.")
    answers = {
        "What the file shows": [
            f"{number(fit.backlog.sum())} were waiting on {display.date(fit.date)}.",
            f"The clinic sees {fit.visits.seen:,} patients a year.",
            *([f"It has {fit.slots:,} slots: {_visits(fit)}."] if fit.visits.missed or fit.visits.cancelled else []),
            *rates,
            *lead_times(habits, names),
            *priority(habits, names),
        ]
    }
    if fitted := fit.follow_ups:
        slots = f"The clinic sees {fitted.seen:,} a year, and {fitted.missed:,} are missed."
        answers["Follow-ups"] = [what_a_visit_brings(fitted.returns), slots]
    if tested := [*diagnosis(fit), *not_checked(fit, names)]:
        answers["The test"] = tested
    answers["Do the figures add up?"] = _adding_up(result.flows)
    answers["What next"] = [
        "The other commands make this same fit from the export. For a history without it, give them settings.yaml.",
        "The more the rates have moved from year to year, the wider their ranges will be.",
    ]
    holds = [" ".join(what_still_holds(fit, names))] if fit.grade == "poor" else []
    warnings = [
        *holds,
        *result.warnings,
        *about_the_slots(fit),
        *about_the_week(fit),
        *caveats(fit),
        *queue_or_notice(fit),
        *(fit_caveats(fit, fit.follow_ups) if fit.follow_ups else []),
    ]
    return Findings(verdict(fit, names), list(map(result.clinic.say, warnings)), answers)
