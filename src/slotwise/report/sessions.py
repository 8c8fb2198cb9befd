"""A plan of whole sessions as people read it: a grid by week, the weeks for leave, and what to add and cancel."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from slotwise.commands.results.comparison import SessionDate
from slotwise.commands.shared.run_result import RunResult
from slotwise.common import display
from slotwise.common.phrases import plural
from slotwise.reading.current_sessions import EVENT_ID
from slotwise.report.calendar.ids import EventIds
from slotwise.report.layout import Column, Table
from slotwise.workdays.calendar import WEEKDAYS, period_starts, weekday

# A cell's mark, and its class in the page.
RUNS, ADDED, CANCELLED, OFF = ("●", "same"), ("+", "more much"), ("×", "fewer much"), ("·", "off")
KEY = "● runs; + added; × cancelled; · off either way. A blank is a week in which it cannot run."
LEAVE_WEEKS_SHOWN = 8


@dataclass(frozen=True)
class Grid:
    """A grid of sessions by weeks, in which each cell says whether the session runs, is added or is cancelled."""

    title: str
    weeks: list[np.datetime64]
    rows: dict[str, list[tuple[str, str]]]
    note: str = KEY

    @property
    def headings(self) -> list[tuple[str, str]]:
        """Each week's day, with its month where that changes."""
        dates = pd.DatetimeIndex(self.weeks)
        return [
            (display.month(date)[:3] if i == 0 or date.month != dates[i - 1].month else "", str(date.day))
            for i, date in enumerate(dates)
        ]


def _before_and_after(result: RunResult, date: SessionDate) -> tuple[bool, bool]:
    return date.runs[result.comparison.baseline.name], date.runs[result.comparison.best.name]


def _coming(result: RunResult) -> list[SessionDate]:
    return [one for one in result.sessions if one.date >= result.horizon.start]


def _labels(result: RunResult) -> dict[int, str]:
    """Each session's name and weekday, by its row of the timetable."""
    named = {
        one.row: f"{one.session} ({WEEKDAYS[weekday(np.array(one.date))].capitalize()})" for one in _coming(result)
    }
    return dict(sorted(named.items()))


def _week(date: SessionDate) -> np.datetime64:
    return period_starts(np.array([date.date]), "week")[0]


def grid(result: RunResult, weeks: list[np.datetime64], title: str) -> Grid:
    """The grid of sessions for those weeks."""
    marks = {(True, True): RUNS, (False, True): ADDED, (True, False): CANCELLED, (False, False): OFF}
    cells = {(one.row, _week(one)): marks[_before_and_after(result, one)] for one in _coming(result)}
    return Grid(
        title,
        weeks,
        {label: [cells.get((row, week), ("", "")) for week in weeks] for row, label in _labels(result).items()},
    )


def all_weeks(result: RunResult) -> list[np.datetime64]:
    """The Monday of each week of the horizon."""
    return list(np.unique(period_starts(result.horizon.dates, "week")))


