"""The fewest slots that pass a test."""

from collections.abc import Callable

import numpy as np

from slotwise.common.arrays import Floats
from slotwise.simulation.attainment import are_met


def chance_met(margins: Floats) -> float:
    """The share of futures in which every target is met."""
    return float(are_met(margins).all(axis=1).mean())


def assured(margins: Floats, confidence: float) -> Floats:
    """For each target, the best margin that is reached in `confidence` of the futures."""
    return -np.sort(-margins, axis=0)[int(np.ceil(confidence * len(margins) - 1e-9)) - 1]


def fewest(passes: Callable[[int], bool], guess: int, most: int, look_below: int = 1) -> int:
    """A number from 1 to `most` that passes while the `look_below` numbers under it fail. `most` must pass.

    More slots nearly always do better, but spreading them afresh can move one off a day that needed it.
    """
    low, high, step = 0, min(max(guess, 1), most), max(1, guess // 16)
    while not passes(high):
        low, high, step = high, min(high + step, most), 2 * step
    while not low and high > step:
        low, high, step = (0, high - step, 2 * step) if passes(high - step) else (high - step, high, step)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if passes(middle) else (middle, high)
    while lower := next((n for n in range(high - 1, max(0, high - 1 - look_below), -1) if passes(n)), 0):
        high = lower
    return high
