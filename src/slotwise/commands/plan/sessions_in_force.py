"""The sessions of the plan in force, under the timetable as it now is."""

import numpy as np

from slotwise.clinic.capacity.timetables import check_sessions
from slotwise.common.arrays import Bools, Ints
from slotwise.planning.sessions import SessionLimits
from slotwise.reading.current_sessions import CurrentSessions
from slotwise.reading.timetable import Timetable
from slotwise.workdays.horizon import Horizon


def current_plan(timetable: Timetable, current: CurrentSessions, limits: SessionLimits, year: Horizon) -> Ints:
    """The sessions in force, less any that the timetable now rules out, and with any that it now requires."""
    check_sessions(timetable, current)
    runs = dict(zip(zip(current.names, current.dates, strict=True), current.runs, strict=True))
    dates = zip(limits.session, year.dates[limits.day], strict=True)
    return np.clip([runs.get((timetable.sessions[i].name, date), 0) for i, date in dates], limits.lower, limits.upper)


def with_its_runs(timetable: Timetable, limits: SessionLimits, plan: Ints, fixed: Bools) -> Ints:
    """Makes up, outside the `fixed` days and in the weeks with most room, for runs lost or gained."""
    plan, week = plan.copy(), limits.week[limits.day]
    for group in np.unique(limits.group[~limits.is_extra]):
        own = (limits.group == group) & ~limits.is_extra
        while short := int(limits.usual[own].sum() - plan[own].sum()):
            free = np.flatnonzero(
                own & ~fixed[limits.day] & (plan < limits.upper if short > 0 else plan > limits.lower)
            )
            if not len(free):
                session = timetable.sessions[limits.session[own][0]]
                raise timetable.fault(
                    session,
                    f"the plan in force has {abs(short)} run{'s' * (abs(short) > 1)} too "
                    f"{'few' if short > 0 else 'many'}, and no date outside the notice is left to change. "
                    f"Set its runs to {(session.runs or 0) - short}.",
                )
            weeks = limits.by_week(plan)
            room = (limits.week_upper - weeks if short > 0 else weeks - limits.week_lower)[week[free]]
            plan[free[room.argmax()]] ^= 1
    return plan