def grids(result: RunResult) -> list[Grid]:
    """The whole horizon as grids of about equal length, each of at most 14 weeks, so that they fit a page."""
    weeks = all_weeks(result)
    parts = [list(part) for part in np.array_split(np.array(weeks), -(-len(weeks) // 14))]
    return [
        grid(result, part, f"Sessions in the weeks of {display.date(part[0])} to {display.date(part[-1])}")
        for part in parts
    ]


def changed(result: RunResult) -> tuple[list[SessionDate], list[SessionDate]]:
    """The sessions to add, and those to cancel."""
    dates = _coming(result)
    return [one for one in dates if _before_and_after(result, one) == (False, True)], [
        one for one in dates if _before_and_after(result, one) == (True, False)
    ]


def _dates_text(result: RunResult, dates: list[np.datetime64]) -> str:
    several_years = result.horizon.calendar_days > 366
    return ", ".join(display.date(date)[: None if several_years else -5].replace(" ", "\xa0") for date in dates)


def to_add_and_cancel(result: RunResult) -> list[Table]:
    """A table of the dates to add and to cancel for each session; none if nothing changes."""

    def dates_of(dates: list[SessionDate], row: int) -> str:
        return _dates_text(result, [one.date for one in dates if one.row == row])

    added, cancelled = changed(result)
    rows = [
        {
            "session": label,
            "cancel": dates_of(cancelled, row),
            "add": dates_of(added, row),
            "cost": sum(one.cost or 0 for one in added if one.row == row),
        }
        for row, label in _labels(result).items()
        if any(one.row == row for one in (*added, *cancelled))
    ]
    columns = [Column("session", "Session"), Column("cancel", "Cancel"), Column("add", "Add")]
    if any(one.cost is not None for one in added):
        columns.append(Column("cost", "Cost", "whole"))
    return [Table("What to add and cancel", pd.DataFrame(rows), columns)] if rows else []


def leave_weeks(result: RunResult) -> pd.DataFrame:
    """The weeks beyond any notice in which the plan drops most slots, most first. Extras are not leave."""
    first, best = result.first_change, result.comparison.best.name
    has_notice = first > result.horizon.start
    dates = [one for one in _coming(result) if one.cost is None and not (has_notice and _week(one) < first)]
    off = pd.DataFrame(
        [(_week(one), 1, one.slots) for one in dates if not one.runs[best]], columns=["week", "sessions", "slots"]
    )
    by_week = off.groupby("week", as_index=False).sum().sort_values("slots", ascending=False, kind="stable")
    return by_week[:LEAVE_WEEKS_SHOWN]


def leave_by_person(result: RunResult) -> list[Table]:
    """A table of each person's weeks of leave; none if the timetable names nobody."""

    def coming(weeks: tuple[np.datetime64, ...]) -> list[np.datetime64]:
        return [week for week in weeks if week + 6 >= result.horizon.start]

    rows = [
        {
            "person": own.person,
            "weeks": len(own.weeks),
            "longest": own.longest_stretch,
            "mondays": _dates_text(result, coming(own.weeks)) or display.NONE,
        }
        for own in result.leave
        if own.strategy == result.comparison.best.name
    ]
    columns = [
        Column("person", "Person"),
        Column("mondays", "Away in the weeks of"),
        Column("weeks", "Weeks off in all", "whole"),
        Column("longest", "Most weeks on end", "whole"),
    ]
    note = "Each is a whole week off all that person's sessions, and includes those in which they cannot come."
    return [Table("Leave by person", pd.DataFrame(rows), columns, note)] if rows else []


def leave_frame(result: RunResult) -> pd.DataFrame:
    """leave.csv: a row for each week that a person has off under any strategy."""
    names = {own.strategy: "plan" if own.strategy == "optimal" else own.strategy for own in result.leave}
    off = {(own.person, week, own.strategy) for own in result.leave for week in own.weeks}
    people = list(dict.fromkeys(own.person for own in result.leave))
    weeks = sorted({(people.index(person), week) for person, week, _ in off})
    rows = [(people[i], week, *(int((people[i], week, name) in off) for name in names)) for i, week in weeks]
    return pd.DataFrame(rows, columns=["person", "week", *names.values()])


def best_for_leave(result: RunResult) -> list[Table]:
    """A table of the best weeks for leave, for a timetable that names nobody."""
    if result.leave:  # each person's own weeks say more
        return []
    columns = [
        Column("week", "Week of", "date"),
        Column("sessions", "Sessions off", "whole"),
        Column("slots", "Their slots", "whole"),
    ]
    weeks = leave_weeks(result)
    note = f"The {plural(len(weeks), 'week')} in which the plan drops most slots; the grid has the rest."
    return [Table("The best weeks for leave", weeks.sort_values("week"), columns, note)] if len(weeks) else []


def sessions_frame(result: RunResult, ids: EventIds) -> pd.DataFrame:
    """sessions.csv: every date on which a session could run, and whether it does under each strategy."""
    rows = [
        {"date": one.date, "session": one.session, "slots": one.slots}
        | {"plan" if name == "optimal" else name: int(runs) for name, runs in one.runs.items()}
        | {"class": one.priority, "cost": one.cost}
        for one in result.sessions
    ]
    frame = pd.DataFrame(rows).astype({"cost": float})
    if result.leave and (timetable := result.clinic.slots.timetable):
        frame["person"] = [timetable.sessions[one.row].person or "" for one in result.sessions]
    frame[EVENT_ID] = [ids[one.session, one.date] for one in result.sessions]
    leading = ["date", "session", "slots", "regular", "plan"]
    return frame[[*leading, *frame.columns.drop(leading)]]
