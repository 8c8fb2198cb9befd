"""What each class is promised, and the days that follow from it. Days are calendar days, counted from the first."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotwise.common.arrays import Array, Ints
from slotwise.core.targets import Target, Wait

NEVER = 10**7  # the due day of a class without a target
LEAST_HELD_DAYS = 2  # clinic days within a new referral's target whose holds are not yet released
MOST_RELEASE_DAYS = 10  # working days before a lower class can no longer be given the slot
LAST_CALL_DAYS = 2  # one day's referrals are too few to be sure of filling what is left


@dataclass(frozen=True)
class Promise:
    """What a class's patients are promised: the least notice, and any target."""

    notice: Wait
    target: Target | None


@dataclass(frozen=True, eq=False)
class Terms:
    """The days open to booking, and each class's promise, from which its earliest, due and release days follow."""

    promises: tuple[Promise, ...]  # by class, most urgent first
    first: np.datetime64
    days: int
    working: Array  # dates, from the earliest referral to beyond the last day
    clinic_days: Ints | None = None  # those with slots, if some working days have none

    @cached_property
    def dates(self) -> Array:
        """The date of each day."""
        return self.first + np.arange(self.days)

    def day_of(self, dates: Array) -> Ints:
        """Each date's day, counted from the first."""
        return (dates - self.first).astype(np.int64)

    def _after(self, wait: Wait, dates: Array) -> Ints:
        if wait.unit != "wd":
            return self.day_of(dates + (wait.last_day(self.first, self.working) - self.first))
        later = np.searchsorted(self.working, dates) + wait.length
        return self.day_of(self.working[np.minimum(later, len(self.working) - 1)])

    def due(self, priority: int, referred: Array) -> Ints:
        """The last day within the target, for each date of referral."""
        target = self.promises[priority].target
        return np.full(len(referred), NEVER) if target is None else self._after(target.wait, referred)

    @cached_property
    def earliest(self) -> Ints:
        """The first day that can be given with notice, for each class and each day of booking."""
        return np.array([self._after(promise.notice, self.dates) for promise in self.promises])

    @cached_property
    def open_days(self) -> Ints:
        """The working days, from the first day on."""
        return self.day_of(self.working[self.working >= self.first])

    @cached_property
    def offered_from(self) -> Ints:
        """The first day that may be offered as an earlier date, for each class and each day of booking.

        Slots before it are about to go unused, and go to new referrals.
        """
        following = np.searchsorted(self.open_days, np.arange(self.days), side="right") + LAST_CALL_DAYS - 1
        later_run = self.first + self.open_days[np.minimum(following, len(self.open_days) - 1)]
        return np.array([self._after(promise.notice, later_run) for promise in self.promises])

    @cached_property
    def release(self) -> Ints:
        """The day from which an unused hold is open to lower classes, for each class and each day's slots."""
        return np.array([self._release(priority) for priority in range(len(self.promises))])

    def passes_on(self, priority: int) -> bool:
        """Whether the next class down can book this one's holds on the day of their release."""
        release = self.release[priority, self.open_days[self.open_days < self.days]]
        return bool(np.mean(self.earliest[priority + 1, release] <= self.open_days[: len(release)]) > 0.5)

    def _release(self, priority: int) -> Ints:
        """The day on which each day's unused hold for a class opens to lower classes.

        It is half way from the day when the slot comes within its class's target to a lower class's last chance to book
        it. With a 4-week target and 1 week's notice for routine patients, a slot on 29 March opens on 11 March,
        half way from 1 March to 22 March.
        """
        days, lower = np.arange(self.days), self.promises[priority + 1 :]
        if not lower or self.promises[priority].target is None:
            return days
        # From here on, days are counted in working days.
        runs = self.first + self.open_days
        reach = np.min([self._after(promise.notice, runs) for promise in lower], axis=0)
        last_chance = np.searchsorted(reach, days, side="right") - 1
        due = self.due(priority, runs)
        usual_gap = int(np.median(last_chance - np.searchsorted(due, days)))
        if usual_gap < LEAST_HELD_DAYS:
            return days
        lead = min(usual_gap // 2, MOST_RELEASE_DAYS)
        # A hold stays until enough later clinics have come within the target to take over from it.
        clinics = self.open_days if self.clinic_days is None else self.clinic_days
        relief = np.minimum(np.searchsorted(clinics, days) + LEAST_HELD_DAYS, len(clinics) - 1)
        chosen = np.maximum(last_chance - lead, np.searchsorted(due, clinics[relief]))
        return np.minimum(self.open_days[np.minimum(chosen, len(runs) - 1)], days)
