"""Whether the slots that are really left will meet each upper class's target, and what would: see docs/booking.md."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np

from slotwise.booking.holds import CONFIDENCE, COVERS, Claim, Holds, daily_need
from slotwise.booking.ledger import Ledger
from slotwise.booking.terms import Terms
from slotwise.common.arrays import Bools, Floats, Ints

STRETCH = 28  # days of referral that are judged together
TRIED = COVERS[::5]
SPARE_LASTS = 5  # working days for which a spare slot makes up for a later lack


@dataclass(frozen=True, eq=False)
class Shortfall:
    """A run of referral days on which a class is likely to miss its target, and the slots that would mend it."""

    priority: int
    first: int  # day of referral
    last: int
    within_target: float  # the share expected, of those referred on those days
    has_no_clinic: bool  # within the wait of some of them
    wanted: Ints | None  # by day, the further slots that would meet the target; None if none were found to


def _usable(ledger: Ledger, terms: Terms, priority: int, today: int) -> Ints:
    """The slots that a class can count on: its holds, its kept slots, and free ones too soon for any lower class."""
    held = ledger.still_held(today)
    kept = np.maximum(ledger.kept - ledger.booked - ledger.offered, 0)[priority] * (today < ledger.release[priority])
    too_soon = np.arange(terms.days) < terms.earliest[priority + 1 :, today].min()
    return held[priority] + kept + (ledger.free(today) - held.sum(axis=0)) * too_soon


def _topped_up(usable: Ints, need: Floats) -> Ints:
    """The slots to add so that the running total keeps up with `need`."""
    added, owed = np.zeros_like(usable), 0.0
    for day in np.flatnonzero(need):
        owed = max(owed + need[day] - usable[day], -SPARE_LASTS * need[day])
        added[day] = max(0, math.floor(owed + 0.5))
        owed -= added[day]
    return added


@dataclass(frozen=True, eq=False)
class _ClassDemand:
    claim: Claim
    required: float

    def misses(self, late: Floats) -> Bools:
        """For each four weeks of referrals, whether the target is more likely missed than met."""
        starts = np.arange(0, late.shape[1], STRETCH)
        missed, referred = (np.add.reduceat(cells, starts, axis=1) for cells in (late, self.claim.referred))
        return (missed > (1 - self.required) * referred + 1e-9).mean(axis=0) > 0.5

    def is_safe(self, slots: Ints) -> bool:
        late = self.claim.late(slots)
        share = 1 - late.sum(axis=1) / np.maximum(self.claim.referred.sum(axis=1), 1)
        return bool((share >= self.required).mean() >= CONFIDENCE and not self.misses(late).any())

    def wanted(self, usable: Ints, terms: Terms) -> Ints | None:
        days = np.arange(terms.days)
        could_run = np.isin(days, terms.open_days)
        in_reach = (self.claim.start[0] <= days) & (days < self.claim.stop[-1])
        need = daily_need(self.claim.expected, self.claim.windows, could_run) * could_run * in_reach
        least = bisect_left(TRIED, True, key=lambda cover: self.is_safe(usable + _topped_up(usable, cover * need)))
        return _topped_up(usable, TRIED[least] * need) if least < len(TRIED) else None


def shortfalls(terms: Terms, ledger: Ledger, holds: Holds, today: int) -> tuple[Shortfall, ...]:
    """Find where the slots left will miss each upper class's target.

    It is judged to the last booking or long closure, since later holds can still be raised; for a year, if they cannot.
    """
    found = []
    for cover, claim in zip(holds.covers, holds.claims, strict=True):
        priority, target = cover.priority, terms.promises[cover.priority].target
        assert target
        in_time = replace(claim.windows, start=np.minimum(terms.earliest[priority, today:], claim.windows.stop))
        has_no_clinic = in_time.are_empty(ledger.total)[: len(claim.start)] & claim.referred.any(axis=0)
        if cover.enough:
            booked_to = np.flatnonzero(ledger.booked[priority:].any(axis=0)).max(initial=today) - today
            claim = claim.until(STRETCH * (np.flatnonzero(has_no_clinic).max(initial=booked_to) // STRETCH + 1))
        prospect, usable = _ClassDemand(claim, target.share), _usable(ledger, terms, priority, today)
        late = claim.late(usable)
        missing = np.flatnonzero(prospect.misses(late))
        if not len(missing) and (cover.enough or prospect.is_safe(usable)):
            continue
        days = slice(STRETCH * missing[0], STRETCH * (missing[-1] + 1)) if len(missing) else slice(0, late.shape[1])
        shortfall = Shortfall(
            priority=priority,
            first=today + days.start,
            last=today + min(days.stop, late.shape[1]) - 1,
            within_target=1 - late[:, days].sum() / max(claim.referred[:, days].sum(), 1e-9),
            has_no_clinic=bool(has_no_clinic[days].any()),
            wanted=prospect.wanted(usable, terms),
        )
        found.append(shortfall)
    return tuple(found)
