"""The first screen of `fit`, with the warnings and answers that go below it."""

import numpy as np
import pandas as pd

from slotwise.calibration.fitted import USUAL_WAIT_DAYS, Fit
from slotwise.calibration.fitting.rates import SMALL_LIST
from slotwise.commands.fit.result import FitRun, Flow
from slotwise.common import display
from slotwise.common.display import number, percent
from slotwise.common.phrases import listing, plural
from slotwise.report.charts import Chart, Line, lines_over_time
from slotwise.report.first_screen.chart import past_of, real_values
from slotwise.report.html import Findings, SummaryPanel
from slotwise.report.layout import Figure, VerdictLine
from slotwise.report.palette import COLOURS, REAL
from slotwise.report.sentences.fitting import (
    MAY_BE_URGENT,
    about_the_slots,
    about_the_week,
    by_time_waited,
    caveats,
    impossible_flows,
    removal_text,
    visits_text,
)
from slotwise.report.sentences.follow_up_warnings import fit_caveats
from slotwise.report.sentences.follow_ups import what_a_visit_brings
from slotwise.report.sentences.lead_times import lead_times, priority, queue_or_notice
from slotwise.report.sentences.verdict import (
    brief_verdict,
    diagnosis,
    how_it_was_tested,
    not_checked,
    wait_text,
    what_still_holds,
)
from slotwise.workdays.calendar import YEAR

SUDDEN = 0.2  # of the list, unexplained in one period


def _months(flows: list[Flow]) -> str:
    return listing([display.date(flow.date) for flow in flows[::-1]], 3)


def _unexplained(flows: tuple[Flow, ...]) -> list[str]:
    found, recorded = [], flows[0].removed is not None
    if recorded:
        odd = [flow for flow in flows if abs(flow.unexplained) >= 1]
        what = "Referrals, patients seen and removals do not explain the change in the list"
    else:
        odd = [flow for flow in flows if flow.unexplained <= -1]
        what = "The list rose by more than referrals less patients seen"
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
    return found


def _adding_up(flows: tuple[Flow, ...]) -> list[str]:
    found = ["Not in every period: see the warnings."] if _unexplained(flows) else []
    if flows[0].removed is None:
        found.append("The file has no removals, so they are what its other columns leave unexplained.")
    return found or ["Yes: referrals, patients seen and removals explain every change in the list."]


def _figures(fit: Fit) -> list[Figure]:
    known = fit.model.known
    wait = fit.replay.wait if fit.replay else USUAL_WAIT_DAYS
    share, referred = known.censuses[-1].share_under(wait), known.referred.sum(axis=0)[-YEAR:]
    return [
        Figure("Waiting", number(fit.backlog.sum()), f"on {display.date(fit.date)}"),
        *([] if np.isnan(share) else [Figure(f"Within {wait_text(wait)}", percent(share, 0), "of those")]),
        Figure("Referrals", number(referred.mean() * YEAR), "a year"),
        Figure("Patients seen", number(fit.visits.seen), "a year"),
    ]


def _chart(fit: Fit) -> Chart:
    """A chart of the real list, with the earlier forecast on which the verdict rests."""
    past, forecasts = past_of(fit), []
    for hindcast in (found.hindcast for found in fit.verdict.findings[:1]):
        first, later = hindcast.period.first, hindcast.period.later
        past = [census for census in fit.model.known.censuses if census.date >= min(first.date, past[0].date)]
        dates = pd.DatetimeIndex([census.date for census in (first, *later)])
        sizes = pd.Series([first.size, *hindcast.forecast.sizes], dates)
        forecasts.append(Line(f"forecast from {display.month(first.date)}", COLOURS[0], sizes, "dashed"))
    real = Line("real", REAL, real_values(past, lambda census: census.size))
    return lines_over_time("People waiting", [real, *forecasts])


def _answers(result: FitRun) -> dict[str, list[str]]:
    fit, parameters, names = result.fit, result.fit.parameters, result.clinic.classes.names
    rates = [f"In the model, {removal_text(parameters)}."]
    if fit.knows_waits and not fit.model.excess:
        rates.append(f"{percent(parameters.out_of_turn, 0)} of slots do not go to their class's longest waiters.")
        if parameters.out_of_turn and not result.clinic.demand.shows_urgency:
            rates.append(MAY_BE_URGENT)
    has_lost_slots = fit.visits.missed or fit.visits.cancelled
    answers = {
        "What the file shows": [
            f"{number(fit.backlog.sum())} were waiting on {display.date(fit.date)}.",
            f"The clinic sees {fit.visits.seen:,} patients a year.",
            *([f"It has {fit.slots:,} slots: {visits_text(fit)}."] if has_lost_slots else []),
            *rates,
            *by_time_waited(parameters),
            *lead_times(parameters, names),
            *priority(parameters, names),
        ]
    }
    if fitted := fit.follow_ups:
        slots = f"The clinic sees {fitted.seen:,} a year, and {fitted.missed:,} are missed."
        answers["Follow-ups"] = [what_a_visit_brings(fitted.returns), slots]
    if tested := [*diagnosis(fit), *not_checked(fit, names)]:
        answers["The test"] = tested
    answers["Do the figures add up?"] = _adding_up(result.flows)
    answers["What next"] = [
        (
            "The other commands make this same fit whenever they are given this export. To use it with a file of "
            "referrals alone, give settings.yaml as the config."
        ),
        "The more this clinic has changed from year to year, the wider the ranges of its forecasts will be.",
    ]
    return answers


def _warnings(result: FitRun) -> list[str]:
    fit = result.fit
    if fit.last_year.are_impossible:
        return [impossible_flows(fit), *result.warnings, *_unexplained(result.flows)]
    return [
        *([" ".join(what_still_holds(fit, result.clinic.classes.names))] if fit.grade == "poor" else []),
        *result.warnings,
        *_unexplained(result.flows),
        *about_the_slots(fit),
        *about_the_week(fit),
        *caveats(fit),
        *queue_or_notice(fit),
        *(fit_caveats(fit, fit.follow_ups) if fit.follow_ups else []),
    ]


def fit_findings(result: FitRun) -> Findings:
    """The headline, panel, warnings and answers of `fit`."""
    fit, names = result.fit, result.clinic.classes.names
    panel = SummaryPanel(_figures(fit), _chart(fit), None, VerdictLine(fit.grade, how_it_was_tested(fit, names)))
    return Findings(brief_verdict(fit, names), _warnings(result), _answers(result), panel)
