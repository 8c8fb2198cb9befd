"""The diary: an entry for every referral ever booked, in the order in which they came."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from slotwise.booking.calendar import DiaryCalendar
from slotwise.booking.checks import checks_of
from slotwise.common.arrays import Array, Bools, Ints

NO_DATE = np.datetime64("NaT", "D")


@dataclass(frozen=True, eq=False)
class Diary:
    """A booking diary, as arrays with an entry for each referral."""

    ids: Array
    labels: Array  # each entry's class as written
    referred: Array
    checks: Array
    appointment: Array  # NaT for those waiting for a date, and for the cancelled
    booked_on: Array  # when the appointment was given
    previous: Array  # the date that the patient had before
    cancelled: Bools
    takes_offers: Bools
    beyond_slots: Bools  # the clinic gave the date itself, on a day that was already full
    own_columns: dict[str, Array] = field(default_factory=dict)  # those that the clinic has added
    calendar: DiaryCalendar | None = None  # of the last run

    @classmethod
    def of_new(cls, ids: Array, labels: Array, referred: Array) -> "Diary":
        """A diary of new referrals, none of which has a date yet."""
        appointment, booked_on, previous = (np.full(len(ids), NO_DATE) for _ in range(3))
        cancelled = np.zeros(len(ids), dtype=bool)
        return cls(
            ids,
            labels,
            referred,
            checks_of(ids, referred),
            appointment,
            booked_on,
            previous,
            cancelled,
            ~cancelled,
            cancelled.copy(),
        )

    @classmethod
    def empty(cls) -> "Diary":
        """A diary with no entries."""
        return cls.of_new(np.array([], dtype=object), np.array([], dtype=object), np.array([], dtype="M8[D]"))

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def undated(self) -> Bools:
        """Mark the entries that are waiting for a date."""
        return np.isnat(self.appointment) & ~self.cancelled

    def places(self) -> dict[str, int]:
        """Each id's place in the diary."""
        return dict(zip(self.ids.tolist(), range(len(self)), strict=True))

    def followed_by(self, new: "Diary") -> "Diary":
        """A copy of the diary with `new` entries at its end, which can be changed in place."""
        names = [column.name for column in fields(self) if column.name not in ("own_columns", "calendar")]
        joined: dict[str, Any] = {name: np.concatenate([getattr(self, name), getattr(new, name)]) for name in names}
        blank = np.full(len(new), "", dtype=object)
        own = {name: np.concatenate([cells, blank]) for name, cells in self.own_columns.items()}
        return replace(self, **joined, own_columns=own)

    def take_dates_from(self, entries: Ints | int) -> None:
        """Clear those entries' appointments, and remember them as their previous dates."""
        self.previous[entries] = self.appointment[entries]
        self.appointment[entries] = self.booked_on[entries] = NO_DATE
        self.beyond_slots[entries] = False
