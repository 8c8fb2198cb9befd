"""A day's run on a diary: updates, lost clinics, then new dates and offers."""

from dataclasses import dataclass

import numpy as np

from slotwise.booking.booking import Queue, book_day
from slotwise.booking.entries import NO_DATE, Diary
from slotwise.booking.ledger import NO_DAY, Ledger, Supply, room
from slotwise.booking.terms import Terms
from slotwise.booking.updates import Update, UpdateKind, Updates
from slotwise.common.arrays import Array, Bools, Ints
from slotwise.common.phrases import rows_text

TODAY = 0


@dataclass(frozen=True, eq=False)
class BookingOutcome:
    """What a day's booking did, besides changing the diary."""

    ledger: Ledger
    offered: Array  # by entry: an earlier date, or NaT
    due: Ints  # by entry
    displaced: int  # patients whose clinic was lost
    cancelled: int
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Run:
    """One day's booking on a diary, which it changes in place. The first day of `terms` is today."""

    diary: Diary
    priorities: Ints  # by entry
    terms: Terms
    supply: Supply
    known: Bools  # by day: whether the capacity covers it. Dates on other days are left as they are.
    is_cut: Bools  # by day: whether it is said to be closed, or to have lost slots
    own_dates: Bools  # by entry: whether the clinic's own date has just been entered

    def _days(self, dates: Array) -> Ints:
        return np.where(np.isnat(dates), NO_DAY, self.terms.day_of(dates))

    def _dates(self, days: Ints) -> Array:
        return np.where(days == NO_DAY, NO_DATE, self.terms.first + days)

    def _count(self, ledger: Ledger) -> None:
        days = self._days(self.diary.appointment)
        ahead = (days >= TODAY) & (days < self.terms.days)
        ledger.booked[:] = 0
        np.add.at(ledger.booked, (self.priorities[ahead], days[ahead]), 1)

    def _update(self, ledger: Ledger, update: Update) -> str | None:
        """Apply one update. Returns why it was not done, if it was neither done now nor before."""
        diary, entry = self.diary, update.entry
        has = diary.appointment[entry]
        if update.action == UpdateKind.DECLINE:
            diary.takes_offers[entry] = False
            return None
        if update.action == UpdateKind.CANCEL:
            diary.cancelled[entry] = True
        elif has != update.appointment:
            done = diary.previous[entry] == update.appointment
            return None if done else "the diary has another appointment_date, so nothing was changed"
        priority, offered = self.priorities[entry], int(self._days(np.array([update.offered]))[0])
        accepted = update.action == UpdateKind.ACCEPT
        # The patient has agreed and was promised it, so neither notice nor holds apply.
        if accepted and not (TODAY <= offered < self.terms.days and room(ledger, priority, offered, TODAY, 0)):
            return "the offered_date is past or full, so the patient keeps the appointment_date"
        if not np.isnat(has):
            diary.take_dates_from(entry)
            if TODAY <= (day := int(self._days(np.array([has]))[0])) < self.terms.days:
                ledger.booked[priority, day] -= 1
        if accepted:
            diary.appointment[entry], diary.booked_on[entry] = update.offered, self.terms.first
            ledger.booked[priority, offered] += 1
        return None

    def _updated(self, ledger: Ledger, updates: Updates) -> tuple[str, ...]:
        refused: dict[str, list[int]] = {}
        for update in updates.rows:
            if cause := self._update(ledger, update):
                refused.setdefault(cause, []).append(update.row)
        return tuple(f"{updates.source}: {cause} ({rows_text(rows)})." for cause, rows in refused.items())

    def _mark_overbooking(self, ledger: Ledger) -> None:
        """Mark the clinic's own dates on full days.

        A clinic may squeeze a patient in, and that costs nobody their date.
        """
        days, excess = self._days(self.diary.appointment), self._excess(ledger)
        for day in np.intersect1d(np.flatnonzero(excess > 0), days[self.own_dates]):
            self.diary.beyond_slots[np.flatnonzero(self.own_dates & (days == day))[-excess[day] :]] = True

    def _excess(self, ledger: Ledger) -> Ints:
        """Count each day's patients beyond its slots. Those squeezed in count only where slots have been lost."""
        days = self._days(self.diary.appointment[self.diary.beyond_slots])
        squeezed_in = np.bincount(days[(days >= TODAY) & (days < self.terms.days)], minlength=self.terms.days)
        return (ledger.booked.sum(axis=0) - self.supply.total - squeezed_in * ~self.is_cut) * self.known

    def _displace(self, ledger: Ledger) -> int:
        """Take dates from patients on days with too few slots, least urgent and latest referred first. Returns how
        many.
        """
        excess = self._excess(ledger)
        days, displaced = self._days(self.diary.appointment), 0
        for day in np.flatnonzero(excess > 0):
            booked = np.flatnonzero(days == day)
            booked = booked[np.argsort(self.diary.referred[booked], kind="stable")]
            by_class = [booked[self.priorities[booked] == m][kept:] for m, kept in enumerate(ledger.kept[:, day])]
            self.diary.take_dates_from(np.concatenate(by_class)[-excess[day] :])
            displaced += int(excess[day])
        self._count(ledger)
        return displaced

    def book(self, held: Ints, updates: Updates) -> BookingOutcome:
        """Apply the updates, deal with lost clinics, place the holds, and give dates and offers."""
        diary, terms = self.diary, self.terms
        ledger, cancelled_before = Ledger.empty(self.supply, held, terms.release), diary.cancelled.sum()
        self._count(ledger)
        notes = self._updated(ledger, updates)
        self._mark_overbooking(ledger)
        displaced = self._displace(ledger)
        ledger.hold(held, TODAY)

        in_turn = np.argsort(diary.referred, kind="stable")
        in_turn = in_turn[~diary.cancelled[in_turn]]
        members = [in_turn[self.priorities[in_turn] == priority] for priority in range(len(terms.promises))]
        days, lost, undated = self._days(diary.appointment), self._days(diary.previous), diary.undated
        queues = [
            Queue(
                days[entries], terms.due(priority, diary.referred[entries]), lost[entries], diary.takes_offers[entries]
            )
            for priority, entries in enumerate(members)
        ]
        offers = book_day(ledger, terms, queues, TODAY)

        offered, due = np.full(len(diary), NO_DATE), np.zeros(len(diary), dtype=np.int64)
        for entries, queue, offer in zip(members, queues, offers, strict=True):
            diary.appointment[entries] = self._dates(queue.days)
            offered[entries], due[entries] = self._dates(offer), queue.due
        diary.booked_on[undated & ~diary.undated] = terms.first
        return BookingOutcome(ledger, offered, due, displaced, int(diary.cancelled.sum() - cancelled_before), notes)
