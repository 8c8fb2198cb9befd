"""`plan`: one capacity plan for a horizon that has not happened yet, or for the rest of one."""

from dataclasses import replace

import numpy as np

from slotwise.clinic.inputs import Inputs
from slotwise.clinic.opening import Opening, build_roster, roster_notes, with_extra
from slotwise.clinic.outcome import Outcome
from slotwise.clinic.outlook import coming_horizon, look_ahead
from slotwise.core.errors import SlotwiseError
from slotwise.core.problem import Roster
from slotwise.planning.sampled import Progress, quietly, sampled_plan
from slotwise.scenarios.calendar import day
from slotwise.scenarios.generators import apportion


def _remainder(inputs: Inputs, year: Opening, roster: Roster, today: np.datetime64) -> tuple[Opening, Roster]:
    """The days from `today` with their own limits, and what is left of the budget as their regular slots."""
    if not year.start <= today <= year.horizon[-1]:
        raise SlotwiseError(
            f"--today ({today}) must be from {year.start} to {year.horizon[-1]}. Check --start and --end."
        )
    rest = replace(year, start=today)
    gone, total = year.days - rest.days, int(roster.regular.sum())
    used = int(roster.regular[:gone].sum()) if inputs.settings.used is None else inputs.settings.used
    roster = replace(roster, **{name: getattr(roster, name)[gone:] for name in ("regular", "lower", "upper", "period")})
    # Earlier periods kept their totals, so the difference falls to the current one.
    change, days, regular = total - used - int(roster.regular.sum()), roster.periods[0], roster.regular.copy()
    room = (roster.upper - regular if change > 0 else regular - roster.lower)[days]
    if abs(change) > room.sum():
        raise SlotwiseError(
            f"--used {used:,} leaves {regular[days].sum() + change:,} slots from {today} to "
            f"{rest.dates[days.stop - 1]}, "
            f"but those days' limits allow {roster.lower[days].sum():,} to {roster.upper[days].sum():,}. "
            "Check --used, or widen the limits."
        )
    if change:
        regular[days] += np.sign(change) * apportion(abs(change), room)
    assumed = " (as on the regular roster; see --used)" if inputs.settings.used is None else ""
    inputs.notes.append(
        f"Replanning from {today}: {used:,} of {total:,} slots are used{assumed}. 'regular' spreads the rest evenly."
    )
    if inputs.settings.backlog is None:
        inputs.notes.append("No --backlog was given, so today's list is taken to be empty.")
    return rest, replace(roster, regular=regular)


def plan_clinic(inputs: Inputs, progress: Progress = quietly) -> Outcome:
    settings, opening = inputs.settings, inputs.opening(*coming_horizon(inputs))
    roster, start = build_roster(opening, settings, settings.capacity), str(opening.start)
    inputs.notes.extend(roster_notes(opening, roster, settings))
    if settings.today:
        opening, roster = _remainder(inputs, opening, roster, day(settings.today))
    roster = with_extra(roster, opening, settings.extra)
    progress("Forecasting", 0, 1)
    outlook = look_ahead(inputs, opening)
    plan = sampled_plan(outlook.planning, roster, inputs.weights, progress)
    progress("Scoring", 9, 10)
    outcome = outlook.outcome(roster, {"regular": roster.regular, "plan": plan})
    outcome.details["budget_start"] = start
    return outcome
