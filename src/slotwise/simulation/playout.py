"""Laying slots and targets out on the calendar, and playing the futures through them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Floats, Ints
from slotwise.core.targets import Wait
from slotwise.simulation.futures import Futures
from slotwise.simulation.queue import Days, Shares, Tally, play

FOLLOW_UP_YEARS = 10
BATCH_CELLS = 2_000_000
ClassWait = tuple[int | None, Wait]  # None: the whole list


@dataclass(frozen=True, eq=False)
class Slots:
    """By working day from the horizon's first, as far beyond it as anyone is to be followed."""

    total: Ints | Floats
    kept: Ints | None = None  # classes by days: the part on which a class has first call


def follow_up_days(futures: Futures) -> int:
    """While referrals go on, a low class may never be reached. Without them, the whole calendar is used."""
    horizon = futures.horizon
    return round(365.25 * FOLLOW_UP_YEARS) if futures.goes_on else int((horizon.working[-1] - horizon.end).astype(int))


def lay_out(
    futures: Futures,
    slots: Slots,
    follow: int,
    targets: Sequence[ClassWait] = (),
    list_targets: Sequence[ClassWait] = (),
    judged_from: np.datetime64 | None = None,
) -> Days:
    """`follow` calendar days after the horizon. Everyone referred by its end is judged, or those from a date."""
    horizon, start = futures.horizon, futures.backlog.shape[1] - 1
    end = start + horizon.calendar_days
    dates = horizon.start + np.arange(-start, horizon.calendar_days + follow)
    working = start + (horizon.onward[horizon.onward <= dates[-1]] - horizon.start).astype(int)
    open_days = working[: len(slots.total)]
    clears, kept = np.zeros(len(dates)), np.zeros((len(futures.backlog), len(dates)))
    clears[open_days] = slots.total[: len(open_days)] * futures.habits.cleared_per_slot
    if slots.kept is not None:
        own_days = open_days[: slots.kept.shape[1]]
        kept[:, own_days] = slots.kept[:, : len(own_days)] * futures.habits.cleared_per_slot

    def classes(waits: Sequence[ClassWait]) -> Ints:
        return np.array([-1 if m is None else m for m, _ in waits], dtype=np.int64)

    def oldest_within(waits: Sequence[ClassWait]) -> Ints:
        rows = [np.searchsorted(dates, wait.earliest_referrals(dates, horizon.working)) for _, wait in waits]
        return np.array(rows, dtype=np.int64).reshape(len(waits), len(dates))

    return Days(
        start=start,
        end=end,
        first_judged=0 if judged_from is None else int(np.searchsorted(dates, judged_from)),
        settled=end + 365,
        source=np.append(np.full(start, -1), futures.source_days(len(dates) - start)),
        clears=clears,
        kept=kept,
        working=np.bincount(working, minlength=len(dates)) > 0,
        target_class=classes(targets),
        first_in_time=oldest_within(targets),
        list_class=classes(list_targets),
        first_under=oldest_within(list_targets),
    )


def _tally(futures: Futures, days: Days) -> Tally:
    count, classes, length = len(futures), len(futures.backlog), days.end - days.start
    tally = Tally(
        booked=np.zeros((count, classes, len(days.clears))),
        removed=np.zeros((count, classes, len(days.clears))),
        not_reached=np.zeros((count, classes, len(days.clears))),
        in_time=np.zeros((count, len(days.target_class))),
        working_days=np.zeros((count, classes)),
        booked_in_horizon=np.zeros((count, classes)),
        days_of_booked_in_horizon=np.zeros((count, classes)),
        removed_in_horizon=np.zeros((count, classes)),
        last_booking=np.zeros(count, dtype=np.int64),
        waiting=np.zeros((count, classes, length)),
        overdue=np.zeros((count, len(days.list_class), length)),
        left=np.zeros((count, classes, days.end)),
    )
    habits = futures.own_habits or (futures.habits,) * count
    shares = Shares(
        staying=np.array([own.staying for own in habits], dtype=float),
        out_of_turn=np.array([own.out_of_turn for own in habits], dtype=float),
    )
    arrivals = np.ascontiguousarray(futures.arrivals, dtype=np.float32)
    play(arrivals, np.array(futures.backlog, dtype=float, order="C"), shares, days, tally)
    return tally


def tallies(futures: Futures, days: Days) -> Iterator[Tally]:
    """A batch of futures at a time, to bound the memory."""
    size = max(1, BATCH_CELLS // (len(futures.backlog) * len(days.clears)))
    return (_tally(batch, days) for batch in futures.batches(size))


def list_left(known: Futures, slots: Slots) -> Floats:
    """The list on the morning after the horizon of a single future, as the backlog of the next."""
    (tally,) = tallies(known, lay_out(known, slots, follow=0))
    left = np.pad(tally.left[0] * known.habits.staying, ((0, 0), (0, 1)))
    waiting = np.flatnonzero(left.sum(axis=0) > 1e-6)
    return left[:, waiting[0] if len(waiting) else -1 :]
