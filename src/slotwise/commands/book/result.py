"""What `book` found. The lists follow from the diary and the date, so a second run that day gives them again."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from slotwise.booking.entries import Diary
from slotwise.booking.holds import Cover
from slotwise.booking.lateness import extra_slots
from slotwise.booking.record import Record
from slotwise.booking.run import TODAY, BookingOutcome
from slotwise.booking.shortfall import Shortfall
from slotwise.booking.terms import NEVER, Terms
from slotwise.calibration.clinic import Clinic
from slotwise.common.arrays import Array, Bools, Ints


@dataclass(frozen=True)
class ExtraSlots:
    """A number of slots to add on one date, for one class's late patients."""

    date: np.datetime64
    slots: int
    priority: int


@dataclass(frozen=True, eq=False)
class BookingRun:
    """The result of `book`: the diary after the run, and all that its lists are made from."""

    clinic: Clinic
    path: Path | None  # of the diary
    diary: Diary
    priorities: Ints  # by entry
    terms: Terms
    outcome: BookingOutcome
    covers: tuple[Cover, ...]
    shortfalls: tuple[Shortfall, ...]
    new: int  # referrals that were not in the diary
    repeated: int  # and those that were
    own_dates: int  # appointments entered from the file
    slots_source: str
    notes: tuple[str, ...]

    @property
    def today(self) -> np.datetime64:
        """The date of the run."""
        return self.terms.first

    @property
    def given_today(self) -> Bools:
        """Mark the entries whose date was given today."""
        return self.diary.booked_on == self.today

    @property
    def rebooked(self) -> Bools:
        """Mark those who had another date, and were given a new one today or still need one."""
        return ~np.isnat(self.diary.previous) & (self.given_today | self.diary.undated)

    @property
    def to_be_seen(self) -> Bools:
        """Mark the entries with a date still to come, or with none yet."""
        return (self.diary.appointment >= self.today) | self.diary.undated

    @property
    def due_dates(self) -> Array:
        """Each entry's last date within its target; NaT for a class without one."""
        return np.where(self.outcome.due == NEVER, np.datetime64("NaT", "D"), self.today + self.outcome.due)

    @cached_property
    def late(self) -> Bools:
        """Mark those still to be seen whose date is past their target.

        Without a date, a patient is late if the target falls within the days that have slots.
        """
        last_slot = self.today + np.flatnonzero(self.outcome.ledger.total).max(initial=0)
        past_target = (self.diary.appointment > self.due_dates) | (self.diary.undated & (self.due_dates <= last_slot))
        return self.to_be_seen & past_target

    @cached_property
    def records(self) -> list[Record]:
        """How the dates given have done against the target, for each class that has one."""
        diary = self.diary
        judged, in_time = ~np.isnat(diary.appointment) | self.late, diary.appointment <= self.due_dates
        return [
            Record(priority, promise.target.share, diary.referred[own], in_time[own])
            for priority, promise in enumerate(self.terms.promises)
            if promise.target and (own := judged & (self.priorities == priority)).any()
        ]

    @cached_property
    def last_chance(self) -> Ints:
        """Each patient's last working day within their target; a day before today if there is none."""
        open_days = self.terms.open_days
        return np.append(TODAY - 1, open_days)[np.searchsorted(open_days, self.outcome.due, side="right")]

    @property
    def preventable(self) -> Bools:
        """Mark the late patients who could still be seen in time, with notice, if there were a slot."""
        return self.late & (self.last_chance >= self.terms.earliest[self.priorities, TODAY])

    @cached_property
    def extra(self) -> list[ExtraSlots]:
        """The fewest slots to add that would bring those patients within their target."""
        found = []
        for priority, earliest in enumerate(self.terms.earliest[:, TODAY]):
            own = self.preventable & (self.priorities == priority)
            dates = np.append(self.diary.appointment[own], self.outcome.offered[own])
            usable = self.terms.day_of(dates[dates >= self.today + earliest])
            days, slots = extra_slots(self.last_chance[own], usable)
            found += [ExtraSlots(self.today + day, int(n), priority) for day, n in zip(days, slots, strict=True)]
        return found
