"""From a timetable's rows to the dates on which each session could run, and its regular ones."""

from dataclasses import replace

import numpy as np

from slotwise.calibration.capacity.people import with_leave
from slotwise.calibration.capacity.session_dates import dates_of, falls_on
from slotwise.calibration.capacity.terms import CapacitySettings, one_off_slots
from slotwise.common.arrays import Bools, Floats, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.model.timeline import DailySlots
from slotwise.optimisation.leave import NOBODY
from slotwise.optimisation.sessions import SessionLimits
from slotwise.reading.current_sessions import CurrentSessions
from slotwise.reading.timetable import Session, Timetable
from slotwise.workdays import calendar
from slotwise.workdays.horizon import Horizon


def _needed(sessions: tuple[Session, ...], horizon: Horizon, changes: Ints) -> Bools:
    """The days on which each session must run, as sessions by days. Slots can be lost only from a session that runs."""
    needed, lost = (
        np.zeros((len(sessions), len(changes)), dtype=bool),
        -changes * (np.arange(len(changes)) < horizon.days),
    )
    for i in sorted(range(len(sessions)), key=lambda i: sessions[i].runs is not None):
        if sessions[i].runs != 0:
            needed[i] = (lost > 0) & falls_on(sessions[i], horizon) & ~np.isin(horizon.onward, sessions[i].cannot)
            lost = lost - sessions[i].slots * needed[i]
    return needed


def _mean_weeks(sessions: tuple[Session, ...], runs: Ints, horizon: Horizon, week: Ints, years: list[slice]) -> Floats:
    """The mean slots of each week. Sessions are averaged over open days, so a week cut short by a closure gets its
    part.
    """
    dates, mean = horizon.dates, np.zeros(horizon.days)
    for session, own in zip(sessions, runs, strict=True):
        for year in years:
            open_days = (calendar.weekday(dates[year]) == session.weekday) & horizon.is_usual[year]
            mean[year] += open_days * session.slots * own[year].sum() / max(1, open_days.sum())
    return np.bincount(week, mean).astype(float)


def session_limits(
    terms: CapacitySettings, timetable: Timetable, horizon: Horizon, years: list[slice]
) -> SessionLimits:
    """Turn a timetable into the limits on a plan of sessions.

    Each session has its `runs` in each of `years`, which are days of the horizon.
    """
    sessions, days = timetable.sessions, horizon.days
    changes = one_off_slots(terms, horizon)
    needed = _needed(sessions, horizon, changes.total.astype(np.int64))
    movable = [i for i, session in enumerate(sessions) if session.runs]
    stagger = dict(zip(movable, (np.arange(len(movable)) + 0.5) / max(1, len(movable)), strict=True))
    found = [dates_of(timetable, one, horizon, years, needed[i], stagger.get(i, 0.5)) for i, one in enumerate(sessions)]
    year = np.searchsorted([part.stop for part in years], np.arange(days), side="right")
    week = _labels(year, calendar.period_labels(horizon.dates, "week"))
    period = _labels(year, terms.period_labels(horizon))
    # Extra sessions are bought and not borrowed, so only a period that the user gives limits when.
    buying_period = period if terms.period else year
    found, leave = with_leave(timetable, found, horizon, years, week)
    can, must, regular = (np.array([getattr(own, name) for own in found]) for name in ("can", "must", "regular"))
    size, extra = np.array([one.slots for one in sessions]), np.array([one.is_extra for one in sessions])
    kept_for = np.array([terms.kept_for(one.priority, f"{timetable.source}, row {one.row}") for one in sessions])

    after = regular * size[:, None] * (np.arange(len(horizon.onward)) >= days)
    total = changes.total + after.sum(axis=0)
    kept = np.array([after[kept_for == m].sum(axis=0) for m in range(len(terms.classes.names))]) + changes.kept
    total[days:] = np.maximum(total[days:], 0)
    mean = _mean_weeks(sessions, regular, horizon, week, years)
    person = np.array([leave.names.index(one.person) if one.person in leave.names else NOBODY for one in sessions])
    with_leave_to_take = np.isin(person, person[movable]) & (person != NOBODY) & [one.runs != 0 for one in sessions]
    one_away = np.bincount(person[with_leave_to_take], size[with_leave_to_take]).max(initial=0)
    flex = np.maximum(terms.flex * mean, size[movable].max(initial=int(one_away)))

    day, session = np.nonzero(can[:, :days].T)
    is_extra = extra[session] & ~must[session, day]
    limits = SessionLimits(
        day=day,
        session=session,
        size=size[session],
        kept_for=kept_for[session],
        is_extra=is_extra,
        price=np.array([one.cost or 0.0 for one in sessions])[session] * is_extra,
        group=np.where(is_extra, buying_period[day], period[day] * len(sessions) + session),
        person=person[session],
        baseline=regular[session, day],
        lower=must[session, day].astype(np.int64),
        upper=np.ones(len(day), dtype=np.int64),
        week=week,
        week_lower=np.ceil(mean - flex - 1e-9).astype(np.int64),
        week_upper=np.floor(mean + flex + 1e-9).astype(np.int64),
        extra_slots=np.full(buying_period[-1] + 1, terms.extra or 0),
        leave=leave,
        fixed=DailySlots(total, np.minimum(kept, np.where(np.arange(len(total)) < days, kept, total))),
    )
    if not len(day):
        raise SlotwiseError(
            f"{timetable.source}: no session runs from {horizon.start} to {horizon.end}. Check its rows."
        )
    unbuyable = is_extra & limits.blocks.on_leave(np.ones_like(day))
    return _within_weeks(replace(limits, upper=limits.upper * ~unbuyable))


