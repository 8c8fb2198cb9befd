"""How many slots to hold for each upper class.

Each day's expected referrals are spread over the unreleased slots within their target. That shape is scaled, in steps
of 1%, to the least that meets the target on enough paths, on which a class has only its holds, its kept slots and
what the class above releases that day. Referrals whose wait lies wholly in a closure count from its end.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np

from slotwise.booking.ledger import Supply
from slotwise.booking.terms import Terms
from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.simulation.compiled import compiled

YEAR = 364  # whole weeks, so that a repeated year keeps its weekdays
CONFIDENCE = 0.9  # the share of sample paths on which a target must be met
COVERS = np.arange(801) / 100  # slots held for each referral expected
MOST_HELD = 0.9  # of the slots that higher classes leave, so that lower ones still get dates
NEAR_ENOUGH = 0.005  # to the best that can be had, where that is short of the target
GOLDEN = 0.6180339887


@dataclass(frozen=True, eq=False)
class ReferralForecast:
    """The referrals expected and sampled for each calendar day from today on."""

    expected: Floats  # classes by days; the last year repeats
    arrivals: Array  # paths by classes by days; the last class may be left out


@dataclass(frozen=True)
class Cover:
    """The level of holds chosen for one class, and how well it meets the target."""

    priority: int
    per_referral: float  # slots held for each referral expected
    within_target: float  # the share reached on `CONFIDENCE` of the paths
    enough: bool


@dataclass(frozen=True, eq=False)
class Windows:
    """For a referral on each day, the days whose holds are unreleased and within both notice and target."""

    start: Ints
    stop: Ints

    @classmethod
    def of(cls, terms: Terms, priority: int, today: int) -> "Windows":
        """The windows of one class's referrals, from `today` on."""
        days = np.arange(today, terms.days)
        unreleased = np.searchsorted(terms.release[priority], days, side="right")
        start = np.minimum(np.maximum(unreleased, terms.earliest[priority, today:]), terms.days)
        return cls(start, np.clip(terms.due(priority, terms.dates[today:]) + 1, start, terms.days))

    def are_empty(self, slots: Ints) -> Bools:
        """Mark the windows that have no slot in them."""
        before = _before(slots)
        return before[self.stop] == before[self.start]

    def within_reach(self, slots: Ints) -> "Windows":
        """The windows, with any that has no slots, as in a closure, running on as if it began at the next slot."""
        open_days = np.append(np.flatnonzero(slots), len(slots))
        next_slot = open_days[np.searchsorted(open_days, self.start)]
        from_there = np.minimum(next_slot + np.maximum(self.stop - self.start, 1), len(slots))
        return replace(self, stop=np.where(self.are_empty(slots), from_there, self.stop))


def _before(slots: Array) -> Array:
    return np.concatenate([[0], np.cumsum(slots)])


def daily_need(expected: Floats, windows: Windows, free: Array) -> Floats:
    """The share of each day's free slots that is needed, if each day's referrals spread evenly over their window."""
    day = np.arange(len(windows.start))
    cycle = min(YEAR, len(expected))
    referrals = expected[np.where(day < len(expected), day, len(expected) - cycle + (day - len(expected)) % cycle)]
    before = _before(free)
    reachable = before[windows.stop] - before[windows.start]
    per_slot = np.divide(referrals, reachable, out=np.zeros(len(day)), where=reachable > 0)
    opening, closing = (np.bincount(edge, per_slot, len(free) + 1) for edge in (windows.start, windows.stop))
    share = np.maximum(np.cumsum(opening - closing)[:-1], 0)
    # The first days also serve earlier referrals, whose bookings count against the holds.
    settled = windows.stop[0]
    if len(following := share[settled : settled + 28]):
        share[:settled] = following.mean()
    return share


def _whole(slots: Floats, months: Ints) -> Ints:
    """Round daily holds to whole slots, by a running total back from each month's end, so that they do not depend on
    today.
    """
    before = _before(slots)
    month_end = before[np.searchsorted(months, months, side="right")]
    phase = months * GOLDEN % 1
    with_day, without = (np.floor(month_end - total + phase + 1e-9) for total in (before[:-1], before[1:]))
    return (with_day - without).astype(np.int64)


@compiled
def _book_in_turn(referrals: Floats, first_slot: Ints, slots_in_time: Ints, skipped: Floats, late: Floats) -> None:
    """Fill in `skipped` and `late` for `in_turn`.

    Number the slots. A day's referrals begin at its first slot, or where those of the day before left off.
    """
    for path in range(len(referrals)):
        taken = float(first_slot[0])
        for day, referred in enumerate(referrals[path]):
            skipped[path, day] = max(first_slot[day] - taken, 0)
            taken += skipped[path, day] + referred
            late[path, day] = min(max(taken - slots_in_time[day], 0), referred)


def in_turn(referrals: Floats, slots: Ints, start: Ints, stop: Ints) -> tuple[Floats, Floats]:
    """Books each day's referrals on `slots` from its `start` on.

    Returns, paths by days: how many get no day before their `stop`; and the slots passed over unused.
    """
    before, late, skipped = _before(slots), np.empty_like(referrals), np.empty_like(referrals)
    _book_in_turn(referrals, before[start], before[stop], skipped, late)
    return late, skipped


