"""Reading a timetable: a row for each weekly or fortnightly clinic session."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from slotwise.common.arrays import Array
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.reading.formats.text import key
from slotwise.reading.tables.fields import Fields
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import read_table, without_furniture
from slotwise.reading.values.date_columns import read_dates
from slotwise.reading.values.names import names
from slotwise.workdays.calendar import every_day, weekday

COLUMNS = {
    "session": names("session name sessionname clinic clinicname"),
    "weekday": names("weekday day dayofweek"),
    "slots": names("slots capacity appointments"),
    "runs": names("runs weeks weeksayear"),
    "class": names("class priority keptfor"),
    "person": names("person"),
    "cost": names("cost price"),
    "every": names("every frequency"),
    "first": names("first firstdate"),
    "must": names("must mustrun"),
    "cannot": names("cannot cannotrun"),
}
KNOWN = frozenset().union(*COLUMNS.values())
DAY_NAMES = ("mondays", "tuesdays", "wednesdays", "thursdays", "fridays", "saturdays", "sundays")
WEEKS_BETWEEN = {
    **dict.fromkeys(("", "1", "1w", "1week", "week", "weekly"), 1),
    **dict.fromkeys(("2", "2w", "2weeks", "fortnight", "fortnightly"), 2),
}
MOST_SESSIONS = 500
NOBODY = ("", "none", "tbc", "tba", "any", "various")
SEVERAL = re.compile(r"[;,&/+]| and ")


@dataclass(frozen=True, eq=False)
class Session:
    """One row of a timetable: a clinic session that recurs on a weekday."""

    row: int
    name: str
    weekday: int  # Monday is 0
    slots: int
    runs: int | None  # None: on every date that it can
    priority: str | None  # the class that it is kept for
    cost: float | None
    every: int  # weeks
    first: np.datetime64 | None  # any date on which a fortnightly session falls
    must: Array
    cannot: Array
    person: str | None = None  # as their name is first written

    @property
    def is_extra(self) -> bool:
        """Whether it runs only if it is bought."""
        return self.runs == 0 and self.cost is not None


@dataclass(frozen=True)
class Timetable:
    """A clinic's recurring sessions, as read from a file."""

    source: str
    sessions: tuple[Session, ...]
    notes: tuple[str, ...]

    @property
    def people(self) -> tuple[str, ...]:
        """The people who have regular sessions, and not only extras."""
        return tuple(dict.fromkeys(one.person for one in self.sessions if one.person and one.runs != 0))

    def fault(self, session: Session, cause: str) -> SlotwiseError:
        """An error about one session, which names its row."""
        return SlotwiseError(f"{self.source}, row {session.row} ('{session.name}'): {cause}")


def _weekday(cell: str) -> int | None:
    text = key(cell).replace("weds", "wed")
    found = [day for day, name in enumerate(DAY_NAMES) if len(text) > 1 and name.startswith(text)]
    return found[0] if found else None


def _dates(fields: Fields, role: str, days: list[int | None], order: str | None) -> list[Array]:
    """For each row, its dates and ranges. A range stands for the session's own days within it."""
    table, cells = fields.table, fields.cells(role)
    spans = [
        (i, span.split(".."))
        for i, cell in enumerate(cells)
        for span in re.split(r"[;|\n]|,(?! \d{4}\b(?!-))", cell)
        if span.strip()
    ]
    ends = [end.strip() for _, span in spans for end in (span[0], span[-1])]
    rows = [int(table.numbers[i]) for i, _ in spans for _ in range(2)]
    read = read_dates(ends, rows, f"{table.source}, column '{role}'", order, from_1904=table.from_1904).reshape(-1, 2)
    found = [np.array([], dtype="M8[D]") for _ in cells]
    for (i, span), (first, last) in zip(spans, read, strict=True):
        if not first <= last or last - first > np.timedelta64(3660, "D") or not all(map(fields.is_day, span)):
            table.faults.setdefault(
                int(table.numbers[i]),
                f"{role}: '{'..'.join(span).strip()[:40]}' is not a date like 2027-01-31, or a range of two with '..'",
            )
            continue
        own = every_day(first, last)[weekday(every_day(first, last)) == days[i]]
        if len(span) == 1 and not len(own) and days[i] is not None:
            table.faults.setdefault(
                int(table.numbers[i]),
                f"{role}: {first} is not one of the session's {DAY_NAMES[days[i] or 0].capitalize()}",
            )
        found[i] = np.union1d(found[i], own)
    return found


