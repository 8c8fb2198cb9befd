"""`plan`: one capacity plan for a horizon that has not happened yet, or for the rest of one."""

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.comparison import compare
from slotwise.clinic.demand import Forecaster
from slotwise.clinic.horizons import coming_horizon
from slotwise.clinic.patients import waiting_patients
from slotwise.clinic.replanning import remainder
from slotwise.clinic.result import RunResult
from slotwise.clinic.rosters import build_roster, roster_notes, with_extra
from slotwise.clinic.tracking import review_of
from slotwise.common.progress import Progress, quietly
from slotwise.planning.limits import Limits
from slotwise.planning.review import reviewed_plan
from slotwise.planning.sampled import sampled_plan


def plan_clinic(clinic: Clinic, progress: Progress = quietly) -> RunResult:
    settings, year = clinic.settings, coming_horizon(clinic)
    whole = build_roster(clinic, year, settings.capacity)
    notes, rest = roster_notes(clinic, year, whole), None
    whole = with_extra(whole, year, settings.extra)
    horizon, roster, limits = year, whole, Limits.of(whole)
    if settings.today:
        rest = remainder(clinic, year, whole)
        horizon, roster, limits = rest.horizon, rest.roster, rest.limits
        notes += rest.notes
    progress("Forecasting", 0, 1)
    waiting, forecaster = waiting_patients(clinic, horizon), Forecaster(clinic, year.end)
    demand = forecaster(horizon, waiting.backlog(clinic, horizon))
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
        notes=(*clinic.notes, *notes, *waiting.notes, *demand.notes),
        forecast=demand.summary,
        budget_start=year.start,
        rostered=whole.regular[-horizon.days :] if rest else None,
        review=review,
    )
