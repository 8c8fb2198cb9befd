"""`plan`: one capacity plan for a horizon that has not happened yet, or for the rest of one."""

from slotwise.clinic.assembly import assemble
from slotwise.clinic.capacity.limits import capacity_notes, capacity_of
from slotwise.clinic.forecaster import Forecaster
from slotwise.clinic.from_export import from_export
from slotwise.clinic.inputs.inputs import Inputs
from slotwise.clinic.prospects import Prospects, follow_ups_of
from slotwise.clinic.waiting import list_at_start
from slotwise.commands.plan.levers import levers
from slotwise.commands.plan.replanning import remainder
from slotwise.commands.plan.result import PlanResult
from slotwise.commands.plan.tracking import review_of
from slotwise.commands.shared.advice import Advice
from slotwise.commands.shared.aim import Aim
from slotwise.commands.shared.comparison import compare
from slotwise.commands.shared.horizons import coming_horizon, years_in
from slotwise.commands.shared.plans import first_plan, revised_plan
from slotwise.commands.shared.rota import leave_taken, session_dates, steadiness, stretch_notes
from slotwise.common.progress import Progress, quietly
from slotwise.planning.limits import AnyLimits
from slotwise.workdays.calendar import day


def run_plan(inputs: Inputs, progress: Progress = quietly) -> PlanResult:
    days, today = coming_horizon(inputs), inputs.settings.today
    clinic = assemble(inputs, from_export(inputs, day(today or days.start), years_in(days), slots_are_vital=True))
    terms, year = clinic.slots, clinic.calendar.between(days.start, days.end)
    terms.require()
    whole = capacity_of(terms, year)
    rest = remainder(clinic.settings, terms, year, whole) if today else None
    horizon, capacity = (rest.horizon, rest.capacity) if rest else (year, whole)
    limits = capacity.limits
    progress("Forecasting", 0, 1)
    backlog, backlog_notes = list_at_start(clinic.backlog, clinic.classes, horizon.start)
    forecaster = Forecaster(clinic.demand, year.end)
    referrals = forecaster(horizon)
    follow_ups = follow_ups_of(clinic, referrals.history, year, whole.roster.regular.sum())
    prospects = Prospects(referrals, backlog, clinic.habits, clinic.doubt, follow_ups)

    aim = Aim.of(clinic)

    def advised(limits: AnyLimits) -> Advice:
        return revised_plan(prospects, limits, aim) if terms.current else first_plan(prospects, limits, aim, progress)

    advice = advised(limits)
    plans = (rest.baselines if rest else {"regular": limits.usual}) | {"plan": advice.plan}
    review = review_of(terms.current, rest, forecaster, referrals) if rest and terms.current else None
    progress("Scoring", 9, 10)
    baseline = "current" if review else "regular"
    comparison = compare(
        clinic, capacity, prospects.scoring, plans, "plan", referrals.expected, baseline, advice.scored
    )
    over_the_year = rest.over_the_year(plans) if rest else plans
    leave = leave_taken(year, whole.limits, over_the_year)
    days_fixed = int((horizon.dates < rest.first_change).sum()) if rest else None
    return PlanResult(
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
        steadiness=steadiness(
            prospects.scoring, clinic.weights, limits, advice.plan, lambda daily: advised(daily).plan
        ),
        forecast=referrals.summary,
        passed_over=advice.passed_over,
        budget_start=year.start,
        first_change=rest.first_change if rest else year.start,
        levers=levers(clinic, prospects, limits, comparison, days_fixed),
        rostered=whole.roster.regular[-horizon.days :] if rest else None,
        review=review,
    )
