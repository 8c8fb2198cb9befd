"""A measure over sampled futures: its mean, and the range that holds 80% of them."""

import warnings
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from slotwise.common.arrays import Array, Floats

Value = TypeVar("Value", float, Floats)


@dataclass(frozen=True)
class Estimate(Generic[Value]):
    """Known demand is a single future, and has no range."""

    mean: Value
    low: Value | None = None  # the 10th percentile
    high: Value | None = None  # the 90th


def estimates(values: Array) -> Estimate[Floats]:
    """For each column; the rows are futures. A future in which the measure is NaN is left out."""
    some_unknown = np.isnan(values).any()
    mean_of, quantile = (np.nanmean, np.nanquantile) if some_unknown else (np.mean, np.quantile)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a class may have nobody
        mean = mean_of(values, axis=0, dtype=float)
        if len(values) == 1:
            return Estimate(mean)
        low, high = quantile(np.sort(values, axis=0).astype(float), (0.1, 0.9), axis=0)  # quicker once they are sorted
    return Estimate(mean, low, high)


def estimate(values: Array) -> Estimate[float]:
    """From one value per future."""
    found = estimates(values)
    return Estimate(*(float(value) for value in (found.mean, found.low, found.high) if value is not None))
