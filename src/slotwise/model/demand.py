"""A forecast of referrals, and how sample paths are drawn from it.

A day's referrals are Poisson, around the expected number times three random factors with a mean of 1: the level
(log-normal), the month (log-normal) and the day (gamma).

The level is a random walk from an uncertain start, so uncertainty grows with distance. With a monthly step s, its
logarithm h months ahead has variance s²(1 + h), and months h and k have covariance s²(1 + min(h, k)). So the mean of
the next twelve has variance 5.51 s², which is the year's noise squared. About that mean the walk varies by 13/6 s²,
which is taken out of the months' own noise.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from numpy.random import Generator

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.reuse import Step
from slotwise.common.seeds import stream
from slotwise.workdays.calendar import month_of_year

# The variance of today's level, in monthly steps of the walk.
START_STEPS = 1.0


def _variance_of_year(first: int) -> float:
    """The variance of the mean level over the twelve months from `first` months ahead, in units of s²."""
    ahead = first + np.arange(12)
    return START_STEPS + float(np.minimum.outer(ahead, ahead).mean())


def variance_within_year(year_noise: float) -> float:
    """How much of the months' variance about their year's mean is the walk's."""
    return year_noise**2 / _variance_of_year(1) * 13 / 6


@dataclass(frozen=True)
class LevelWalk:
    """The random walk that the level of referrals follows from month to month."""

    step: float  # the standard deviation of a month's change in the logarithm

    @classmethod
    def with_year_noise(cls, year_noise: float, first: int = 1) -> "LevelWalk":
        """The walk whose mean over the twelve months from `first` months ahead has this standard deviation."""
        return cls(year_noise / np.sqrt(_variance_of_year(first)))

    def year_noise(self, first: int) -> float:
        """The standard deviation of the mean level over the twelve months from `first` months ahead."""
        return self.step * float(np.sqrt(_variance_of_year(first)))

    def sample(self, rng: Generator, paths: int, ahead: Ints) -> Floats:
        """Draw the level as paths by months: factors with a mean of 1.

        The months lie `ahead` of the history, in order.
        """
        variance = self.step**2 * (START_STEPS + ahead)
        changes = rng.normal(0, np.sqrt(np.diff(variance, prepend=0)), (paths, len(ahead)))
        return np.exp(np.cumsum(changes, axis=1) - variance / 2)


@dataclass(frozen=True)
class LinearTrend:
    """The paper's forecast: a straight line through up to five annual totals."""

    totals: list[float]
    next_total: float
    slope: float
    r_squared: float | None
    holdout_error: float | None  # of the same method on the last year, as a share of it


@dataclass(frozen=True, eq=False)
class Forecast:
    """The referrals expected on each day, with their mix of classes and their uncertainty."""

    dates: Array  # every calendar day of the horizon, and of the year after it
    expected: Floats
    mix: Floats
    year_noise: float  # standard deviations of logarithms: of the first twelve months' mean level
    month_noise: float
    day_noise: float = 0  # coefficient of variation beyond Poisson's
    monthly_indices: Floats = field(default_factory=lambda: np.ones(12))
    weekday_indices: Floats = field(default_factory=lambda: np.ones(7))
    trend: float = 0  # a year
    line: LinearTrend | None = None
    assumptions: tuple[str, ...] = ()
    lead: int = 1  # months from the history's last to the first of `dates`
    observed_trend: float | None = None  # of which `trend` is the damped form

    def sample(self, rng: Generator, paths: int) -> Array:
        """Draw referral counts by path, class and day. Every kind of noise leaves the mean as it is."""
        month = np.unique(self.dates.astype("M8[M]"), return_inverse=True)[1]
        ahead = self.lead + np.arange(month[-1] + 1)
        level = LevelWalk.with_year_noise(self.year_noise, self.lead).sample(rng, paths, ahead)
        level *= rng.lognormal(-(self.month_noise**2) / 2, self.month_noise, level.shape)
        busy = np.flatnonzero(self.expected)
        mean = self.expected[busy] * level[:, month[busy]]
        if self.day_noise:
            mean *= rng.gamma(self.day_noise**-2, self.day_noise**2, mean.shape)
        counts = np.zeros((paths, len(self.mix), len(self.dates)), dtype=np.float32)
        for priority in np.flatnonzero(self.mix):
            counts[:, priority, busy] = rng.poisson(mean * self.mix[priority])
        return counts


@dataclass(frozen=True)
class Reconciliation:
    """How a forecast of referrals alone is changed, to agree with those of the list's other flows."""

    date: np.datetime64  # the last day of the record that it rests on
    level: float = 1  # multiplies the referrals
    seasons: float = 1  # the part of the seasonal swing that is kept

    def applied_to(self, forecast: Forecast) -> Forecast:
        """The forecast with this level and these seasons."""
        indices = 1 + self.seasons * (forecast.monthly_indices - 1)
        change = (indices / np.maximum(forecast.monthly_indices, 1e-9))[month_of_year(forecast.dates)]
        return replace(forecast, expected=forecast.expected * change * self.level, monthly_indices=indices)


SAMPLING = Step[Array](most_kept=8)


@dataclass(frozen=True, eq=False)
class SampledReferrals:
    """Two independent samples of a forecast, each of `count` paths by classes by days. They are drawn on first use."""

    forecast: Forecast
    seed: int
    count: int

    def _sample(self, purpose: str) -> Array:
        sample = partial(self.forecast.sample, stream(self.seed, purpose), self.count)
        return SAMPLING.reused(sample, self.seed, purpose, self.count, of=self.forecast)

    @cached_property
    def for_planning(self) -> Array:
        """The sample on which plans are chosen."""
        return self._sample("planning")

    @cached_property
    def for_scoring(self) -> Array:
        """The sample on which plans are judged, which no optimiser has seen."""
        return self._sample("scoring")
