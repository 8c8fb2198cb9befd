"""The dates on which one session could run, must run, and regularly does."""

from dataclasses import dataclass

import numpy as np

from slotwise.calibration.calendar import START_AND_END
from slotwise.common.arrays import Bools, Ints
from slotwise.common.phrases import listing, plural
from slotwise.reading.timetable import Session, Timetable
from slotwise.workdays import calendar
from slotwise.workdays.horizon import Horizon


def evenly(count: int, rate: float, stagger: float) -> Ints:
    """Spread runs evenly over `count` dates: 1 on a share `rate` of them, shifted by `stagger`."""
    return np.diff(np.floor(np.arange(count + 1) * rate + stagger + 1e-9)).astype(np.int64)


@dataclass(frozen=True)
class SessionDates:
    """Whether a session can, must and regularly does run, on each working day from the horizon's first."""

    can: Bools
    must: Bools
    regular: Ints


def falls_on(session: Session, horizon: Horizon) -> Bools:
    """Mark the working days that are a session's weekday, in its own weeks."""
    dates = horizon.onward
    first = (
        horizon.start + (session.weekday - calendar.weekday(np.array(horizon.start))) % 7
        if session.first is None
        else session.first
    )
    return ((dates - first).astype(int) % (7 * session.every) == 0) & horizon.is_usual


def onward_runs(session: Session, can: Bools, runs: int, horizon: Horizon, year: slice, stagger: float) -> Ints:
    """A session's runs after the horizon, where it goes on at the rate of its `runs` in that year."""
    later = can[horizon.days :].astype(np.int64)
    rate = min(1, runs / max(1, falls_on(session, horizon)[year].sum()))
    later[later > 0] = evenly(int(later.sum()), rate, stagger)
    return later


def dates_of(
    timetable: Timetable, session: Session, horizon: Horizon, years: list[slice], needed: Bools, stagger: float
) -> SessionDates:
    """Work out when one session can, must and regularly does run.

    `needed` are days on which it must run because slots are lost from it.
    """
    dates, falls = horizon.onward, falls_on(session, horizon)
    wanted = session.must[(session.must >= horizon.start) & (session.must <= horizon.end)]
    if len(shut := np.setdiff1d(wanted, dates[horizon.is_usual])):
        raise timetable.fault(
            session, f"it must run on {listing(shut, 3)}, when the clinic is closed. Remove one or the other."
        )
    must = np.isin(dates, wanted) | needed
    can = (falls & ~np.isin(dates, session.cannot) & (session.runs != 0 or session.is_extra)) | must
    if session.runs is None:
        return SessionDates(can, must if session.person else can, can.astype(np.int64))
    regular = must.astype(np.int64)
    for year in years if not session.is_extra else ():
        free, left = year.start + np.flatnonzero((can & ~must)[year]), session.runs - int(must[year].sum())
        if not 0 <= left <= len(free):
            reason = (
                f"can run on only {plural(can[year].sum(), 'date')}"
                if left > 0
                else f"must run on {plural(must[year].sum(), 'date')}"
            )
            raise timetable.fault(
                session,
                f"runs is {session.runs}, but it {reason} from {dates[year.start]} to {dates[year.stop - 1]}. "
                f"Runs are counted over those dates: change the row, or set {START_AND_END}.",
            )
        regular[free] = evenly(len(free), left / max(1, len(free)), stagger)
    regular[horizon.days :] = onward_runs(session, can, session.runs, horizon, years[-1], stagger)
    return SessionDates(can, must, regular)