def _labels(year: Ints, part: Ints) -> Ints:
    return np.cumsum(np.diff(year, prepend=0) + np.diff(part, prepend=0) > 0)


def _within_weeks(limits: SessionLimits) -> SessionLimits:
    """Move regular leave that falls together to the nearest week with room; failing that, widen the weekly limits."""
    plan, week, blocks = limits.baseline.copy(), limits.week[limits.day], limits.blocks

    def excess(weeks: Ints, at: Ints | slice = slice(None)) -> Ints:
        return np.maximum(weeks - limits.week_upper[at], 0) + np.maximum(limits.week_lower[at] - weeks, 0)

    while excess(weeks := limits.by_week(plan)).any():
        gain = excess(weeks)[week] - excess(weeks[week] + blocks.slots * (1 - 2 * plan), week)
        free = blocks.is_movable & ~limits.is_extra
        moves = sorted(
            (abs(week[a] - week[b]), a, b)
            for a in np.flatnonzero(free & (gain > 0))
            for b in np.flatnonzero(
                free & (blocks.kind == blocks.kind[a]) & (plan != plan[a]) & (gain + gain[a] > 0) & (week != week[a])
            )
        )
        swaps = np.array([(a, b) if plan[a] else (b, a) for _, a, b in moves], dtype=np.int64).reshape(-1, 2)
        if not len(swaps := swaps[blocks.allow(plan, swaps)]):
            break
        plan[np.isin(blocks.first, swaps[0])] ^= 1
    return limits.keeping(plan, np.zeros(limits.days, dtype=bool))


def in_the_same_turns(timetable: Timetable, current: CurrentSessions) -> Timetable:
    """Keep each session that is not weekly in the same weeks as in the plan in force, unless its row gives a first
    date.
    """
    dates = dict(
        zip(zip(current.names, calendar.weekday(current.dates).tolist(), strict=True), current.dates, strict=True)
    )
    sessions = (
        replace(one, first=dates.get((one.name, one.weekday))) if one.every > 1 and one.first is None else one
        for one in timetable.sessions
    )
    return replace(timetable, sessions=tuple(sessions))


def check_sessions(timetable: Timetable, current: CurrentSessions) -> None:
    """Refuse a plan in force that runs a session which the timetable does not have."""
    known = {(one.name, one.weekday) for one in timetable.sessions}
    rows = zip(current.names, calendar.weekday(current.dates).tolist(), current.runs, strict=True)
    if strangers := sorted({name for name, weekday, runs in rows if runs and (name, weekday) not in known}):
        raise SlotwiseError(
            f"{current.source} has sessions that {timetable.source} does not: {listing(strangers, 5, True)}. Give the "
            "timetable that the plan was made with."
        )
