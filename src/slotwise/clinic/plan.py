"""`plan`: one capacity plan for a horizon that has not happened yet, or for the rest of one."""

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.comparison import compare
from slotwise.clinic.demand import Forecaster
from slotwise.clinic.fitted import with_export
from slotwise.clinic.horizons import coming_horizon, years_in
from slotwise.clinic.levers import levers
from slotwise.clinic.patients import list_at_start
from slotwise.clinic.replanning import remainder
from slotwise.clinic.result import RunResult
from slotwise.clinic.rosters import build_roster, roster_notes, with_extra
from slotwise.clinic.tracking import review_of
from slotwise.common.progress import Progress, quietly
from slotwise.planning.limits import Limits
from slotwise.planning.review import reviewed_plan
from slotwise.planning.sampled import sampled_plan
from slotwise.workdays.calendar import day


def plan_clinic(clinic: Clinic, progress: Progress = quietly) -> RunResult:
    year = coming_horizon(clinic)
    clinic, fit = with_export(clinic, day(clinic.settings.today or year.start), years_in(year))
    clinic.require_slots()
    settings, year = clinic.settings, coming_horizon(clinic)  # its calendar must reach back to the longest waiter
    whole = build_roster(clinic, year, settings.capacity)
    notes, rest = roster_notes(clinic, year, whole), None
    whole = with_extra(whole, year, settings.extra)
    horizon, roster, limits = year, whole, Limits.of(whole)
    if settings.today:
        rest = remainder(clinic, year, whole)
        horizon, roster, limits = rest.horizon, rest.roster, rest.limits
        notes += rest.notes
    progress("Forecasting", 0, 1)
    backlog, backlog_notes = list_at_start(clinic, horizon)
    forecaster = Forecaster(clinic, year.end)
    demand = forecaster(horizon, backlog)
    plans, review = {"regular": roster.regular}, None
    if rest and clinic.current:
        plans["current"] = limits.usual
        plans["plan"] = reviewed_plan(demand.planning, demand.scoring, limits, clinic.weights)
        review = review_of(clinic.current, rest, forecaster, demand)
    else:
        plans["plan"] = sampled_plan(demand.planning, limits, clinic.weights, progress)
    progress("Scoring", 9, 10)
    return RunResult(
        clinic,
        horizon,
        roster,
        compare(clinic, roster, demand.scoring, plans, "plan", demand.expected, "current" if review else "regular"),
        notes=(*clinic.notes, *notes, *backlog_notes, *demand.notes),
        forecast=demand.summary,
        budget_start=year.start,
        rostered=whole.regular[-horizon.days :] if rest else None,
        review=review,
        fit=fit,
        levers=() if rest else levers(clinic, roster, demand.scoring, plans["plan"]),
    )
