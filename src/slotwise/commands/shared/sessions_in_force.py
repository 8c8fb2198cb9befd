"""The sessions of the plan in force, under the timetable as it now is."""

from dataclasses import replace

import numpy as np

from slotwise.calibration.capacity.terms import CapacitySettings
from slotwise.calibration.capacity.timetables import check_sessions
from slotwise.common.arrays import Bools, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.optimisation.leave import AT_WORK, NOBODY, OPEN
from slotwise.optimisation.sessions import SessionLimits
from slotwise.optimisation.whole_weeks import WeeksToChoose
from slotwise.reading.current_sessions import CurrentSessions
from slotwise.reading.timetable import Timetable
from slotwise.workdays.calendar import weekday
from slotwise.workdays.horizon import Horizon


def current_plan(timetable: Timetable, current: CurrentSessions, limits: SessionLimits, year: Horizon) -> Ints:
    """The sessions in force, less any that the timetable now rules out, and with any that it now requires."""
    check_sessions(timetable, current)
    runs = dict(zip(zip(current.names, current.dates, strict=True), current.runs, strict=True))
    dates = zip(limits.session, year.dates[limits.day], strict=True)
    return np.clip([runs.get((timetable.sessions[i].name, date), 0) for i, date in dates], limits.lower, limits.upper)


def runs_by_group(limits: SessionLimits, plan: Ints) -> Ints:
    """How often a plan runs each session in each period, without extras."""
    return np.bincount(limits.group, plan * ~limits.is_extra).astype(np.int64)


def runs_in_force(terms: CapacitySettings, limits: SessionLimits, year: Horizon) -> Ints:
    """The runs that each session should have in each period: as in the plan in force, unless its row has
    since changed.
    """
    timetable, current, runs = terms.timetable, terms.current_sessions, runs_by_group(limits, limits.baseline)
    assert timetable and current
    for row, session in enumerate(timetable.sessions):
        own = (limits.session == row) & ~limits.is_extra
        is_this_one = (np.array(current.names) == session.name) & (weekday(current.dates) == session.weekday)
        ran = current.dates[is_this_one & (current.runs > 0)]
        if terms.period_in(year) and session.runs == len(ran) > 0:
            groups, first = np.unique(limits.group[own], return_index=True)
            periods = terms.period_starts(year, year.dates[limits.day[own][first]])
            counts = (periods[:, None] == terms.period_starts(year, ran)).sum(axis=1)
            runs[groups] = counts if counts.sum() == session.runs else runs[groups]
    return runs


def _in_whole_weeks(
    timetable: Timetable, limits: SessionLimits, plan: Ints, fixed: Bools, wanted: Ints, person: int
) -> Ints:
    """The plan nearest to this one in which the person's sessions have their runs, and their leave is whole weeks."""
    rest, week = limits.keeping(plan, fixed), limits.week[limits.day]
    own = (limits.person == person) & ~limits.is_extra
    state = rest.leave.weeks[person].copy()
    state[week[(limits.person == person) & limits.is_extra & (plan > 0)]] = AT_WORK
    free = own & (state[week] == OPEN)
    counted = own & np.array([bool(one.runs) for one in timetable.sessions])[limits.session]
    names = np.unique(limits.group[counted])
    groups = (names[:, None] == limits.group) & own
    gives = np.array([np.bincount(week, group & free, len(state)) for group in groups]).reshape(-1, len(state))
    choice = WeeksToChoose(state, gives.astype(np.int64), wanted[names] - groups @ (plan * ~free))
    share_run = np.bincount(week[own], plan[own], len(state)) / np.bincount(week[own], minlength=len(state)).clip(1)
    if (works := choice.nearest(share_run > 0.5, limits.leave.longest[person])) is None:
        whole = np.where(free, share_run[week] > 0.5, plan)
        runs = (
            f"{whole[own & (limits.session == row)].sum()} for '{timetable.sessions[row].name}'"
            for row in np.unique(limits.session[counted])
        )
        raise SlotwiseError(
            f"{timetable.source}: whole weeks outside the notice cannot give {limits.leave.names[person]}'s sessions "
            f"their runs. Set them to {listing(runs)}, as the plan in force now has, or shorten {setting('notice')}."
        )
    return np.where(free, works[week], plan)


def with_its_runs(timetable: Timetable, limits: SessionLimits, plan: Ints, fixed: Bools, wanted: Ints) -> Ints:
    """Add or drop dates until each session runs as often as is `wanted` in each period.

    It changes only dates outside the `fixed` days, in the weeks with most room.
    """
    for person in range(len(limits.leave.names)):
        plan = _in_whole_weeks(timetable, limits, plan, fixed, wanted, person)
    plan, week = plan.copy(), limits.week[limits.day]
    for group in np.unique(limits.group[~limits.is_extra & (limits.person == NOBODY)]):
        own = (limits.group == group) & ~limits.is_extra
        while short := int(wanted[group] - plan[own].sum()):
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


def mended(
    terms: CapacitySettings, limits: SessionLimits, year: Horizon, plan: Ints, fixed: Bools
) -> tuple[Ints, list[str]]:
    """The plan, changed so that each session has its runs in each period; or failing that in all, with a note."""
    assert terms.timetable
    try:
        return with_its_runs(terms.timetable, limits, plan, fixed, runs_in_force(terms, limits, year)), []
    except SlotwiseError:
        if not terms.period_in(year):
            raise
    yearly = replace(limits, group=np.where(limits.is_extra, limits.group, limits.session))
    note = f"The runs could not be made up within each {terms.period_in(year)}, so some have gone to another."
    return with_its_runs(terms.timetable, yearly, plan, fixed, runs_by_group(yearly, yearly.baseline)), [note]
