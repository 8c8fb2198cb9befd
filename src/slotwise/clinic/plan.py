"""`plan`: one capacity plan for a horizon that has not happened yet, or for the rest of one."""

from slotwise.clinic.capacity import capacity_notes, capacity_of
from slotwise.clinic.clinic import Clinic
from slotwise.clinic.comparison import compare
from slotwise.clinic.demand import Forecaster
from slotwise.clinic.fitted import with_export
from slotwise.clinic.horizons import coming_horizon, years_in
from slotwise.clinic.levers import levers
from slotwise.clinic.patients import list_at_start
from slotwise.clinic.replanning import remainder
from slotwise.clinic.result import RunResult
from slotwise.clinic.rota import session_dates, steadiness
from slotwise.clinic.tracking import review_of
from slotwise.common.arrays import Ints
from slotwise.common.progress import Progress, quietly
from slotwise.planning.limits import AnyLimits
from slotwise.planning.review import reviewed_plan
from slotwise.planning.sampled import sampled_plan
from slotwise.workdays.calendar import day


def plan_clinic(clinic: Clinic, progress: Progress = quietly) -> RunResult:
    year = coming_horizon(clinic)
    clinic, fit = with_export(clinic, day(clinic.settings.today or year.start), years_in(year))
    clinic.require_slots()
    settings, year = clinic.settings, coming_horizon(clinic)  # its calendar must reach back to the longest waiter
    whole = capacity_of(clinic, year, settings.capacity)
    rest = remainder(clinic, year, whole) if settings.today else None
    horizon, capacity = (rest.horizon, rest.capacity) if rest else (year, whole)
    limits = capacity.limits
    progress("Forecasting", 0, 1)
    backlog, backlog_notes = list_at_start(clinic, horizon)
    forecaster = Forecaster(clinic, year.end)
    demand = forecaster(horizon, backlog)

    def planned(limits: AnyLimits) -> Ints:
        if clinic.current:
            return reviewed_plan(demand.planning, demand.scoring, limits, clinic.weights)
        return sampled_plan(demand.planning, limits, clinic.weights, progress)

    plans = (rest.baselines if rest else {"regular": limits.usual}) | {"plan": planned(limits)}
    review = review_of(clinic.current, rest, forecaster, demand) if rest and clinic.current else None
    progress("Scoring", 9, 10)
    return RunResult(
        clinic,
        horizon,
        capacity.roster,
        compare(clinic, capacity, demand.scoring, plans, "plan", demand.expected, "current" if review else "regular"),
        notes=(
            *clinic.notes,
            *capacity_notes(clinic, year, whole),
            *(rest.notes if rest else ()),
            *backlog_notes,
            *demand.notes,
        ),
        forecast=demand.summary,
        budget_start=year.start,
        rostered=whole.roster.regular[-horizon.days :] if rest else None,
        review=review,
        fit=fit,
        levers=() if rest else levers(clinic, limits, demand.scoring, plans["plan"]),
        sessions=session_dates(clinic, year, whole.limits, rest.over_the_year(plans) if rest else plans),
        steadiness=steadiness(clinic, demand.scoring, limits, plans["plan"], planned),
    )
