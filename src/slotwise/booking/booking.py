"""One day's booking. The command, the study and the benchmarks all go through `book_day`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slotwise.booking.ledger import NO_DAY, Ledger, give_days, offer_days
from slotwise.booking.terms import NEVER, Terms
from slotwise.common.arrays import Bools, Ints


@dataclass(frozen=True, eq=False)
class Queue:
    """The patients of one class, in order of referral."""

    days: Ints  # NO_DAY for those who need one; `book_day` fills these in
    due: Ints
    lost: Ints  # the day that a patient had before, or NO_DAY
    takes_offers: Bools

    @classmethod
    def of_new(cls, due: Ints) -> "Queue":
        """A queue of new referrals, who are due by these days and have no date yet."""
        return cls(np.full(len(due), NO_DAY), due, np.full(len(due), NO_DAY), np.ones(len(due), dtype=bool))

    def part(self, patients: slice) -> "Queue":
        """A view of some of the patients: days given in it are given here too."""
        return Queue(self.days[patients], self.due[patients], self.lost[patients], self.takes_offers[patients])


def book_day(ledger: Ledger, terms: Terms, queues: Sequence[Queue], today: int) -> list[Ints]:
    """Gives a day to all who need one and can have one. Returns each patient's offer of an earlier day, or NO_DAY.

    From the most urgent class down: those who lost a date, then offers to the longest waiters, then new referrals.
    A slot on its last call is not offered, so a new referral may take it ahead of its turn.
    """
    ledger.offered[:] = 0
    earliest, offers = terms.earliest[:, today], []
    for priority, queue in enumerate(queues):
        undated, had_one = queue.days == NO_DAY, queue.lost != NO_DAY
        _give(ledger, priority, today, earliest[priority], queue, undated & had_one)
        first = terms.offered_from[priority, today]
        # What a lower class can reach is left to it, as its patients have waited longer.
        stop = earliest[priority + 1 :].min(initial=NEVER)
        offers.append(
            offer_days(ledger, priority, today, first, stop, queue.days, queue.due, queue.lost, queue.takes_offers)
        )
        _give(ledger, priority, today, earliest[priority], queue, undated & ~had_one)
    return offers


def _give(ledger: Ledger, priority: int, today: int, first: int, queue: Queue, chosen: Bools) -> None:
    if chosen.any():
        queue.days[chosen] = give_days(ledger, priority, today, first, queue.lost[chosen])