def _people(fields: Fields) -> list[str | None]:
    """Each row's person, or None. One name, however it is spaced or capitalised, is one person."""
    cells, written = fields.cells("person"), dict[str, str]()
    people = [written.setdefault(key(cell), cell) if key(cell) not in NOBODY else None for cell in cells]
    parts = [set(map(key, SEVERAL.split(cell))) - {key(cell)} for cell in cells]
    fields.refuse("person", [bool(own & set(written)) for own in parts], "one person, or blank if several share it")
    return people


def _faults(session: Session, earlier: list[Session]) -> str | None:
    for other in earlier:
        if (other.name, other.weekday) == (session.name, session.weekday):
            return f"'{session.name}' is already on that weekday in row {other.row}; give it another name"
    if len(both := np.intersect1d(session.must, session.cannot)):
        return f"it both must and cannot run on {listing(both, 3)}"
    return None


def read_timetable(source: Any, options: ReadOptions) -> Timetable:
    """Read and check a timetable of weekly or fortnightly sessions."""
    table = read_table(source, lambda name: key(name) in KNOWN, encoding=options.encoding)
    day_column = Fields(table, COLUMNS, options).require("a timetable", "session", "weekday", "slots")[1]
    table = without_furniture(table, [_weekday(cell) is not None for cell in table.column(day_column)], day_column)
    if not 0 < table.height <= MOST_SESSIONS:
        raise SlotwiseError(f"{table.source} needs 1 to {MOST_SESSIONS} rows, one for each weekly session.")
    fields = Fields(table, COLUMNS, options)
    days = [_weekday(cell) for cell in fields.cells("weekday")]
    every = [WEEKS_BETWEEN.get(key(cell)) for cell in fields.cells("every")]
    fields.refuse("weekday", [day is None for day in days], "a day such as Tue")
    fields.refuse("every", [weeks is None for weeks in every], "week, fortnight or blank")
    fields.refuse("session", [not cell for cell in fields.cells("session")], "a name")
    slots, runs = fields.numbers("slots", least=1, required=True), fields.numbers("runs")
    cost = fields.numbers("cost", whole=False)
    first, must, cannot = (_dates(fields, role, days, options.date_order) for role in ("first", "must", "cannot"))
    people = _people(fields)
    table.refuse_faults()
    sessions: list[Session] = []
    for i, (name, priority) in enumerate(zip(fields.cells("session"), fields.cells("class"), strict=True)):
        session = Session(
            row=int(table.numbers[i]),
            name=name,
            weekday=days[i] or 0,
            slots=int(slots[i]),
            runs=None if np.isnan(runs[i]) else int(runs[i]),
            priority=priority or None,
            cost=None if np.isnan(cost[i]) else float(cost[i]),
            every=every[i] or 1,
            first=first[i][0] if len(first[i]) else None,
            must=must[i],
            cannot=cannot[i],
            person=people[i],
        )
        if fault := _faults(session, sessions):
            table.faults[session.row] = fault
        sessions.append(session)
    table.refuse_faults()
    table.note_rows(
        [one.row for one in sessions if one.runs == 0 and one.cost is None],
        "never runs; give it a cost to make it an extra",
    )
    fields.note_unread()
    return Timetable(table.source, tuple(sessions), tuple(table.notes))
