"""`plan`: one capacity plan for a horizon that has not happened yet, or for the rest of one."""

from dataclasses import replace

import numpy as np

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.demand import forecast_demand
from slotwise.clinic.horizons import START_AND_END, coming_horizon
from slotwise.clinic.result import RunResult
from slotwise.clinic.rosters import build_roster, roster_notes, with_extra
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress, quietly
from slotwise.common.rounding import apportion
from slotwise.common.wording import setting
from slotwise.core.problem import Roster
from slotwise.planning.sampled import sampled_plan
from slotwise.workdays.calendar import day
from slotwise.workdays.horizon import Horizon


def _remainder(
    clinic: Clinic, year: Horizon, roster: Roster, today: np.datetime64
) -> tuple[Horizon, Roster, list[str]]:
    """The days from `today` with their own limits, and what is left of the budget as their regular slots."""
    if not year.start <= today <= year.dates[-1]:
        raise SlotwiseError(
            f"{setting('today')} ({today}) must be from {year.start} to {year.dates[-1]}. Check {START_AND_END}."
        )
    rest = replace(year, start=today)
    gone, total = year.days - rest.days, int(roster.regular.sum())
    used = int(roster.regular[:gone].sum()) if clinic.settings.used is None else clinic.settings.used
    roster = replace(roster, **{name: getattr(roster, name)[gone:] for name in ("regular", "lower", "upper", "period")})
    # Earlier periods kept their totals, so the difference falls to the current one.
    change, days, regular = total - used - int(roster.regular.sum()), roster.periods[0], roster.regular.copy()
    room = (roster.upper - regular if change > 0 else regular - roster.lower)[days]
    if abs(change) > room.sum():
        raise SlotwiseError(
            f"{setting('used', used)} leaves {regular[days].sum() + change:,} slots from {today} to "
            f"{rest.onward[days.stop - 1]}, "
            f"but those days' limits allow {roster.lower[days].sum():,} to {roster.upper[days].sum():,}. "
            f"Check {setting('used')}, or widen the limits."
        )
    if change:
        regular[days] += np.sign(change) * apportion(abs(change), room)
    assumed = f" (as on the regular roster; see {setting('used')})" if clinic.settings.used is None else ""
    notes = [
        f"Replanning from {today}: {used:,} of {total:,} slots are used{assumed}. 'regular' spreads the rest evenly."
    ]
    if clinic.settings.backlog is None:
        notes.append(f"No {setting('backlog')} was given, so today's list is taken to be empty.")
    return rest, replace(roster, regular=regular), notes


def plan_clinic(clinic: Clinic, progress: Progress = quietly) -> RunResult:
    settings, year = clinic.settings, coming_horizon(clinic)
    horizon, roster = year, build_roster(clinic, year, settings.capacity)
    notes = roster_notes(clinic, year, roster)
    if settings.today:
        horizon, roster, replanning_notes = _remainder(clinic, year, roster, day(settings.today))
        notes += replanning_notes
    roster = with_extra(roster, horizon, settings.extra)
    progress("Forecasting", 0, 1)
    demand = forecast_demand(clinic, horizon)
    plan = sampled_plan(demand.planning, roster, clinic.weights, progress)
    progress("Scoring", 9, 10)
    return RunResult(
        clinic,
        horizon,
        roster,
        demand.compare(roster, {"regular": roster.regular, "plan": plan}),
        notes=(*clinic.notes, *notes, *demand.notes),
        forecast=demand.summary,
        budget_start=year.start,
    )
