"""`size`: the fewest slots, or the cheapest actions, with which the targets are met."""

from dataclasses import replace
from functools import partial

import numpy as np

from slotwise.calibration.actions.checks import refuse_impossible
from slotwise.calibration.assembly import assemble
from slotwise.calibration.calibrate import calibrate, follow_ups_of
from slotwise.calibration.capacity.limits import capacity_notes, capacity_of, of_sessions, with_regular_slots
from slotwise.calibration.forecaster import Forecaster
from slotwise.calibration.from_export import from_export
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.commands.advice.reach import rota_shown
from slotwise.commands.results.outlook import Outlook
from slotwise.commands.results.sizing import Sizing
from slotwise.commands.shared.comparison import compare
from slotwise.commands.shared.horizons import coming_horizon
from slotwise.commands.shared.objective import PlanObjective
from slotwise.commands.shared.plan_choice import ChosenPlan
from slotwise.commands.shared.rota import leave_taken, session_dates, step_comparison, stretch_notes
from slotwise.commands.shared.run_result import RunResult
from slotwise.commands.shared.set_up import SetUps
from slotwise.commands.size.dated_plan import DatedPlan, dated_plan, leads
from slotwise.commands.size.follow_ups import with_follow_ups
from slotwise.commands.size.in_sessions import size_in_sessions
from slotwise.commands.size.in_slots import size_in_slots
from slotwise.commands.size.outlook import sized_outlook
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress, quietly
from slotwise.common.wording import setting
from slotwise.optimisation.least_wait import least_wait_plan
from slotwise.optimisation.sessions import SessionLimits


def run_size(inputs: Inputs, progress: Progress = quietly) -> RunResult:
    """Run `size`: find the fewest slots, or the cheapest extra sessions or actions, that meet the targets."""
    if not inputs.targets:
        raise SlotwiseError(
            f"size needs at least one {setting('target')} or {setting('list_target')}, such as "
            f"{setting('list_target', '92%@18w')}, which is England's standard."
        )
    days = coming_horizon(inputs)
    export = from_export(inputs, days.start, years=None)
    clinic = assemble(inputs, export)
    horizon, terms = clinic.calendar.between(days.start, days.end), clinic.slots
    progress("Forecasting", 0, 1)
    backlog, backlog_notes = clinic.waiting_at(horizon.start)
    referrals = Forecaster(clinic.demand, horizon.end)(horizon)
    set_ups = SetUps(inputs, export, days, referrals)
    if inputs.actions.source:  # before the long search
        refuse_impossible(inputs.actions, set_ups.without().model)
    timetabled = capacity_of(terms, horizon) if terms.timetable else None
    regular = timetabled.roster.regular.sum() if timetabled else np.inf
    follow_ups = follow_ups_of(clinic, referrals.history, horizon, regular)
    model = calibrate(clinic, referrals, backlog, follow_ups)
    objective = PlanObjective.of(clinic)
    if timetabled is None:
        sizing, capacity, chosen = size_in_slots(model, terms, objective, progress)
        plans = {"regular": capacity.limits.baseline, "plan": chosen.plan}
    else:
        offered = timetabled.limits
        assert isinstance(offered, SessionLimits)
        sizing, chosen, others = size_in_sessions(model, offered, objective, progress)
        plans = {"regular": offered.baseline, **others, "plan": chosen.plan}
        capacity = of_sessions(replace(offered, extra_slots=np.max(list(map(offered.bought, plans.values())), axis=0)))
    sizing, paths = with_follow_ups(clinic, model, capacity.limits.slots(chosen.plan), sizing)
    dated = dated_plan(set_ups, sizing, progress)
    sizing = replace(sizing, phased=dated.slots if dated else None)
    dated = dated if dated and leads(dated, sizing) else None
    progress("Scoring", 9, 10)
    if dated and (inputs.actions.rows or dated.trials.schedule):
        # With actions or reviews there is no one total to spread, so the daily tables are those of the plan itself.
        usual, timeline = dated.set_ups.without(), dated.trials.timeline(dated.rows)
        model, capacity = usual.model.under(timeline), with_regular_slots(usual.whole, timeline.slots)
        plans, chosen = (
            dict.fromkeys(("regular", "plan"), capacity.limits.baseline),
            ChosenPlan(capacity.limits.baseline, None),
        )
        comparison = compare(usual.clinic, capacity, model.scoring, plans, "plan", model.expected)
        outlook = dated.outlook(comparison.baseline.results, progress)
    else:
        comparison = compare(clinic, capacity, paths, plans, "plan", referrals.expected, scored=chosen.scored)
        shown = rota_shown(clinic, comparison)
        outlook = (
            dated.outlook(None, progress)
            if dated
            else sized_outlook(set_ups, model, capacity, plans[shown.name], shown)
        )
    day_by_day = partial(least_wait_plan, model.planning, weights=clinic.weights)
    leave = leave_taken(horizon, capacity.limits, plans)
    return RunResult(
        clinic=clinic,
        horizon=horizon,
        roster=capacity.roster,
        comparison=comparison,
        notes=(
            *clinic.notes,
            *backlog_notes,
            *referrals.notes,
            *capacity_notes(terms, horizon, capacity),
            *stretch_notes(leave, "plan"),
        ),
        sessions=session_dates(terms, horizon, capacity.limits, plans),
        leave=leave,
        step_comparison=step_comparison(model.scoring, clinic.weights, capacity.limits, chosen.plan, day_by_day),
        forecast=referrals.summary,
        passed_over=chosen.passed_over,
        outlook=outlook,
        model=(dated.trials.model if dated else model).without_samples(),
        sizing=_with_plan(sizing, dated, outlook),
    )


def _with_plan(sizing: Sizing, dated: DatedPlan | None, outlook: Outlook) -> Sizing:
    """The answer, with the plan that leads it and what that costs."""
    if dated is None:
        return replace(sizing, cost=round(float(outlook.plan.cost.sum()), 2) if outlook.plan.cost.any() else None)
    cost = outlook.effect.cost if outlook.effect else 0
    plan = replace(dated.about, reviewed=dated.reviewed(cost))
    reachable = plan.lacking is None if dated.set_ups.inputs.actions.rows else sizing.reachable
    return replace(sizing, cost=cost and round(cost, 2), plan=plan, reachable=reachable)
