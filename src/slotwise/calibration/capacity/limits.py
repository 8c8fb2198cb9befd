"""A clinic's capacity in whichever form it was given: single slots or whole sessions, with any one-off changes."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.calibration.capacity.rosters import roster_notes, single_slots, with_extra
from slotwise.calibration.capacity.terms import CapacitySettings, change_notes, one_off_slots, refuse_overdrawn
from slotwise.calibration.capacity.timetables import session_limits
from slotwise.common.limits import MAX_HORIZON_DAYS
from slotwise.core.problem import Roster
from slotwise.model.timeline import DailySlots
from slotwise.optimisation.limits import AnyLimits, Limits
from slotwise.optimisation.sessions import SessionLimits
from slotwise.workdays import calendar
from slotwise.workdays.horizon import Horizon


@dataclass(frozen=True)
class Capacity:
    """A clinic's regular slots over a horizon, and the limits within which a plan may change them."""

    roster: Roster  # the regular slots by day, and the fewest and most that a day could have
    limits: AnyLimits


def of_sessions(limits: SessionLimits) -> Capacity:
    """The capacity of a timetable, with its daily slots worked out from its sessions."""
    upper = limits.upper * (~limits.is_extra | limits.extra_slots.any()) | limits.baseline
    regular, fewest, most = map(limits.by_day, (limits.baseline, limits.lower, upper))
    return Capacity(Roster(regular, fewest, most, limits.runout), limits)


def _joined(rosters: list[Roster]) -> Roster:
    regular, lower, upper = (
        np.concatenate([getattr(one, name) for one in rosters]) for name in ("regular", "lower", "upper")
    )
    period = np.concatenate([roster.period + year * MAX_HORIZON_DAYS for year, roster in enumerate(rosters)])
    return Roster(regular, lower, upper, rosters[-1].runout, period)


def _with_changes(terms: CapacitySettings, horizon: Horizon, roster: Roster) -> Capacity:
    changes, step = one_off_slots(terms, horizon), terms.step
    now, later = np.split(changes.total.astype(np.int64), [horizon.days])
    assert changes.kept is not None
    floor = changes.kept.sum(axis=0)[: horizon.days]
    regular, lower, upper = (np.maximum(slots + now, 0) for slots in (roster.regular, roster.lower, roster.upper))
    roster = Roster(regular, np.clip(floor, lower, regular), upper, np.maximum(roster.runout + later, 0), roster.period)
    roster = with_extra(terms, roster, horizon)
    kept = np.minimum(changes.kept, np.append(regular, roster.runout)) if changes.kept.any() else None
    return Capacity(roster, Limits.of(roster, kept, calendar.period_labels(horizon.dates, step) if step else None))


def capacity_of(terms: CapacitySettings, horizon: Horizon, years: list[Horizon] | None = None) -> Capacity:
    """The clinic's capacity over a horizon, from its total, its roster or its timetable.

    If `years` are given, each of them has that total.
    """
    years = years or [horizon]
    if terms.timetable is None:
        roster = _joined([single_slots(terms, year, terms.total) for year in years])
        refuse_overdrawn(terms, horizon.dates, roster.regular + one_off_slots(terms, horizon).total[: horizon.days])
        return _with_changes(terms, horizon, roster)
    parts = [slice(year.first - horizon.first, year.first - horizon.first + year.days) for year in years]
    limits = session_limits(terms, terms.timetable, horizon, parts)
    refuse_overdrawn(terms, horizon.dates, limits.by_day(limits.baseline))
    return of_sessions(limits)


def trial_capacity(terms: CapacitySettings, horizon: Horizon, total: int) -> Capacity:
    """The capacity with a trial `total`, which `size` may try even if it is too small for the one-off losses."""
    return _with_changes(terms, horizon, single_slots(terms, horizon, total))


def with_regular_slots(capacity: Capacity, slots: DailySlots) -> Capacity:
    """The capacity with other regular slots, such as those that a plan's actions give.

    Each day's limits shift with its slots, so they may move as far as before. With a timetable, the slots added are on
    top of its sessions, and a day that loses some keeps its sessions, or the loss could be dodged by moving them.
    """
    limits, roster = capacity.limits, capacity.roster
    total = slots.total.astype(np.int64)
    change = total - limits.slots(limits.baseline).total.astype(np.int64)
    now = change[: roster.days]
    if isinstance(limits, SessionLimits):
        usual = limits.slots(limits.baseline).kept
        assert slots.kept is not None and usual is not None and limits.fixed.kept is not None
        fixed = DailySlots(limits.fixed.total + change, limits.fixed.kept + slots.kept - usual)
        must_run = np.where((now < 0)[limits.day], limits.baseline, limits.lower)
        return of_sessions(replace(limits, fixed=fixed, lower=must_run))
    regular, kept = total[: roster.days], 0 if slots.kept is None else slots.kept.sum(axis=0)[: roster.days]
    lower, upper = np.clip(roster.lower + now, np.minimum(kept, regular), regular), roster.upper + now
    roster = replace(roster, regular=regular, lower=lower, upper=upper, runout=total[roster.days :])
    return Capacity(roster, Limits.of(roster, slots.kept, limits.step))


def capacity_notes(terms: CapacitySettings, horizon: Horizon, capacity: Capacity) -> list[str]:
    """Notes on slots that are not used, or that cannot move."""
    notes, limits = change_notes(terms, horizon), capacity.limits
    if isinstance(limits, Limits):
        return roster_notes(terms, horizon, capacity.roster) + notes
    if not ((limits.lower < limits.upper) & ~limits.is_extra & (limits.baseline == 0)).any():
        notes.append(
            "No session of the timetable has a date to spare, so none can move. Give each its runs, such as 42."
        )
    return [*notes, *limits.leave.notes]
