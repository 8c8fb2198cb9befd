"""`plan`: one capacity plan for a horizon that has not happened yet, or for the rest of one."""

from dataclasses import replace

from slotwise.calibration.actions.checks import refuse_impossible
from slotwise.calibration.capacity.limits import capacity_notes, with_regular_slots
from slotwise.calibration.forecaster import Forecaster
from slotwise.calibration.from_export import from_export
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.commands.advice.advice import choose_advice
from slotwise.commands.plan.extra_slots import placed_slots, unplaced_extra
from slotwise.commands.plan.lever_trials import no_change_lever, try_levers, with_long_runs
from slotwise.commands.plan.levers import Situation
from slotwise.commands.plan.review import review_of
from slotwise.commands.plan.slots_to_target import slots_to_target
from slotwise.commands.results.levers import TriedLever
from slotwise.commands.shared.combinations import Combinations
from slotwise.commands.shared.comparison import compare
from slotwise.commands.shared.horizons import coming_horizon, years_in
from slotwise.commands.shared.objective import PlanObjective
from slotwise.commands.shared.outlook import outlook_of
from slotwise.commands.shared.plan_choice import ChosenPlan
from slotwise.commands.shared.plans import first_plan, revised_plan
from slotwise.commands.shared.rota import leave_taken, session_dates, step_comparison, stretch_notes
from slotwise.commands.shared.run_result import RunResult
from slotwise.commands.shared.set_up import SetUps
from slotwise.common.progress import Progress, quietly
from slotwise.common.threads import side_by_side
from slotwise.optimisation.limits import AnyLimits
from slotwise.settings.settings import PLAN_KEYS
from slotwise.workdays.calendar import ONE_DAY, day


def run_plan(inputs: Inputs, progress: Progress = quietly, in_full: bool = True) -> RunResult:
    """Run `plan`: calibrate the model, apply the actions, choose a rota, try the levers, and choose the advice.

    Unless it is wanted `in_full`, two slow parts that the first screen does not show are left out: the levers' third
    year, and beside a plan, the levers that are clinical decisions and so are never advised.
    """
    days, today = coming_horizon(inputs), inputs.settings.today
    export = from_export(inputs, day(today or days.start), years_in(days), slots_are_vital=True)
    progress("Forecasting", 0, 1)
    set_ups = SetUps(inputs, export, days)
    given, settings = set_ups.without(), set_ups.planned(PLAN_KEYS)
    clinic, year, whole, rest, model = given.clinic, given.year, given.whole, given.rest, given.model
    terms, horizon = clinic.slots, model.horizon
    if inputs.actions.rows:
        refuse_impossible(inputs.actions, model)
        parts = Combinations(set_ups, settings, inputs.actions.rows)
        model = model.under(parts.of(parts.parts)[1])
        whole = with_regular_slots(whole, model.timeline.slots)
    capacity = rest.capacity if rest else whole
    limits, objective = capacity.limits, PlanObjective.of(clinic)

    def advised(limits: AnyLimits) -> ChosenPlan:
        return (
            revised_plan(model, limits, objective) if terms.current else first_plan(model, limits, objective, progress)
        )

    chosen = advised(limits)
    plans = (rest.baselines if rest else {"regular": limits.baseline}) | {"plan": chosen.plan}
    review = None
    if rest and terms.current:
        review = review_of(clinic, terms.current, rest, Forecaster(clinic.demand, year.end), given.referrals)
    progress("Scoring", 9, 10)
    baseline = "current" if review else "regular"
    comparison = compare(clinic, capacity, model.scoring, plans, "plan", model.expected, baseline, chosen.scored)
    over_the_year = rest.over_the_year(plans) if rest else plans
    leave = leave_taken(year, whole.limits, over_the_year)
    # After the horizon nothing has been published, so no notice is needed.
    notice_ends = min(rest.first_change, horizon.end + ONE_DAY) if rest else None
    now = Situation(clinic, model, limits, comparison, notice_ends)
    placed = placed_slots(now, plans_a_total="capacity" in settings and not (inputs.actions.rows or rest))
    plan, has_changes = (
        Combinations(set_ups, settings, inputs.actions.rows, placed),
        bool(settings or inputs.actions.rows),
    )
    outlook, levers = side_by_side(
        lambda: outlook_of(plan, now.baseline, progress),
        lambda: try_levers(now, has_changes, with_clinical=in_full or not has_changes),
    )
    outlook = replace(outlook, unplaced=unplaced_extra(now, placed))
    no_change: tuple[TriedLever, ...] = (
        (no_change_lever(outlook.effect.no_change),) if outlook.effect and has_changes else ()
    )
    if in_full:
        no_change, levers = with_long_runs(plan.model([]), no_change), with_long_runs(model, levers)
    advice = choose_advice(clinic, horizon, comparison, levers)
    if not outlook.effect and any(concern.goal for concern in advice.concerns):
        advice = replace(advice, needed=slots_to_target(now))
    return RunResult(
        clinic=clinic,
        horizon=horizon,
        roster=capacity.roster,
        comparison=comparison,
        notes=(
            *clinic.notes,
            *capacity_notes(terms, year, whole),
            *(rest.notes if rest else ()),
            *given.notes,
            *given.referrals.notes,
            *stretch_notes(leave, "plan"),
        ),
        sessions=session_dates(terms, year, whole.limits, over_the_year),
        leave=leave,
        step_comparison=step_comparison(
            model.scoring, clinic.weights, limits, chosen.plan, lambda daily: advised(daily).plan
        ),
        forecast=given.referrals.summary,
        passed_over=chosen.passed_over,
        outlook=outlook,
        model=model.without_samples(),
        levers=(*no_change, *levers),
        advice=advice,
        action_slots=whole.roster.regular - given.whole.roster.regular if inputs.actions.rows else None,
        year_start=year.start,
        notice_ends=rest.first_change if rest else None,
        rostered=whole.roster.regular[-horizon.days :] if rest else None,
        review=review,
    )
