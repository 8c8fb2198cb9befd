"""`solve`: the paper's problem on a clinic's known referrals."""

import numpy as np
import pandas as pd

from slotwise.clinic.inputs import Inputs
from slotwise.clinic.opening import Opening, build_roster, roster_notes, with_extra
from slotwise.clinic.outcome import Outcome, compare, futures_of
from slotwise.clinic.patients import referred_patients, waiting_patients
from slotwise.core.booking import book
from slotwise.core.errors import SlotwiseError
from slotwise.core.problem import Ints, Problem, Roster
from slotwise.core.strategies import STRATEGIES
from slotwise.io.text import plural
from slotwise.planning.playout import runout_days
from slotwise.planning.sampled import Progress, quietly
from slotwise.scenarios.calendar import ONE_DAY, day


def _horizon(inputs: Inputs) -> Opening:
    """As set; else from the first referral to the last; else the roster's dates."""
    settings, referrals, roster = inputs.settings, inputs.referrals, inputs.roster
    if not len(referrals.dates) and not inputs.backlog.counts.any():
        raise SlotwiseError(
            f"{referrals.source} has no referrals, and there is no backlog, so there is nothing to plan."
        )
    if len(referrals.dates):
        start, end = referrals.dates.min(), referrals.period_ends.max()
        if roster is not None and start - 28 * ONE_DAY <= roster.dates[0] < start:
            start = roster.dates[0]
    elif roster is not None:
        start, end = roster.dates[0], roster.dates[-1]
    elif not (settings.start and settings.end):
        raise SlotwiseError(f"{referrals.source} has no referrals to set the horizon. Give --start and --end.")
    return inputs.opening(day(settings.start or start), day(settings.end or end))


def known_problem(inputs: Inputs, opening: Opening, roster: Roster, patients: pd.DataFrame) -> Problem:
    runout_days(futures_of(inputs, opening, patients), roster.lower, roster.runout)  # refuses a run-out too short
    joins, priority = opening.joins(patients.referral_date.to_numpy("M8[D]")), patients.priority.to_numpy()
    waiting = (patients.origin == "backlog").to_numpy()
    arrivals = np.zeros((len(inputs.weights), opening.days + 1), dtype=np.int64)
    backlog = np.zeros((len(inputs.weights), 1 - joins.min(initial=0)), dtype=np.int64)
    np.add.at(arrivals, (priority[~waiting], joins[~waiting]), 1)
    np.add.at(backlog, (priority[waiting], -joins[waiting]), 1)
    return Problem(arrivals, inputs.weights, roster, backlog)


def _appointments(
    inputs: Inputs, opening: Opening, problem: Problem, patients: pd.DataFrame, plans: dict[str, Ints]
) -> pd.DataFrame:
    referred = patients.referral_date.to_numpy("M8[D]")
    queue = np.lexsort((patients.seconds, patients.origin != "backlog", referred, patients.priority))
    table = pd.DataFrame({"priority": np.array(inputs.classes.names)[patients.priority], "referral_date": referred})
    for name in ("optimal", *(name for name in plans if name != "optimal")):
        schedule, booked = book(problem, plans[name]), np.empty(len(patients), dtype=np.int64)
        booked[queue] = np.concatenate([schedule.appointment_days(m) for m in range(len(inputs.weights))])
        prefix, waited = "" if name == "optimal" else f"{name}_", (opening.dates[booked] - referred).astype(int)
        table[f"{prefix}appointment_date"], table[f"{prefix}wait_days"] = opening.dates[booked], waited
        if name == "optimal":
            table["wait_weeks"], table["wait_working_days"] = (waited / 7).round(2), booked - opening.joins(referred)
            table["seen_in_horizon"] = booked < opening.days
    table["origin"], table["source_row"] = patients.origin, patients.row.where(patients.row > 0).astype("Int64")
    if name_of_id := inputs.referrals.columns.get("id") or inputs.backlog.columns.get("id"):
        table.insert(0, f"id_{name_of_id}" if name_of_id in table else name_of_id, patients["id"])
    return table


def solve_clinic(inputs: Inputs, progress: Progress = quietly) -> Outcome:
    settings, opening = inputs.settings, _horizon(inputs)
    roster = with_extra(build_roster(opening, settings, settings.capacity), opening, settings.extra)
    waiting, referred = waiting_patients(inputs, opening), referred_patients(inputs, opening)
    patients = pd.concat([waiting, referred], ignore_index=True)
    if patients.empty:
        raise SlotwiseError(
            f"{inputs.referrals.source} has no referrals from {opening.start} to {opening.end}, and there is no "
            "backlog, so there is nothing to plan. Check the file, --start and --end."
        )
    inputs.notes.extend(roster_notes(opening, roster, settings))
    if closed := int((~np.isin(referred.referral_date.to_numpy("M8[D]"), opening.working)).sum()):
        inputs.notes.append(f"{plural(closed, 'referral')} on closed days joined the next working day.")
    if (opening.end - opening.start) > 400 * ONE_DAY and settings.capacity is not None:
        inputs.notes.append(
            "The horizon is longer than a year, and --capacity is for all of it. See --start and --end."
        )
    progress("Solving", 0, 1)
    problem = known_problem(inputs, opening, roster, patients)
    plans = {name: strategy(problem, settings.solving) for name, strategy in STRATEGIES.items()}
    futures, demand = futures_of(inputs, opening, patients), opening.by_day(referred.referral_date)
    outcome = compare(inputs, opening, roster, futures, plans, "optimal", demand, len(waiting))
    outcome.extras["appointments"] = _appointments(inputs, opening, problem, patients, plans)
    return outcome
