"""`solve`: the paper's problem on a clinic's known referrals."""

import numpy as np
import pandas as pd

from slotwise.clinic.capacity import capacity_notes, capacity_of
from slotwise.clinic.clinic import Clinic
from slotwise.clinic.comparison import compare
from slotwise.clinic.exact import best_plan, known_problem, with_time_limit
from slotwise.clinic.fitted import with_list_at
from slotwise.clinic.horizons import START_AND_END, horizon_between
from slotwise.clinic.patients import list_at_start, referred_patients, waiting_patients
from slotwise.clinic.result import RunResult
from slotwise.clinic.rota import session_dates, steadiness
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import plural
from slotwise.common.progress import Progress, quietly
from slotwise.common.wording import setting
from slotwise.core.booking import book
from slotwise.core.problem import Problem
from slotwise.core.strategies import prorated
from slotwise.planning.limits import Limits
from slotwise.simulation.futures import Futures
from slotwise.simulation.playout import Slots
from slotwise.workdays.calendar import ONE_DAY, day
from slotwise.workdays.horizon import Horizon


def _horizon(clinic: Clinic) -> Horizon:
    """As set; else from the first referral to the last; else the roster's dates."""
    settings, referrals, roster = clinic.settings, clinic.referrals, clinic.roster
    if not len(referrals.dates) and not clinic.backlog.counts.any():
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
        raise SlotwiseError(f"{referrals.source} has no referrals to set the horizon. Give {START_AND_END}.")
    return horizon_between(clinic, day(settings.start or start), day(settings.end or end))


def _check_runout(problem: Problem) -> None:
    if shortage := problem.runout_shortage():
        raise SlotwiseError(f"{shortage} Check {setting('capacity')}. A roster needs some slots in its usual week.")


def _appointments(
    clinic: Clinic, horizon: Horizon, problem: Problem, patients: pd.DataFrame, slots: dict[str, Slots], best: str
) -> pd.DataFrame:
    referred = patients.referral_date.to_numpy("M8[D]")
    queue = np.lexsort((patients.seconds, patients.origin != "backlog", referred, patients.priority))
    table = pd.DataFrame({"priority": np.array(clinic.classes.names)[patients.priority], "referral_date": referred})
    for name in (best, *(name for name in slots if name != best)):
        schedule = book(problem, slots[name].total[: horizon.days].astype(np.int64), slots[name].kept)
        booked = np.empty(len(patients), dtype=np.int64)
        booked[queue] = np.concatenate([schedule.appointment_days(m) for m in range(len(clinic.weights))])
        prefix, waited = "" if name == best else f"{name}_", (horizon.onward[booked] - referred).astype(int)
        table[f"{prefix}appointment_date"], table[f"{prefix}wait_days"] = horizon.onward[booked], waited
        if name == best:
            table["wait_weeks"], table["wait_working_days"] = (waited / 7).round(2), booked - horizon.joins(referred)
            table["seen_in_horizon"] = booked < horizon.days
    table["origin"], table["source_row"] = patients.origin, patients.row.where(patients.row > 0).astype("Int64")
    if name_of_id := clinic.referrals.columns.get("id") or clinic.backlog.columns.get("id"):
        table.insert(0, f"id_{name_of_id}" if name_of_id in table else name_of_id, patients["id"])
    return table


def _calendar_notes(clinic: Clinic, horizon: Horizon, referred: pd.DataFrame) -> list[str]:
    notes = []
    if closed := int((~np.isin(referred.referral_date.to_numpy("M8[D]"), horizon.working)).sum()):
        notes.append(f"{plural(closed, 'referral')} on closed days joined the next working day.")
    if (horizon.end - horizon.start) > 400 * ONE_DAY and clinic.settings.capacity is not None:
        notes.append(
            f"The horizon is longer than a year, and {setting('capacity')} is for all of it. See {START_AND_END}."
        )
    return notes


def solve_clinic(clinic: Clinic, progress: Progress = quietly) -> RunResult:
    clinic.require_slots()
    clinic = with_list_at(clinic, _horizon(clinic).start)
    settings, horizon = clinic.settings, _horizon(clinic)
    capacity = capacity_of(clinic, horizon, settings.capacity)
    clinic, roster, limits = with_time_limit(clinic, capacity.limits), capacity.roster, capacity.limits
    waiting, referred = waiting_patients(clinic, horizon), referred_patients(clinic, horizon)
    patients = pd.concat([waiting.rows, referred.rows], ignore_index=True)
    if patients.empty:
        raise SlotwiseError(
            f"{clinic.referrals.source} has no referrals from {horizon.start} to {horizon.end}, and there is no "
            f"backlog, so there is nothing to plan. Check the file, {START_AND_END}."
        )
    progress("Solving", 0, 1)
    arrivals = referred.counts(len(clinic.weights), horizon.start, horizon.end)
    known = Futures(horizon, arrivals[None], list_at_start(clinic, horizon)[0], goes_on=False)
    problem = known_problem(known, clinic.weights, roster)
    _check_runout(problem)
    plans = {"regular": limits.usual}
    if isinstance(limits, Limits) and limits.step is None:
        plans["prorated"] = prorated(problem, settings.solving)
    solved = best_plan(clinic, known, problem, limits)
    best = "plan" if solved.gap else "optimal"
    plans[best] = solved.plan
    slots = {name: limits.slots(plan) for name, plan in plans.items()}
    return RunResult(
        clinic,
        horizon,
        roster,
        compare(clinic, capacity, known, plans, best),
        notes=(
            *clinic.notes,
            *waiting.notes,
            *referred.notes,
            *capacity_notes(clinic, horizon, capacity),
            *_calendar_notes(clinic, horizon, referred.rows),
        ),
        appointments=_appointments(clinic, horizon, problem, patients, slots, best),
        sessions=session_dates(clinic, horizon, limits, plans),
        steadiness=steadiness(
            clinic, known, limits, solved.plan, lambda daily: best_plan(clinic, known, problem, daily).plan
        ),
        gap=solved.gap,
    )