@dataclass(frozen=True, eq=False)
class Claim:
    """One class's coming referrals, and the days that would be in time for them."""

    windows: Windows
    expected: Floats  # by day
    referred: Floats  # paths by days
    unserved: Floats  # those of them who get no slot released by the class above

    @property
    def start(self) -> Ints:
        """The first day in time, for each day of referral."""
        return self.windows.start[: self.referred.shape[1]]

    @property
    def stop(self) -> Ints:
        """The day after the last in time, for each day of referral."""
        return self.windows.stop[: self.referred.shape[1]]

    def until(self, days: int) -> "Claim":
        """The claim of the first so many days of referrals."""
        referred, unserved = (np.ascontiguousarray(cells[:, :days]) for cells in (self.referred, self.unserved))
        return replace(self, referred=referred, unserved=unserved)

    def late(self, slots: Ints) -> Floats:
        """How many would get no day in time with these slots, as paths by days of referral."""
        return in_turn(self.unserved, slots, self.start, self.stop)[0]


@dataclass(frozen=True, eq=False)
class Holds:
    """The slots held for each upper class on each day, and what they were sized on."""

    slots: Ints  # classes by days
    covers: tuple[Cover, ...] = ()
    claims: tuple[Claim, ...] = ()  # one for each cover


@dataclass(frozen=True, eq=False)
class _Trial:
    """One class's year on its holds, on every path."""

    claim: Claim
    stop: Ints  # by day of referral, as far as holds can help
    need: Floats
    free: Ints
    kept: Ints
    months: Ints
    everyone: Floats  # by path

    def held(self, cover: float, days: int | None = None) -> Ints:
        return _whole(np.minimum(cover * self.need[:days], MOST_HELD) * self.free[:days], self.months[:days])

    def _supply(self, cover: float) -> tuple[Ints, Ints, Ints]:
        start, stop = self.claim.start, self.stop
        to_month_end = int(np.searchsorted(self.months, self.months[stop.max() - 1], side="right"))
        return self.held(cover, to_month_end) + self.kept[:to_month_end], start, stop

    def reached(self, cover: float) -> float:
        """The share within target on `CONFIDENCE` of the paths."""
        late = in_turn(self.claim.unserved, *self._supply(cover))[0].sum(axis=1) / np.maximum(self.everyone, 1)
        return 1 - float(np.sort(late)[math.ceil(CONFIDENCE * len(late)) - 1])

    def released(self, cover: float) -> Floats:
        """Paths by days: the held slots that are released unused on each."""
        slots, start, stop = self._supply(cover)
        kept = _before(self.kept)[start]
        # Kept slots are skipped too, but are not counted on.
        return np.maximum(in_turn(self.claim.unserved, slots, start, stop)[1] - np.diff(kept, prepend=kept[0]), 0)

    def least_cover(self, required: float) -> tuple[float, bool]:
        best = self.reached(COVERS[-1])
        enough = best >= required
        # Short of slots at any cover, holding none does as badly here, and far worse in the clinic.
        objective, least = (required, 0) if enough else (best - NEAR_ENOUGH, int(np.searchsorted(COVERS, 1)))
        return float(COVERS[min(bisect_left(COVERS, objective, least, key=self.reached), len(COVERS) - 1)]), enough


def _trial(
    terms: Terms, priority: int, today: int, referrals_ahead: ReferralForecast, supply: Supply, passed_on: Floats
) -> _Trial:
    windows = Windows.of(terms, priority, today)
    # Referrals whose window the diary's end cuts short would look late whatever was held.
    days = max(1, min(YEAR, referrals_ahead.arrivals.shape[2], int(np.count_nonzero(windows.stop < terms.days))))
    referrals = referrals_ahead.arrivals[:, priority, :days].astype(float)
    spared = np.pad(passed_on[:, :days], ((0, 0), (0, max(0, days - passed_on.shape[1]))))
    reachable = windows.within_reach(supply.shared + supply.kept[priority])
    return _Trial(
        claim=Claim(windows, referrals_ahead.expected[priority], referrals, np.maximum(referrals - spared, 0)),
        stop=reachable.stop[:days],
        need=daily_need(referrals_ahead.expected[priority], reachable, supply.shared),
        free=supply.shared,
        kept=supply.kept[priority],
        months=terms.dates.astype("M8[M]").astype(np.int64),
        everyone=referrals.sum(axis=1),
    )


def size_holds(terms: Terms, supply: Supply, referrals_ahead: ReferralForecast, today: int = 0) -> Holds:
    """The fewest holds with which each upper class meets its target, if lower classes take every slot that they may."""
    slots, covers, claims = np.zeros_like(supply.kept), [], []
    passed_on = nothing = np.zeros((1, 0))
    for priority, promise in enumerate(terms.promises[:-1]):
        if promise.target is None:
            passed_on = nothing
            continue
        left = supply._replace(shared=supply.shared - slots.sum(axis=0))
        trial = _trial(terms, priority, today, referrals_ahead, left, passed_on)
        cover, enough = trial.least_cover(promise.target.share)
        slots[priority] = trial.held(cover)
        covers.append(Cover(priority, cover, trial.reached(cover), enough))
        claims.append(trial.claim)
        passed_on = trial.released(cover) if terms.passes_on(priority) else nothing
    return Holds(slots, tuple(covers), tuple(claims))
