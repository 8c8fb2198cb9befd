"""The statistics of a monthly series: seasons, level, trend and noise.

A month's referrals are modelled as working days × seasonal index × level. The indices come from a robust regression of
the log rates, and are shrunk toward 1. The level comes from exponential smoothing with drift (the Theta method). Every
estimate is robust, as real series have shocks.
"""

from dataclasses import dataclass
from statistics import median

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.forecast.history import MonthlySeries
from slotwise.forecast.regression import huber_regression, least_squares, smoothed
from slotwise.model.demand import LinearTrend, variance_within_year

ASSUMED_YEAR_NOISE, ASSUMED_MONTH_NOISE = 0.08, 0.05
SMOOTHING_BOUNDS = (0.15, 0.5)
RECENT_FORECASTS = 12
Z_80 = 1.2816  # 80% of a normal variable lies within this many standard deviations


def spread(errors: Array) -> float:
    """The standard deviation of a normal variable with the same 80% range; outliers hardly move it."""
    return float(np.quantile(np.abs(errors), 0.8)) / Z_80


def _log_rates(series: MonthlySeries, indices: Floats) -> Floats:
    return np.log((series.counts + 0.5) / (series.exposure * np.maximum(indices[series.of_year], 1e-3)))


def _local_level(series: MonthlySeries, values: Floats) -> Floats:
    """The median of the year around each month."""
    age = series.age
    centre = np.clip(age, min(age[0] + 6, -6), -6)
    return np.array([median(values[np.abs(age - middle) <= 6]) for middle in centre])


def seasonal_indices(series: MonthlySeries) -> Floats:
    """Daily rates by month of the year, pulled toward 1 by as much as noise could explain."""
    indices, years = np.ones(12), np.bincount(series.of_year, minlength=12)
    for _ in range(2):
        swing = _log_rates(series, np.ones(12)) - _local_level(series, _log_rates(series, indices))
        effect = np.zeros(12)
        effect[years > 0] = huber_regression(swing, np.eye(12)[series.of_year][:, years > 0])
        noise = 1 / (series.counts.mean() + 0.5) + ASSUMED_MONTH_NOISE**2
        if len(swing) >= 24:
            noise = spread(swing - effect[series.of_year]) ** 2 * len(swing) / (len(swing) - 12)
        effect[years > 0] -= effect[years > 0].mean()
        error = noise / np.maximum(years, 1)
        signal = max(0, effect[years > 0].var(ddof=1) - error.mean())
        indices = np.exp(effect * signal / (signal + error + 1e-12))
    return indices / indices.mean()


@dataclass(frozen=True)
class Level:
    """The smoothed level of referrals, with its trend and its noise."""

    rate: float  # referrals on an average working day of an average month, now
    drift: float  # the change in its logarithm each month
    year_noise: float
    month_noise: float
    full_drift: float = 0  # as the history shows it, before damping


def mean_rate(series: MonthlySeries, indices: Floats) -> float:
    """The series' referrals on an average working day, with the seasons taken out."""
    return float(series.counts.sum() / max((series.exposure * indices[series.of_year]).sum(), 1e-9))


def smoothed_rates(series: MonthlySeries, indices: Floats) -> Floats:
    """Each month's level by exponential smoothing, with the seasons taken out and outliers drawn in."""
    logs = _log_rates(series, indices)
    local = _local_level(series, logs)
    reach = 2 * spread(logs - local)
    rates = series.counts / (series.exposure * np.maximum(indices[series.of_year], 1e-3))
    rates = rates * np.exp(np.clip(logs - local, -reach, reach) - (logs - local))
    return np.maximum(smoothed(rates, rates[:6].mean(), SMOOTHING_BOUNDS), 1e-9)


def smoothed_level(series: MonthlySeries, indices: Floats, day_noise: float, fitted_indices: bool) -> Level:
    """Estimate the level by exponential smoothing with half the long-run trend, as in the Theta method."""
    count = len(series.counts)
    if count < 24:
        return Level(mean_rate(series.since(12), indices), 0, ASSUMED_YEAR_NOISE, ASSUMED_MONTH_NOISE)
    logs, levels = _log_rates(series, indices), smoothed_rates(series, indices)
    recent = series.age > -60
    slope = (
        huber_regression(logs[recent], np.column_stack([np.ones(count), series.age])[recent])[1]
        if recent.sum() > 12
        else 0
    )
    year, month = _noise(series, logs, levels, day_noise, fitted_indices)
    return Level(float(levels[-1]), slope / 2, year, month, slope)


def _noise(
    series: MonthlySeries, logs: Floats, levels: Floats, day_noise: float, fitted_indices: bool
) -> tuple[float, float]:
    """The year's and the month's noise, from how each past month's smoothed level did as a forecast of the
    next twelve.
    """
    count = len(logs)
    errors = np.array(
        [logs[t + 1 : t + 13] - np.log(levels[t] + 0.5 / series.exposure.mean()) for t in range(5, count - 12)]
    )
    yearly = errors.mean(axis=1)

    def variance(found: Floats) -> float:
        # Unsettled times tend to stay so: a calm past does not outvote the latest year.
        return max(spread(found), spread(found[-RECENT_FORECASTS:])) ** 2

    counting = float(np.mean(1 / (series.counts[-24:] + 0.5)) + day_noise**2 / series.exposure.mean())
    # Indices fitted to these very months flatter them, and will be a little wrong next year.
    optimism = (count + 12) / (count - 12) if fitted_indices else 1
    within = variance(errors - yearly[:, None]) * 12 / 11 * optimism
    # The assumed value weighs as much as one year of evidence.
    years = len(yearly) / 12
    year = (years * max(0, variance(yearly) - within / 12) + ASSUMED_YEAR_NOISE**2) / (years + 1)
    walking = variance_within_year(np.sqrt(year))
    return float(np.sqrt(year)), float(np.sqrt(max(within - counting - walking, 0.01**2)))


def straight_line(series: MonthlySeries, indices: Floats, days_a_year: float) -> LinearTrend | None:
    """Fit the paper's straight line to annual totals; None with too few years.

    Years are counted back from the last month. One with gaps is scaled up, if half of it is known.
    """
    years, totals = [], []
    for year in range(-5, 1):
        months = (series.age + 11) // 12 == year
        exposure = (series.exposure * indices[series.of_year])[months].sum()
        if months.sum() >= 6 and series.age[0] <= 12 * year - 11 and exposure:
            whole = months.sum() == 12 and series.exposure[months].sum() > 0.985 * days_a_year
            years.append(year)
            totals.append(float(series.counts[months].sum() * (1 if whole else days_a_year / exposure)))
    if len(years) < 2:
        return None
    design, values = np.column_stack([np.ones(len(years)), years]), np.array(totals)
    line, holdout, r_squared = least_squares(values[-5:], design[-5:]), None, None
    if len(years) >= 3 and values[-1]:
        holdout = float(abs(least_squares(values[:-1], design[:-1]) @ design[-1] / values[-1] - 1))
    if len(years) >= 3 and np.ptp(values[-5:]) > 1e-6:
        r_squared = float(1 - np.var(values[-5:] - design[-5:] @ line) / np.var(values[-5:]))
    return LinearTrend([round(total, 1) for total in totals], float(line.sum()), float(line[1]), r_squared, holdout)
