"""A clinic's capacity in whichever form it was given: single slots or whole sessions, with any one-off changes."""

from dataclasses import dataclass

import numpy as np

from slotwise.clinic.changes import change_notes, one_off_slots, refuse_overdrawn
from slotwise.clinic.clinic import Clinic
from slotwise.clinic.rosters import roster_notes, single_slots, with_extra
from slotwise.clinic.timetables import session_limits
from slotwise.common.limits import MAX_HORIZON_DAYS
from slotwise.core.problem import Roster
from slotwise.planning.limits import AnyLimits, Limits
from slotwise.planning.sessions import SessionLimits
from slotwise.workdays import calendar
from slotwise.workdays.horizon import Horizon


@dataclass(frozen=True)
class Capacity:
    roster: Roster  # the regular slots by day, and the fewest and most that a day could have
    limits: AnyLimits


def of_sessions(limits: SessionLimits) -> Capacity:
    upper = limits.upper * (~limits.is_extra | limits.extra_slots.any()) | limits.usual
    regular, fewest, most = map(limits.by_day, (limits.usual, limits.lower, upper))
    return Capacity(Roster(regular, fewest, most, limits.runout), limits)


def _joined(rosters: list[Roster]) -> Roster:
    regular, lower, upper = (
        np.concatenate([getattr(one, name) for one in rosters]) for name in ("regular", "lower", "upper")
    )
    period = np.concatenate([roster.period + year * MAX_HORIZON_DAYS for year, roster in enumerate(rosters)])
    return Roster(regular, lower, upper, rosters[-1].runout, period)


def _of_single_slots(clinic: Clinic, horizon: Horizon, roster: Roster) -> Capacity:
    changes, step = one_off_slots(clinic, horizon), clinic.settings.step
    now, later = np.split(changes.total.astype(np.int64), [horizon.days])
    if clinic.command != "size":  # which tries totals too small to lose them from
        refuse_overdrawn(clinic, horizon, roster.regular + now)
    assert changes.kept is not None
    floor = changes.kept.sum(axis=0)[: horizon.days]
    regular, lower, upper = (np.maximum(slots + now, 0) for slots in (roster.regular, roster.lower, roster.upper))
    roster = Roster(regular, np.clip(floor, lower, regular), upper, np.maximum(roster.runout + later, 0), roster.period)
    roster = with_extra(roster, horizon, clinic.settings.extra)
    kept = np.minimum(changes.kept, np.append(regular, roster.runout)) if changes.kept.any() else None
    return Capacity(roster, Limits.of(roster, kept, calendar.period_labels(horizon.dates, step) if step else None))


def capacity_of(clinic: Clinic, horizon: Horizon, total: int | None, years: list[Horizon] | None = None) -> Capacity:
    """Each of `years`, or the horizon, has `total` slots; with None, those of the roster or the timetable."""
    years = years or [horizon]
    if clinic.timetable is None:
        return _of_single_slots(clinic, horizon, _joined([single_slots(clinic, year, total) for year in years]))
    parts = [slice(year.first - horizon.first, year.first - horizon.first + year.days) for year in years]
    limits = session_limits(clinic, clinic.timetable, horizon, parts)
    refuse_overdrawn(clinic, horizon, limits.by_day(limits.usual))
    return of_sessions(limits)


def capacity_notes(clinic: Clinic, horizon: Horizon, capacity: Capacity) -> list[str]:
    notes, limits = change_notes(clinic, horizon), capacity.limits
    if isinstance(limits, Limits):
        return roster_notes(clinic, horizon, capacity.roster) + notes
    if not ((limits.lower < limits.upper) & ~limits.is_extra & (limits.usual == 0)).any():
        notes.append(
            "No session of the timetable has a date to spare, so none can move. Give each its runs, such as 42."
        )
    return notes
