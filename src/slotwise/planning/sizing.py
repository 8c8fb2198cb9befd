"""The fewest slots that pass a test."""

from collections.abc import Callable

import numpy as np

from slotwise.common.arrays import Floats, Ints
from slotwise.simulation.futures import Futures
from slotwise.simulation.scoring import Playout, Targets, batch_size


def attainment(futures: Futures, plan: Ints, targets: Targets) -> Floats:
    """Futures by targets: the share within each. 1 where nobody's wait is decided, since nobody has missed."""
    playouts = (Playout(batch, plan) for batch in futures.batches(batch_size(futures, len(plan))))
    shares = [np.column_stack([playout.attainment(*target)[0] for target in targets]) for playout in playouts]
    return np.nan_to_num(np.concatenate(shares), nan=1)


def chance_met(within: Floats, targets: Targets) -> float:
    """The share of futures in which every target is met."""
    return float(np.all([target.is_met(within[:, i]) for i, (_, target) in enumerate(targets)], axis=0).mean())


def assured(within: Floats, confidence: float) -> Floats:
    """For each target, the highest share that is reached in `confidence` of the futures."""
    return -np.sort(-within, axis=0)[int(np.ceil(confidence * len(within) - 1e-9)) - 1]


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
