"""Each day's slots, and which of them are kept, held, booked or on offer."""

from typing import NamedTuple

import numpy as np

from slotwise.common.arrays import Bools, Ints
from slotwise.simulation.compiled import compiled

NO_DAY = -(10**7)
LEAST_GAIN = 7  # days: a smaller one is not worth a call, unless it brings the patient within target


class Supply(NamedTuple):
    """The slots that can be booked on each day: those open to all, and those kept for a class."""

    shared: Ints  # by day
    kept: Ints  # classes by days: slots that no other class may have until they are released

    @classmethod
    def for_all(cls, shared: Ints, classes: int) -> "Supply":
        """A supply in which no slot is kept for a class."""
        return cls(shared, np.zeros((classes, len(shared)), dtype=np.int64))

    @property
    def total(self) -> Ints:
        """All the slots on each day."""
        return self.shared + self.kept.sum(axis=0)


class Ledger(NamedTuple):
    """The state of each day's slots while booking. All but `shared` are classes by days. Holds are on shared slots."""

    shared: Ints
    kept: Ints
    held: Ints
    release: Ints
    booked: Ints
    offered: Ints

    @classmethod
    def empty(cls, supply: Supply, held: Ints, release: Ints) -> "Ledger":
        """A ledger with nothing booked or offered yet."""
        return cls(*supply, held, release, np.zeros_like(held), np.zeros_like(held))

    @property
    def total(self) -> Ints:
        """All the slots on each day."""
        return Supply(self.shared, self.kept).total

    def free(self, today: int) -> Ints:
        """The slots that are neither booked, on offer, nor still kept for a class."""
        taken = self.booked + self.offered - self.kept
        return np.maximum(self.shared - np.where(today < self.release, np.maximum(taken, 0), taken).sum(axis=0), 0)

    def _unused(self, today: int) -> Ints:
        in_shared = np.maximum(self.booked - self.kept, 0)
        return np.maximum(self.held - in_shared, 0) * (today < self.release)

    def still_held(self, today: int) -> Ints:
        """The holds that are neither used nor released, as far as there are free slots for them."""
        return np.diff(np.minimum(np.cumsum(self._unused(today), axis=0), self.free(today)), axis=0, prepend=0)

    def hold(self, wanted: Ints, today: int) -> None:
        """Place the holds `wanted`. One whose day is full goes to the nearest free slot.

        Runs differ on which days get the odd slot. If lower classes could take each one that a single run left out,
        they would soon have them all.
        """
        self.held[:], self.offered[:] = wanted, 0
        for priority, held in enumerate(self.held):
            placed = self.still_held(today)[: priority + 1]
            lost = self._unused(today)[priority] - placed[priority]
            spare = (self.free(today) - placed.sum(axis=0)) * (today < self.release[priority])
            beyond_holds = np.maximum(self.booked[priority] - self.kept[priority] - held, 0)
            moved = _to_the_nearest(lost, spare)
            held += moved + beyond_holds * (moved > 0) - lost


@compiled
def _to_the_nearest(lost: Ints, spare: Ints) -> Ints:
    """Replace each `lost` hold by the nearest `spare` slot. Returns the number of spare slots taken on each day."""
    taken, end = np.zeros_like(spare), len(spare)
    for day in np.flatnonzero(lost):
        before = after = day
        for _ in range(lost[day]):
            while before >= 0 and taken[before] == spare[before]:
                before -= 1
            while after < end and taken[after] == spare[after]:
                after += 1
            if before >= 0 and (after == end or day - before < after - day):
                taken[before] += 1
            elif after < end:
                taken[after] += 1
    return taken


@compiled
def _own_room(ledger: Ledger, priority: int, day: int) -> int:
    """A class's free kept slots, which nobody else's holds can take from it."""
    own = ledger.kept[priority, day] - ledger.booked[priority, day] - ledger.offered[priority, day]
    if own <= 0:
        return 0
    free = ledger.shared[day] + (ledger.kept[:, day] - ledger.booked[:, day] - ledger.offered[:, day]).sum()
    return max(min(own, free), 0)


@compiled
def room(ledger: Ledger, priority: int, day: int, today: int, protected: int) -> int:
    """The slots that a class could have on a day, leaving the holds of the first `protected` classes."""
    free = ledger.shared[day]
    for other in range(len(ledger.held)):
        beyond_kept = ledger.booked[other, day] - ledger.kept[other, day]
        taken = beyond_kept + ledger.offered[other, day]  # negative while some of its kept slots are free
        in_force = today < ledger.release[other, day]
        free -= max(taken, 0) if in_force and other != priority else taken
        if in_force and other < protected:
            free -= max(ledger.held[other, day] - max(beyond_kept, 0), 0)
    return max(free, _own_room(ledger, priority, day))


@compiled
def give_days(ledger: Ledger, priority: int, today: int, first: int, avoid: Ints) -> Ints:
    """Books each patient in turn on the first day with room, other than the one to `avoid`."""
    given, end = np.full(len(avoid), NO_DAY), len(ledger.shared)
    for patient in range(len(avoid)):
        while first < end and not room(ledger, priority, first, today, priority):
            first += 1
        day = first
        while day < end and (day == avoid[patient] or not room(ledger, priority, day, today, priority)):
            day += 1
        if day < end:
            given[patient] = day
            ledger.booked[priority, day] += 1
    return given


@compiled
def offer_days(
    ledger: Ledger, priority: int, today: int, first: int, stop: int, days: Ints, due: Ints, avoid: Ints, asks: Bools
) -> Ints:
    """Sets aside spare slots from `first` on for patients with later `days`, in turn, if `asks` allows.

    Those who are within target are offered none from `stop` on. A class's own holds stay for its new referrals.
    """
    offers, end = np.full(len(days), NO_DAY), len(ledger.shared)
    searched = False
    for patient in range(len(days)):
        if not asks[patient] or days[patient] <= first:
            continue
        while not searched and first < end and not room(ledger, priority, first, today, priority + 1):
            first += 1
        searched = True
        late = days[patient] > due[patient]
        worth_a_call = days[patient] - first >= LEAST_GAIN or (late and first <= due[patient])
        if first < min(end, days[patient]) and worth_a_call and first != avoid[patient] and (late or first < stop):
            offers[patient] = first
            ledger.offered[priority, first] += 1
            searched = False
    return offers
