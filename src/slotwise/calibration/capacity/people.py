"""Regular leave by person: whole weeks, spread as evenly as their sessions' runs allow."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slotwise.calibration.capacity.session_dates import SessionDates, evenly, falls_on, onward_runs
from slotwise.common.arrays import Bools, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing, plural
from slotwise.optimisation.leave import AT_WORK, AWAY, MOST_WEEKS_ON_END, OPEN, OUTSIDE, Leave, longest_stretch
from slotwise.optimisation.whole_weeks import WeeksToChoose
from slotwise.reading.timetable import Session, Timetable
from slotwise.workdays.horizon import Horizon


@dataclass(frozen=True, eq=False)
class Person:
    """One member of staff with their sessions, for whom regular leave is to be placed."""

    name: str
    sessions: dict[Session, SessionDates]  # but for extras
    needed: Bools  # by day: whether any of their sessions must run
    horizon: Horizon
    years: list[slice]
    week: Ints  # by day
    stagger: float

    def _by_week(self, days: Bools) -> Ints:
        return np.bincount(self.week, days[: len(self.week)]).astype(np.int64)

    @cached_property
    def counted(self) -> list[Session]:
        """Their sessions that have a set number of runs."""
        return [session for session in self.sessions if session.runs]

    @cached_property
    def state(self) -> Ints:
        """For each week, whether they must work, must be away or may be either.

        A week in which they cannot come to any session is leave too. One that a holiday empties is not.
        """
        falls = self._by_week(np.any([falls_on(session, self.horizon) for session in self.sessions], axis=0)) > 0
        can = self._by_week(np.any([own.can for own in self.sessions.values()], axis=0)) > 0
        is_free = can & bool(self.counted)
        state = np.select([self._by_week(self.needed) > 0, is_free, falls & ~can], [AT_WORK, OPEN, AWAY], AT_WORK)
        state[~np.maximum.accumulate(falls) | ~np.maximum.accumulate(falls[::-1])[::-1]] = OUTSIDE
        return state

    def _gives(self, session: Session, year: slice) -> Ints:
        days = np.arange(len(self.week))
        return self._by_week(self.sessions[session].can[days] & (year.start <= days) & (days < year.stop))

    def _choice(self, sessions: list[Session]) -> WeeksToChoose:
        pairs = [(session, year) for session in sessions for year in self.years]
        gives = np.array([self._gives(*pair) for pair in pairs]).reshape(-1, len(self.state))
        runs = np.array([session.runs for session, _ in pairs], dtype=np.int64)
        is_open = self.state == OPEN
        return WeeksToChoose(self.state, gives * is_open, runs - gives @ ~is_open)

    def _even(self, choice: WeeksToChoose) -> Bools:
        works, off = np.zeros(len(self.state), dtype=bool), choice.gives.sum(axis=1) - choice.runs
        for year, weeks_off in zip(self.years, off.reshape(-1, len(self.years)).T, strict=True):
            free = np.intersect1d(self.week[year], np.flatnonzero(self.state == OPEN))
            works[free] = evenly(len(free), 1 - weeks_off.max(initial=0) / max(1, len(free)), self.stagger) > 0
        return works

    def _works(self, sessions: list[Session]) -> Bools | None:
        choice = self._choice(sessions)
        works = choice.nearest(self._even(choice), MOST_WEEKS_ON_END)
        return None if works is None else works | (self.state != OPEN)

    def _impossible(self, source: str) -> SlotwiseError:
        asked = listing(f"{one.runs} for '{one.name}' (row {one.row})" for one in self.counted)
        cause = f"{source}: whole weeks of leave cannot give {self.name} these runs: {asked}."
        for kept in self.counted:
            if (works := self._works([kept])) is not None:
                others = [one for one in self.counted if one is not kept]
                would = listing(f"{self._gives(one, self.years[0]) @ works} for '{one.name}'" for one in others)
                return SlotwiseError(
                    f"{cause} Keep {kept.runs} for '{kept.name}' and give {would}; or leave those blank, for every "
                    "week that the person is in. A session that others cover needs no person."
                )
        return SlotwiseError(f"{cause} They are in for the whole of any week with a must date, so raise the runs.")

    def weeks_worked(self, source: str) -> Bools:
        """The weeks that they regularly work; an error if whole weeks cannot give each session its runs."""
        if (works := self._works(self.counted)) is None:
            raise self._impossible(source)
        return works

    def dates(self, session: Session, works: Bools) -> SessionDates:
        """The dates of one of their sessions, given the weeks that they work."""
        own, days = self.sessions[session], len(self.week)
        must, regular = own.must.copy(), own.regular.copy()
        must[:days] = own.can[:days] & (self.state != OPEN)[self.week]
        regular[:days] = own.can[:days] & works[self.week]
        if self.counted:
            runs = int(regular[self.years[-1]].sum())
            regular[days:] = onward_runs(session, own.can, runs, self.horizon, self.years[-1], self.stagger)
        return replace(own, must=must, regular=regular)

    def notes(self) -> list[str]:
        """Notes on anything in their rows that stops their leave being placed freely."""
        if not self.counted:
            return [f"{self.name} has no leave to place. Give one of their sessions its runs, such as 42."]
        found = []
        if blank := [one.name for one in self.sessions if one.runs is None]:
            found.append(f"With no runs given, {listing(blank, 5, True)} runs in every week that {self.name} is in.")
        choice = self._choice([one for one in self.counted if one.every == 1])
        off = (choice.gives.sum(axis=1) - choice.runs).reshape(-1, len(self.years))
        if len(off) and (tied := int(np.ptp(off, axis=0).max())) > 1:
            found.append(
                f"To give each session its runs, {plural(tied, 'week')} of {self.name}'s leave must fall where one of "
                "them cannot run anyway, as on a holiday. To free those weeks, give runs for only one of the sessions."
            )
        return found


def with_leave(
    timetable: Timetable, found: list[SessionDates], horizon: Horizon, years: list[slice], week: Ints
) -> tuple[list[SessionDates], Leave]:
    """Place each person's regular leave. Returns the sessions' dates with it, and the rules of leave.

    `found` are each session's dates as if it had no person.
    """
    dates, names = dict(zip(timetable.sessions, found, strict=True)), timetable.people
    states, longest, notes = [], [], []
    for place, name in enumerate(names):
        theirs = {one: own for one, own in dates.items() if one.person == name}
        needed = np.any([own.must for own in theirs.values()], axis=0)
        sessions = {one: own for one, own in theirs.items() if one.runs != 0}
        person = Person(name, sessions, needed, horizon, years, week, (place + 0.5) / len(names))
        works = person.weeks_worked(timetable.source)
        dates |= {one: person.dates(one, works) for one in sessions}
        states.append(person.state)
        longest.append(max(MOST_WEEKS_ON_END, longest_stretch(~works | (person.state >= AWAY))))
        notes += person.notes()
    leave = Leave(names, np.array(states), tuple(longest), tuple(notes)) if names else Leave()
    return list(dates.values()), leave
