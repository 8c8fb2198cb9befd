"""Whole numbers that keep their total."""

import math

import numpy as np

from slotwise.common.arrays import Array, Floats, Ints


def round_half_up(value: float) -> int:
    """Round to the nearest whole number, with halves going up."""
    return math.floor(round(value, 9) + 0.5)


def apportion(total: int, shares: Array, offset: float = 0.5) -> Ints:
    """Split `total` into whole numbers in proportion to `shares`.

    Whole parts of `total`. Any run of neighbours is within one of its exact share.
    """
    running = np.cumsum(shares, dtype=float)
    edges = np.floor(running * total / running[-1] + offset).astype(np.int64)
    edges[running == running[-1]] = total
    return np.diff(edges, prepend=0)


def whole_by_day(running: Array) -> Floats:
    """Each day's whole number, from a running total that need not be whole."""
    return np.diff(np.floor(running + 0.5), prepend=0)
