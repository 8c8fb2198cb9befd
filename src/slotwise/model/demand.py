"""How doubt about the level grows with distance: a random walk from an uncertain start.

With a monthly step s, the level's logarithm h months ahead has variance s²(1 + h), and months h and k have covariance
s²(1 + min(h, k)). So the mean of the next twelve has variance 5.51 s², which is the year's noise squared. About that
mean the walk varies by 13/6 s², which is taken out of the months' own noise.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from slotwise.common.arrays import Floats, Ints

# The variance of today's level, in monthly steps of the walk.
START_STEPS = 1.0


def _variance_of_year(first: int) -> float:
    """Of the mean level over the twelve months from `first` months ahead, in steps."""
    ahead = first + np.arange(12)
    return START_STEPS + float(np.minimum.outer(ahead, ahead).mean())


def variance_within_year(year_noise: float) -> float:
    """How much of the months' variance about their year's mean is the walk's."""
    return year_noise**2 / _variance_of_year(1) * 13 / 6


@dataclass(frozen=True)
class LevelWalk:
    step: float  # the standard deviation of a month's change in the logarithm

    @classmethod
    def with_year_noise(cls, year_noise: float, first: int = 1) -> "LevelWalk":
        return cls(year_noise / np.sqrt(_variance_of_year(first)))

    def year_noise(self, first: int) -> float:
        return self.step * float(np.sqrt(_variance_of_year(first)))

    def sample(self, rng: Generator, futures: int, ahead: Ints) -> Floats:
        """Futures by months, which lie `ahead` of the history in rising order: factors with a mean of 1."""
        variance = self.step**2 * (START_STEPS + ahead)
        changes = rng.normal(0, np.sqrt(np.diff(variance, prepend=0)), (futures, len(ahead)))
        return np.exp(np.cumsum(changes, axis=1) - variance / 2)
