"""`plan`: one capacity plan for a horizon that has not happened yet, or for the rest of one."""

from dataclasses import replace

from slotwise.calibration.assembly import assemble
from slotwise.calibration.calibrate import calibrate, follow_ups_of
from slotwise.calibration.capacity.limits import capacity_notes, capacity_of
from slotwise.calibration.forecaster import Forecaster
from slotwise.calibration.from_export import from_export
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.commands.advice.advice import choose_advice
from slotwise.commands.plan.lever_trials import try_levers
from slotwise.commands.plan.levers import Situation
from slotwise.commands.plan.replanning import rest_of_year
from slotwise.commands.plan.tracking import review_of
from slotwise.commands.shared.comparison import compare
from slotwise.commands.shared.horizons import coming_horizon, years_in
from slotwise.commands.shared.objective import PlanObjective
from slotwise.commands.shared.plan_choice import ChosenPlan
from slotwise.commands.shared.plans import first_plan, revised_plan
from slotwise.commands.shared.rota import leave_taken, session_dates, step_comparison, stretch_notes
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.progress import Progress, quietly
from slotwise.optimisation.limits import AnyLimits
from slotwise.workdays.calendar import ONE_DAY, day


def run_plan(inputs: Inputs, progress: Progress = quietly) -> RunResult:
    """Run `plan`: calibrate the model, choose a rota, try the levers, and choose the advice."""
    days, today = coming_horizon(inputs), inputs.settings.today
    clinic = assemble(inputs, from_export(inputs, day(today or days.start), years_in(days), slots_are_vital=True))
    terms, year = clinic.slots, clinic.calendar.between(days.start, days.end)
    terms.require()
    whole = capacity_of(terms, year)
    rest = rest_of_year(clinic.settings, terms, year, whole) if today else None
    horizon, capacity = (rest.horizon, rest.capacity) if rest else (year, whole)
    limits = capacity.limits
    progress("Forecasting", 0, 1)
    backlog, backlog_notes = clinic.waiting_at(horizon.start)
    forecaster = Forecaster(clinic.demand, year.end)
    referrals = forecaster(horizon)
    follow_ups = follow_ups_of(clinic, referrals.history, year, whole.roster.regular.sum())
    baselines, baseline = (
        rest.baselines if rest else {"regular": limits.baseline},
        "current" if rest and terms.current else "regular",
    )
    model = replace(calibrate(clinic, referrals, backlog, follow_ups), slots=limits.slots(baselines[baseline]))

    objective = PlanObjective.of(clinic)

    def advised(limits: AnyLimits) -> ChosenPlan:
        return (
            revised_plan(model, limits, objective) if terms.current else first_plan(model, limits, objective, progress)
        )

    chosen = advised(limits)
    plans = baselines | {"plan": chosen.plan}
    review = review_of(terms.current, rest, forecaster, referrals) if rest and terms.current else None
    progress("Scoring", 9, 10)
    comparison = compare(clinic, capacity, model.scoring, plans, "plan", referrals.expected, baseline, chosen.scored)
    over_the_year = rest.over_the_year(plans) if rest else plans
    leave = leave_taken(year, whole.limits, over_the_year)
    # After the horizon nothing has been published, so no notice is needed.
    notice_ends = min(rest.first_change, horizon.end + ONE_DAY) if rest else None
    levers = try_levers(Situation(clinic, model, limits, comparison, notice_ends))
    return RunResult(
        clinic=clinic,
        horizon=horizon,
        roster=capacity.roster,
        comparison=comparison,
        notes=(
            *clinic.notes,
            *capacity_notes(terms, year, whole),
            *(rest.notes if rest else ()),
            *backlog_notes,
            *referrals.notes,
            *stretch_notes(leave, "plan"),
        ),
        sessions=session_dates(terms, year, whole.limits, over_the_year),
        leave=leave,
        step_comparison=step_comparison(
            model.scoring, clinic.weights, limits, chosen.plan, lambda daily: advised(daily).plan
        ),
        forecast=referrals.summary,
        passed_over=chosen.passed_over,
        model=model.without_samples(),
        levers=levers,
        advice=choose_advice(clinic, horizon, comparison, levers),
        year_start=year.start,
        notice_ends=rest.first_change if rest else None,
        rostered=whole.roster.regular[-horizon.days :] if rest else None,
        review=review,
    )
