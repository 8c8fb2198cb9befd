"""The days on which a clinic was said to be shut, or to have other slots than usual, as its diary remembers them."""

import re
from dataclasses import dataclass, field

import numpy as np

from slotwise.common.arrays import Array
from slotwise.workdays.calendar import ONE_DAY, WEEKDAYS, every_day

DAY = r"\d{4}-\d\d-\d\d"
WORKS = re.compile(rf"works((?: (?:{'|'.join(WEEKDAYS)}))+)")
CLOSED = re.compile(rf"closed ({DAY})(?:\.\.({DAY}))?")
CHANGED = re.compile(rf"(cut|raised) by (\d+) to (\d+) on ({DAY})")


def date_ranges(dates: Array) -> list[str]:
    """Dates as ranges such as "2027-12-24..2027-12-28", which is how the setting `closed` takes them."""
    runs = np.split(dates, np.flatnonzero(np.diff(dates) > ONE_DAY) + 1) if len(dates) else []
    return [f"{run[0]}..{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


@dataclass(frozen=True)
class SlotChange:
    """A one-off change to a day's slots."""

    by: int  # the slots lost, or those added
    to: int  # the day's slots in all


Changes = dict[np.datetime64, SlotChange]


@dataclass(frozen=True, eq=False)
class DiaryCalendar:
    """The working week, closures and one-off changes with which a diary was last booked."""

    workdays: tuple[str, ...]
    closed: Array
    cut: Changes = field(default_factory=dict)
    raised: Changes = field(default_factory=dict)

    def __str__(self) -> str:
        """The calendar as one cell of the diary.

        It begins with a word, so that a spreadsheet leaves its dates alone.
        """
        closures = (f"closed {dates}" for dates in date_ranges(self.closed))
        cuts = (f"cut by {one.by} to {one.to} on {date}" for date, one in self.cut.items())
        gains = (f"raised by {one.by} to {one.to} on {date}" for date, one in self.raised.items())
        return "; ".join([" ".join(["works", *self.workdays]), *closures, *cuts, *gains])

    @classmethod
    def parse(cls, text: str) -> "DiaryCalendar":
        """Read a calendar from its cell in the diary. Raises ValueError with the part that cannot be read."""
        week, *parts = (part.strip() for part in text.split(";"))
        if not (works := WORKS.fullmatch(week)):
            raise ValueError(week)
        closed = [np.zeros(0, dtype="M8[D]")]
        changed: dict[str, Changes] = {"cut": {}, "raised": {}}
        for part in filter(None, parts):
            if found := CLOSED.fullmatch(part):
                closed.append(every_day(np.datetime64(found[1]), np.datetime64(found[2] or found[1])))
            elif found := CHANGED.fullmatch(part):
                changed[found[1]][np.datetime64(found[4])] = SlotChange(int(found[2]), int(found[3]))
            else:
                raise ValueError(part)
        return cls(tuple(works[1].split()), np.unique(np.concatenate(closed)), **changed)
