"""`backtest`: plan from the history before a cut, then simulate what really came."""

from dataclasses import replace

from slotwise.calibration.calibrate import follow_ups_of
from slotwise.calibration.capacity.limits import Capacity, capacity_notes, capacity_of
from slotwise.calibration.clinic import Clinic, Origin
from slotwise.calibration.forecaster import Forecaster
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.calibration.patients import referred_patients
from slotwise.commands.backtest.accuracy import ForecastRecord, follow_ups_tested, whole_history
from slotwise.commands.backtest.held_back import as_it_was, clinic_before, held_back_days, real_list_in, years_of
from slotwise.commands.backtest.routines import RollingPlanner
from slotwise.commands.shared.comparison import compare
from slotwise.commands.shared.exact import is_the_papers, known_problem
from slotwise.commands.shared.rota import leave_taken, session_dates, step_comparison, stretch_notes
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.arrays import Floats, Ints
from slotwise.common.progress import Progress, quietly
from slotwise.common.wording import setting
from slotwise.core.strategies import optimal
from slotwise.forecast.model import LOOK_AHEAD_DAYS
from slotwise.model.parameters import QueueParameters
from slotwise.model.sample_paths import SamplePaths
from slotwise.optimisation.least_wait import least_wait_plan
from slotwise.optimisation.limits import Limits
from slotwise.simulation.scoring import means
from slotwise.workdays.horizon import Horizon


def _came(clinic: Clinic, horizon: Horizon, backlog: Floats) -> SamplePaths:
    """The referrals that really came, as one sample path.

    They run to the history's end, since later referrals of a higher class go before those still waiting.
    """
    known = horizon.between(horizon.start, max(horizon.end, clinic.demand.referrals.period_ends.max()))
    arrivals = referred_patients(clinic.demand, known, held_back=True).counts(
        len(clinic.weights), known.start, known.end
    )
    return SamplePaths(horizon, arrivals[None], backlog, clinic.parameters)


def _hindsight(clinic: Clinic, came: SamplePaths, capacity: Capacity, others: list[Ints]) -> Ints:
    """The best plan for the referrals that came.

    The paper's optimum ignores removals and later referrals, so other plans may beat it.
    """
    limits, days = capacity.limits, came.source_days(came.horizon.calendar_days + LOOK_AHEAD_DAYS)
    plans = [least_wait_plan(replace(came, arrivals=came.arrivals[:, :, days]), limits, clinic.weights)]
    problem = known_problem(came, clinic.weights, capacity.roster)
    if is_the_papers(limits) and not problem.runout_shortage():
        plans.insert(0, optimal(problem, clinic.settings.solving))
    plans += filter(limits.allow, others)
    return min(
        plans, key=lambda plan: round(means(came, limits.slots(plan), clinic.weights).weighted_access_days[0], 6)
    )


def run_backtest(inputs: Inputs, progress: Progress = quietly) -> RunResult:
    """Run `backtest`: plan from the history before a cut, and score the plan on the referrals that followed."""
    cut, end = held_back_days(inputs)
    inputs = as_it_was(inputs, cut, end)
    settings = inputs.settings
    forecaster = Forecaster(inputs.demand, end, holds_back=True)
    clinic = clinic_before(inputs, years_of(inputs.calendar.between(cut, end), settings.years)[0], forecaster)
    horizon, forecaster = clinic.calendar.between(cut, end), Forecaster(clinic.demand, end, holds_back=True)
    progress("Forecasting", 0, 1)
    backlog, backlog_notes = clinic.waiting_at(cut)
    years, came = years_of(horizon, settings.years), _came(clinic, horizon, backlog)
    notes = [*clinic.notes, *backlog_notes, *forecaster(years[0]).notes]
    if clinic.origins.capacity is Origin.ASSUMED:
        slots = f"{clinic.slots.total:,} slots{' a year' if len(years) > 1 else ''}"
        notes.append(f"No {setting('capacity')} was given, so it is what the forecast demand needs: {slots}.")
    capacity = capacity_of(clinic.slots, horizon, years)
    regular = capacity.roster.regular[: years[0].days].sum()
    came = replace(came, follow_ups=follow_ups_of(clinic, forecaster(years[0]).history, years[0], regular))
    notes += capacity_notes(clinic.slots, horizon, capacity)
    notes += referred_patients(clinic.demand, horizon, held_back=True).notes

    limits, record = capacity.limits, ForecastRecord(whole_history(forecaster))
    replay = RollingPlanner(clinic, forecaster, came, years, limits, record, progress)
    yearly, expected = replay.planned_yearly()
    plans, best = {"regular": limits.baseline, "plan": yearly}, "reviewed" if settings.review else "plan"
    if settings.review:
        plans["reviewed"] = replay.reviewed(yearly, settings.review)
    progress("Scoring", 9, 10)
    plans["hindsight"] = _hindsight(clinic, came, capacity, list(plans.values()))
    if (
        len(clinic.weights) > 1
        or clinic.parameters != QueueParameters(rebook=settings.rebook)
        or not is_the_papers(limits)
    ):
        notes.append(
            "Hindsight is the best plan that was found, and a better one may exist. It is sure to be the best "
            "only with single slots, one class, and no no-shows or removals."
        )

    def day_by_day(daily: Limits) -> Ints:
        again = replace(replay, limits=daily, record=ForecastRecord(record.whole))
        plan = again.planned_yearly()[0]
        return again.reviewed(plan, settings.review) if settings.review else plan

    forecast, accuracy = record.result()
    leave = leave_taken(horizon, limits, plans)
    comparison = compare(clinic, capacity, came, plans, best, expected)
    return RunResult(
        clinic=clinic,
        horizon=horizon,
        roster=capacity.roster,
        comparison=comparison,
        notes=(*notes, *stretch_notes(leave, best)),
        sessions=session_dates(clinic.slots, horizon, limits, plans),
        leave=leave,
        step_comparison=step_comparison(came, clinic.weights, limits, plans[best], day_by_day),
        forecast=forecast,
        accuracy=accuracy,
        follow_up_accuracy=follow_ups_tested(clinic, horizon, comparison.regular.totals.seen_in_horizon.mean),
        real_list=real_list_in(clinic, horizon),
    )
