"""Our booking on the small clinic of Patrick, Puterman and Queyranne (Operations Research, 2008).

Their figures are second-hand, and the clinic's parameters are unconfirmed: we have not seen the paper itself.
"""

from dataclasses import asdict, dataclass

import numpy as np
from common import show

from slotwise.booking.booking import Queue, book_day
from slotwise.booking.holds import YEAR, ReferralForecast, size_holds
from slotwise.booking.ledger import NO_DAY, Ledger, Supply
from slotwise.booking.terms import Promise, Terms
from slotwise.common.arrays import Ints
from slotwise.common.seeds import stream
from slotwise.core.targets import Target, Wait

SLOTS, MOST_OVERTIME = 10, 4
MEANS, TARGET_DAYS = np.array([5, 3, 2]), (7, 14, 21)
DAYS, WARM_UP, MARGIN = 20_000, 5_000, 400
SEEDS = range(1, 6)


@dataclass(frozen=True)
class Figures:
    late_pct: float
    overtime_pct: float
    utilization_pct: float


PUBLISHED = Figures(0.11, 0.78, 99.05)


def referrals(rng: np.random.Generator, *shape: int) -> Ints:
    """Poisson, cut at three times the mean. The last two axes are classes and days."""
    return np.minimum(rng.poisson(MEANS[:, None], shape), 3 * MEANS[:, None])


def book_with_overtime(ledger: Ledger, terms: Terms, queues: list[Queue], today: int) -> int:
    """While anybody would be late, add a slot for tomorrow and book the day afresh. Returns the slots added."""
    new, booked = [queue.days == NO_DAY for queue in queues], ledger.booked[:, today : today + MARGIN].copy()
    for added in range(MOST_OVERTIME + 1):
        book_day(ledger, terms, queues, today)
        late = [m for m, queue in enumerate(queues) if (queue.days > queue.due)[new[m]].any()]
        if not late or added == MOST_OVERTIME:
            break
        ledger.kept[late[0], today + 1] += 1
        ledger.booked[:, today : today + MARGIN] = booked
        for queue, fresh in zip(queues, new, strict=True):
            queue.days[fresh] = NO_DAY
    return added


def run(seed: int, with_holds: bool, days: int = DAYS, warm_up: int = WARM_UP) -> Figures:
    first, span = np.datetime64("2001-01-01"), days + MARGIN
    promises = tuple(Promise(Wait(1, "d"), Target(None, 0.95, Wait(wait, "d"))) for wait in TARGET_DAYS)
    terms = Terms(promises, first, span, first + np.arange(span + MARGIN))
    supply = Supply.for_all(np.full(span, SLOTS), len(MEANS))
    outlook = ReferralForecast(
        np.outer(MEANS, np.ones(YEAR)), referrals(stream(seed, "futures"), 500, len(MEANS), YEAR)
    )
    ledger = Ledger.empty(supply, size_holds(terms, supply, outlook).slots * with_holds, terms.release)
    referred = [np.repeat(np.arange(days), counts) for counts in referrals(stream(seed, "came"), len(MEANS), days)]
    queues = [Queue.of_new(terms.due(m, first + own)) for m, own in enumerate(referred)]
    overtime = np.zeros(days)
    for today in range(days):
        recent = (slice(*np.searchsorted(own, [today - MARGIN, today + 1])) for own in referred)
        overtime[today] = book_with_overtime(ledger, terms, list(map(Queue.part, queues, recent)), today)
    late = np.concatenate(
        [(queue.days > queue.due)[own >= warm_up] for queue, own in zip(queues, referred, strict=True)]
    )
    in_regular_slots = np.minimum(ledger.booked.sum(axis=0) - ledger.kept.sum(axis=0), SLOTS)[warm_up:days]
    return Figures(100 * late.mean(), 100 * overtime[warm_up:].sum() / len(late), 100 * in_regular_slots.mean() / SLOTS)


def main() -> None:
    rows = [{"booking": "published best policy (second-hand)", **asdict(PUBLISHED)}]
    for name, with_holds in (("ours", True), ("ours without holds", False)):
        runs = np.array([list(asdict(run(seed, with_holds)).values()) for seed in SEEDS])
        for label, values in (("mean", runs.mean(axis=0)), ("least", runs.min(axis=0)), ("most", runs.max(axis=0))):
            rows.append({"booking": f"{name}, {label} of {len(SEEDS)} runs", **asdict(Figures(*values))})
    show("The published small clinic", rows)


if __name__ == "__main__":
    main()
