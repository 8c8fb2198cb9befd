"""How well the model follows a clinic's real list."""

import numpy as np

from slotwise.clinic.fitted import Fit
from slotwise.commands.fit.result import FitResult, Flow
from slotwise.commands.shared.result import RunResult
from slotwise.common.limits import LEAST_REMOVAL, MOST_REMOVAL
from slotwise.common.phrases import listing, plural
from slotwise.report import display
from slotwise.report.display import number, percent, sentence_list
from slotwise.report.html import Findings
from slotwise.simulation.fitting import SMALL_LIST, Grade, Trial

HEADLINES: dict[Grade, str] = {
    "good": "The model is good enough to plan this clinic by",
    "rough": "The model is only a rough guide for this clinic",
    "poor": "The model is not good enough to plan this clinic by",
    "untested": "The record is too short to test the model on",
}
SUDDEN = 0.2  # of the list, unexplained in one period


def wait_text(days: int) -> str:
    return plural(days // 7, "week") if days % 7 == 0 else plural(days, "day")


def _errors(trial: Trial, size: float, share: float | None) -> str:
    under = (
        "" if share is None else f", and on the share under {wait_text(trial.wait)} by {number(100 * share, 1)} points"
    )
    return f"was out on the list's size by {percent(size)}{under}"


def verdict(fit: Fit) -> str:
    if (trial := fit.trial) is None:
        return f"{HEADLINES['untested']}."
    return (
        f"{HEADLINES[fit.grade]}: on months that it had not seen, it "
        f"{_errors(trial, trial.list_error, trial.within_error)}."
    )


def _removal(rate: float) -> str:
    if rate < 0:
        return f"each month {percent(-rate)} more join the list than referrals explain"
    return f"each month {percent(rate)} of the list leaves unseen"


def _visits(fit: Fit) -> str:
    visits = fit.visits
    return f"{visits.seen:,} attended and {visits.missed:,} missed, besides {visits.cancelled:,} cancelled"


def caveats(result: RunResult | FitResult, fit: Fit) -> list[str]:
    found = []
    if fit.days_of_record < 350:
        found.append(f"The record covers only {plural(fit.days_of_record / 30.4, 'month')}, so the fit is unsure.")
    if not fit.knows_waits:
        found.append(
            "The file does not say finely enough how long people have waited, so they are taken to be seen in turn. "
            "Few clinics "
            "manage that, and the longest waits are probably longer than shown."
        )
    if fit.habits.removal in (LEAST_REMOVAL, MOST_REMOVAL):
        found.append("No likely removal rate explains the list. Check that the columns count the same patients.")
    if fit.trial and len(result.clinic.weights) > 1:
        real = np.mean([census.counts.sum(axis=1) for census in fit.trial.later], axis=0)
        for name, was, modelled in zip(
            result.clinic.classes.names, real, fit.trial.modelled.by_class.mean(axis=1), strict=True
        ):
            if was > 2 * modelled + SMALL_LIST:
                found.append(
                    f"On average {number(was)} {name} patients were really waiting, and {number(modelled)} in the "
                    "model, which sees them first. Their waits are longer than it shows."
                )
    return found


def taken_from_file(result: RunResult, fit: Fit) -> list[str]:
    taken, habits = result.clinic.origins.taken_from_file, result.clinic.habits
    slots = f"slots ({_visits(fit)})" if fit.visits.missed or fit.visits.cancelled else "patients seen"
    parts = {
        "backlog": f"the list of {result.comparison.backlog:,} on {display.date(fit.date)}",
        "capacity": f"last year's rate of {fit.slots:,} {slots}",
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
    fit, habits = result.fit, result.fit.habits
    rates = [f"Over the last twelve months, {_removal(habits.removal)}."]
    if fit.knows_waits:
        rates.append(f"{percent(habits.out_of_turn, 0)} of slots do not go to their class's longest waiters.")
    answers = {
        "What the file shows": [
            f"{number(fit.backlog.sum())} were waiting on {display.date(fit.date)}.",
            f"The clinic sees {fit.visits.seen:,} patients a year.",
            *([f"It has {fit.slots:,} slots: {_visits(fit)}."] if fit.visits.missed or fit.visits.cancelled else []),
            *rates,
        ]
    }
    if trial := fit.trial:
        unchanged = _errors(trial, trial.unchanged_list_error, trial.unchanged_within_error)
        better = "better" if trial.list_error < trial.unchanged_list_error else "no better"
        answers["The test"] = [
            f"It was fitted up to {display.date(trial.first.date)}, and then given only the referrals and the number "
            f"seen up to {display.date(trial.later[-1].date)}.",
            f'"The list stays as it is" {unchanged}, so on size the model did {better}.',
            "A plan must also forecast the referrals, and will be less sure.",
        ]
    answers["Do the figures add up?"] = _adding_up(result.flows)
    answers["What next"] = [
        "Give settings.yaml to the other commands as their config; it holds these rates, and names backlog.csv.",
        "The more the rates have moved from year to year, the wider their ranges will be.",
    ]
    return Findings(
        verdict(fit), [*map(result.clinic.say, result.clinic.demand.referrals.warnings), *caveats(result, fit)], answers
    )
