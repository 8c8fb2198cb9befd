"""Synthetic demand and rosters with exact totals."""

import math

import numpy as np
from numpy.random import Generator

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.rounding import apportion, round_half_up
from slotwise.workdays.calendar import month_of_year, weekday


def draw_demand(rng: Generator, dates: Array, totals: list[int], monthly: Floats, weekly: Floats) -> Ints:
    """Draw arrivals by class and day. Each weekday of each month gets its expected total, up to rounding."""
    rate = monthly[month_of_year(dates)] * weekly[weekday(dates)]
    cell = np.unique(dates.astype("M8[M]").astype(np.int64) * 7 + weekday(dates), return_inverse=True)[1]
    size, days_by_cell = np.bincount(cell), np.argsort(cell, kind="stable")
    first = np.cumsum(size) - size
    arrivals = []
    for total in totals:
        cells = np.repeat(np.arange(len(size)), apportion(total, np.bincount(cell, rate), rng.random()))
        arrivals.append(np.bincount(days_by_cell[first[cells] + rng.integers(size[cells])], minlength=len(dates)))
    return np.array(arrivals, dtype=np.int64)


def draw_roster(rng: Generator, days: int, total: int, variation: float, blocks: int) -> Ints:
    """Draw daily slots near their mean. Each of `blocks` near-equal runs of days holds its share of `total`."""
    mean = total / days
    # A very small clinic's interval would round to a single value, with which the total cannot be met.
    low = min(round_half_up((1 - variation) * mean), math.floor(mean))
    high = max(round_half_up((1 + variation) * mean), math.ceil(mean))
    lengths = apportion(days, np.ones(min(blocks, days)))
    roster = []
    for length, share in zip(lengths, apportion(total, lengths), strict=True):
        slots = rng.integers(low, high + 1, length)
        while gap := share - slots.sum():
            movable = np.flatnonzero(slots < high if gap > 0 else slots > low)
            slots[rng.permutation(movable)[: abs(gap)]] += np.sign(gap)
        roster.append(slots)
    return np.concatenate(roster)


def flex_limits(regular: Ints, flex: float) -> tuple[Ints, Ints]:
    """Each day's lower and upper limit: its regular slots, minus and plus `flex` of their mean."""
    slots = round_half_up(flex * regular.mean())
    return np.maximum(regular - slots, 0), regular + slots
