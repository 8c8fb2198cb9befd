"""`solve`: the paper's problem on a clinic's known referrals."""

import numpy as np
import pandas as pd

from slotwise.calibration.assembly import assemble
from slotwise.calibration.calendar import START_AND_END
from slotwise.calibration.capacity.limits import capacity_notes, capacity_of
from slotwise.calibration.from_export import list_from_export
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.calibration.patients import referred_patients, waiting_patients
from slotwise.commands.shared.comparison import compare
from slotwise.commands.shared.exact import known_problem
from slotwise.commands.shared.horizons import years_in
from slotwise.commands.shared.rota import leave_taken, session_dates, step_comparison, stretch_notes
from slotwise.commands.shared.run_result import RunResult, Solved
from slotwise.commands.solve.appointments import appointments
from slotwise.commands.solve.best_plan import best_plan, solver_options
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import plural
from slotwise.common.progress import Progress, quietly
from slotwise.common.wording import setting
from slotwise.core.problem import Problem
from slotwise.core.strategies import prorated
from slotwise.model.sample_paths import SamplePaths
from slotwise.optimisation.limits import Limits
from slotwise.settings.settings import Settings
from slotwise.workdays.calendar import ONE_DAY, day
from slotwise.workdays.horizon import Horizon


def _horizon(inputs: Inputs) -> Horizon:
    """The horizon to solve: as set, or else from the first referral to the last, or else the roster's dates."""
    settings, referrals, roster = inputs.settings, inputs.demand.referrals, inputs.slots.roster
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
        raise SlotwiseError(f"{referrals.source} has no referrals to set the horizon. Give {START_AND_END}.")
    return inputs.calendar.between(day(settings.start or start), day(settings.end or end))


def _check_runout(problem: Problem) -> None:
    if shortage := problem.runout_shortage():
        raise SlotwiseError(f"{shortage} Check {setting('capacity')}. A roster needs some slots in its usual week.")


def _calendar_notes(settings: Settings, horizon: Horizon, referred: pd.DataFrame) -> list[str]:
    notes = []
    if closed := int((~np.isin(referred.referral_date.to_numpy("M8[D]"), horizon.working)).sum()):
        notes.append(f"{plural(closed, 'referral')} on closed days joined the next working day.")
    if (horizon.end - horizon.start) > 400 * ONE_DAY and settings.capacity is not None:
        notes.append(
            f"The horizon is longer than a year, and {setting('capacity')} is for all of it. See {START_AND_END}."
        )
    return notes


def run_solve(inputs: Inputs, progress: Progress = quietly) -> RunResult:
    """Run `solve`: find the best plan for known referrals, and every patient's appointment."""
    days = _horizon(inputs)
    clinic = assemble(inputs, list_from_export(inputs, days.start, years_in(days)))
    clinic.slots.require()
    horizon, demand = clinic.calendar.between(days.start, days.end), clinic.demand
    capacity = capacity_of(clinic.slots, horizon)
    roster, limits = capacity.roster, capacity.limits
    waiting, referred = waiting_patients(clinic, horizon), referred_patients(demand, horizon)
    patients = pd.concat([waiting.rows, referred.rows], ignore_index=True)
    if patients.empty:
        raise SlotwiseError(
            f"{demand.referrals.source} has no referrals from {horizon.start} to {horizon.end}, and there is no "
            f"backlog, so there is nothing to plan. Check the file, {START_AND_END}."
        )
    progress("Solving", 0, 1)
    arrivals = referred.counts(len(clinic.weights), horizon.start, horizon.end)
    backlog, _ = clinic.waiting_at(horizon.start)
    known = SamplePaths(horizon, arrivals[None], backlog, goes_on=False)
    problem, options = known_problem(known, clinic.weights, roster), solver_options(clinic.settings, limits)
    _check_runout(problem)
    plans = {"regular": limits.baseline}
    if isinstance(limits, Limits) and limits.step is None:
        plans["prorated"] = prorated(problem, options)
    solved = best_plan(known, problem, limits, options)
    best = "plan" if solved.gap else "optimal"
    plans[best] = solved.plan
    slots = {name: limits.slots(plan) for name, plan in plans.items()}
    leave = leave_taken(horizon, limits, plans)
    return RunResult(
        clinic=clinic,
        horizon=horizon,
        roster=roster,
        comparison=compare(clinic, capacity, known, plans, best),
        notes=(
            *clinic.notes,
            *waiting.notes,
            *referred.notes,
            *capacity_notes(clinic.slots, horizon, capacity),
            *_calendar_notes(clinic.settings, horizon, referred.rows),
            *stretch_notes(leave, best),
        ),
        sessions=session_dates(clinic.slots, horizon, limits, plans),
        leave=leave,
        step_comparison=step_comparison(
            known, clinic.weights, limits, solved.plan, lambda daily: best_plan(known, problem, daily, options).plan
        ),
        solved=Solved(appointments(clinic, horizon, problem, patients, slots, best), solved.gap, options.time_limit),
    )
