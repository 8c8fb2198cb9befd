"""A measure over sample paths: its mean, and the range that holds 80% of them."""

import warnings
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

import numpy as np

from slotwise.common.arrays import Array, Floats

RANGE = (0.1, 0.9)
Value = TypeVar("Value", float, Floats)


@dataclass(frozen=True)
class Estimate(Generic[Value]):
    """A measure's mean over the sample paths, with its 80% range. Known demand is a single path, and has no range."""

    mean: Value
    low: Value | None = None  # the 10th percentile
    high: Value | None = None  # the 90th

    def around_its_mean(self) -> "Estimate[Value]":
        """The estimate with its range widened to hold its mean, which a few extreme paths can pull outside it."""
        if self.low is None or self.high is None:
            return self
        low, high = np.minimum(self.low, self.mean), np.maximum(self.high, self.mean)
        return Estimate(self.mean, cast(Value, low), cast(Value, high))


def _percentiles(values: Array) -> list[Floats]:
    """The 10th and 90th percentiles of each column. `np.quantile` gives the same, but takes several times as long."""
    ranked, places = np.sort(values, axis=0), np.array(RANGE) * (len(values) - 1)
    below, above = (ranked[nearest(places).astype(int)].astype(float) for nearest in (np.floor, np.ceil))
    return [low + (high - low) * part for low, high, part in zip(below, above, places % 1, strict=True)]


def estimates(values: Array) -> Estimate[Floats]:
    """The mean and 80% range of each column, where the rows are sample paths. NaN values are left out."""
    if np.isfinite(values).all():
        return Estimate(values.mean(axis=0, dtype=float), *(_percentiles(values) if len(values) > 1 else ()))
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a class may have nobody
        ends = np.nanquantile(values.astype(float), RANGE, axis=0) if len(values) > 1 else ()
        return Estimate(np.nanmean(values, axis=0, dtype=float), *ends)


def estimate(values: Array) -> Estimate[float]:
    """The mean and 80% range of a measure, from one value per sample path."""
    found = estimates(values)
    return Estimate(*(float(value) for value in (found.mean, found.low, found.high) if value is not None))
