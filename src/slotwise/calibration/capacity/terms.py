"""The slots that a clinic has, in whichever form, and how freely they may move."""

from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Array, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import rows_text
from slotwise.common.rounding import apportion
from slotwise.common.wording import setting
from slotwise.model.timeline import DailySlots
from slotwise.reading.changes import Changes
from slotwise.reading.current_plan import CurrentPlan
from slotwise.reading.current_sessions import CurrentSessions
from slotwise.reading.formats.text import key
from slotwise.reading.rosters import RosterFile
from slotwise.reading.timetable import Timetable
from slotwise.reading.values.priorities import Classes
from slotwise.workdays import calendar
from slotwise.workdays.horizon import Horizon

ASK_FOR_SLOTS = (
    f"Give the clinic's slots: {setting('capacity', 'N')} (in the whole horizon) or {setting('roster', 'FILE')} or "
    f"{setting('timetable', 'FILE')}."
)


@dataclass(frozen=True)
class CapacitySettings:
    """A clinic's slots as they were given, and the settings that say how they may move."""

    total: int | None  # in a year, or the horizon
    roster: RosterFile | None  # the one given, or else the regular slots of the plan in force
    timetable: Timetable | None
    changes: Changes | None
    current: CurrentPlan | None
    current_sessions: CurrentSessions | None
    classes: Classes
    workdays: str
    flex: float
    step: str | None
    period: str | None
    extra: int | None
    goes_on: bool  # after its last date a roster keeps its mean rate; otherwise its usual week
    keeps_years: bool  # unless there is a `period`, each year of a longer horizon keeps its own slots
    years_from: np.datetime64 | None  # the plan in force counts its years from then; otherwise the horizon's start
    for_follow_ups: int = 0  # the part of a total from an export or a fit that was added, as they share it

    @property
    def are_known(self) -> bool:
        """Whether there is a total, a roster or a timetable."""
        return any(given is not None for given in (self.total, self.roster, self.timetable))

    def require(self) -> None:
        """Ask for the clinic's slots if they are not known."""
        if not self.are_known:
            raise SlotwiseError(ASK_FOR_SLOTS)

    def year_starts(self, horizon: Horizon) -> Array:
        """The first day of each year, or part of one, that a horizon covers."""
        later = calendar.anniversaries(self.years_from or horizon.start, horizon.end)
        return np.append(horizon.start, later[later > horizon.start])

    def period_in(self, horizon: Horizon) -> str | None:
        """The period within which slots may move: "week", "month", "quarter" or "year"; None for the whole horizon."""
        return self.period or ("year" if self.keeps_years and len(self.year_starts(horizon)) > 1 else None)

    def period_starts(self, horizon: Horizon, dates: Array) -> Array:
        """The first day of each date's period."""
        if self.period_in(horizon) != "year":
            return calendar.period_starts(dates, self.period)
        starts = self.year_starts(horizon)
        return starts[np.searchsorted(starts[1:], dates, side="right")]

    def period_labels(self, horizon: Horizon) -> Ints:
        """The number of each working day's period, from 0."""
        return np.unique(self.period_starts(horizon, horizon.dates), return_inverse=True)[1].astype(np.int64)

    def extra_by_period(self, horizon: Horizon) -> int | tuple[int, ...] | None:
        """The extra slots that each period may have. Years share the horizon's, in proportion to their working days."""
        if self.extra is None or self.period_in(horizon) != "year":
            return self.extra
        shares = apportion(abs(self.extra), np.bincount(self.period_labels(horizon)))
        return tuple((np.sign(self.extra) * shares).tolist())

    def kept_for(self, label: str | None, place: str) -> int:
        """The class that a file's row names, or -1 for none."""
        anyone = not label or (key(label) in ("all", "any") and self.classes.find(label) is None)
        return -1 if anyone else self.classes.index(label or "", place)


def one_off_slots(terms: CapacitySettings, horizon: Horizon) -> DailySlots:
    """The slots that one-off changes add or take away, on each working day from the horizon's first."""
    dates, changes = horizon.onward, terms.changes
    total, kept = np.zeros(len(dates), dtype=np.int64), np.zeros((len(terms.classes.names), len(dates)), dtype=np.int64)
    if changes is None:
        return DailySlots(total, kept)
    for row, date, slots, label in zip(changes.rows, changes.dates, changes.slots, changes.priorities, strict=True):
        priority, day = terms.kept_for(label, f"{changes.source}, row {row}"), int(np.searchsorted(dates, date))
        if day < len(dates) and dates[day] == date:
            total[day] += slots
            kept[priority, day] += slots * (priority >= 0)
        elif slots < 0 and horizon.start <= date <= horizon.end:
            raise SlotwiseError(
                f"{changes.source}, row {row}: no slots can be lost on {date}, as the clinic is closed. Remove the row."
            )
    return DailySlots(total, np.maximum(kept, 0))


def refuse_overdrawn(terms: CapacitySettings, dates: Array, slots: Array) -> None:
    """Refuse one-off changes that leave a day with fewer than no slots.

    `slots` are those of `dates`, with the changes.
    """
    for day in np.flatnonzero(slots < 0)[:1]:
        assert terms.changes is not None
        rows = terms.changes.rows[terms.changes.dates == dates[day]]
        raise SlotwiseError(
            f"{terms.changes.source}, {rows_text(rows.tolist())}: more slots are lost on {dates[day]} than it "
            f"has. Lose {-slots[day]:,} fewer."
        )


def change_notes(terms: CapacitySettings, horizon: Horizon) -> list[str]:
    """A note on any one-off changes that fall outside the horizon."""
    if (changes := terms.changes) is None:
        return []
    outside = changes.rows[(changes.dates < horizon.start) | (changes.dates > horizon.end)]
    return [f"{changes.source}: changes outside the horizon ({rows_text(outside.tolist())})."] if len(outside) else []
