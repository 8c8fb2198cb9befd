"""Expected referrals on any day, and futures sampled around them."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from slotwise.common.arrays import Array, Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import any_settings, setting
from slotwise.forecast.history import History, weigh_days
from slotwise.workdays.calendar import month_of_year

if TYPE_CHECKING:
    from slotwise.forecast.fitting import Line

LEAST_DAYS = 28


@dataclass(frozen=True)
class ForecastOptions:
    forecast: str = "smooth"
    growth: float | None = None
    monthly_indices: tuple[float, ...] = ()
    weekday_indices: tuple[float, ...] = ()
    year_noise: float | None = None
    month_noise: float | None = None


@dataclass(frozen=True, eq=False)
class Forecast:
    dates: Array  # every calendar day of the horizon
    expected: Floats
    mix: Floats
    year_noise: float  # standard deviations of logarithms
    month_noise: float
    day_noise: float = 0  # coefficient of variation beyond Poisson's
    monthly_indices: Floats = field(default_factory=lambda: np.ones(12))
    weekday_indices: Floats = field(default_factory=lambda: np.ones(7))
    trend: float = 0  # a year
    line: "Line | None" = None
    assumptions: tuple[str, ...] = ()

    def sample(self, rng: Generator, futures: int) -> Array:
        """Counts by future, class and day. Every kind of noise leaves the mean as it is."""

        def lognormal(sigma: float, size: int) -> Floats:
            return rng.lognormal(-(sigma**2) / 2, sigma, (futures, size))

        month = np.unique(self.dates.astype("M8[M]"), return_inverse=True)[1]
        mean = self.expected * lognormal(self.year_noise, 1) * lognormal(self.month_noise, month[-1] + 1)[:, month]
        if self.day_noise:
            mean *= rng.gamma(self.day_noise**-2, self.day_noise**2, mean.shape)
        counts = np.zeros((futures, len(self.mix), len(self.dates)), dtype=np.int32)
        for priority in np.flatnonzero(self.mix):
            counts[:, priority] = rng.poisson(mean * self.mix[priority])
        return counts


def _day_weights(history: History, given: tuple[float, ...]) -> Floats:
    """The user's weekday pattern, scaled so that it leaves a week's total as it is."""
    weights = history.day_weights
    if not given:
        return weights
    week = np.pad(np.array(given), (0, 7 - len(given)))
    return np.append(week * weights[:7].sum() / week.sum(), weights[7])


def _assumptions(history: History, months: int, options: ForecastOptions, lead: float) -> list[str]:
    found = []
    if months < 12 and not options.monthly_indices:
        found.append(
            f"With under a year of history, demand is assumed to have no seasons; see {setting('monthly_indices')}."
        )
    elif months < 24 and not options.monthly_indices:
        found.append("With under two years of history, the seasons rest on a single year and may be partly chance.")
    if months < 24 and options.growth is None and options.forecast == "smooth":
        found.append(f"With under two years of history, no trend is assumed; see {setting('growth')}.")
    if months < 24 and None in (options.year_noise, options.month_noise):
        found.append(
            "With under two years of history, uncertainty is assumed, not measured: 8% on the year and 5% on each "
            f"month, unless set by {setting('year_noise')} and {setting('month_noise')}."
        )
    if not history.daily:
        alike = (
            ""
            if options.weekday_indices
            else f"working days are assumed alike (see {setting('weekday_indices')}), and "
        )
        found.append(f"The history is not daily, so {alike}days are assumed to vary by chance alone.")
    if lead > 13:
        found.append(f"The horizon's middle is {lead:.0f} months after the history ends, so the forecast is weak.")
    return found


def fit_forecast(history: History, dates: Array, options: ForecastOptions) -> Forecast:
    from slotwise.forecast import fitting  # statsmodels takes a second to load

    if np.isfinite(history.counts).any(axis=0).sum() < LEAST_DAYS or not np.nansum(history.counts):
        raise SlotwiseError(
            f"A forecast needs at least {LEAST_DAYS} days of history, with some referrals, before {dates[0]}. "
            f"Give a longer history, or check {any_settings('start', 'cut', 'exclude')}."
        )
    series = history.monthly().since(96)
    months, indices = len(series.counts), np.ones(12)
    if options.monthly_indices:
        indices = np.array(options.monthly_indices) / np.mean(options.monthly_indices)
    elif months >= 12 and len(set(series.of_year)) > 6:
        indices = fitting.seasonal_indices(series)
    level = fitting.smoothed_level(series, indices, history.day_noise, not options.monthly_indices)
    last_year = weigh_days(history.dates[-1] - np.arange(365), history.day_weights, history.holidays).sum()
    line = fitting.straight_line(series, indices, last_year)

    weights = _day_weights(history, options.weekday_indices)
    shape = weigh_days(dates, weights, history.holidays) * indices[month_of_year(dates)]
    ahead = (dates.astype("M8[M]") - series.months[-1]).astype(float)
    lead, recent = float(ahead.mean()), series.since(12)
    if options.growth is not None or options.forecast == "last-year":
        trend = options.growth or 0.0
        rate = fitting.mean_rate(recent, indices) * (1 + trend) ** (round(lead - recent.age.mean()) / 12)
    elif options.forecast == "line":
        if line is None or (total := line.next_total + line.slope * round(lead - 6.5) / 12) <= 0:
            raise SlotwiseError(
                f"{setting('forecast', 'line')} needs two years of history, and a line that stays above zero."
            )
        year = dates[0] + np.arange(365)
        rate = total / (weigh_days(year, weights, history.holidays) * indices[month_of_year(year)]).sum()
        trend = line.slope / max(line.totals[-1], 1)
    else:
        rate, trend = level.rate * np.exp(level.drift * ahead), float(np.expm1(12 * level.drift))
    assumptions = _assumptions(history, months, options, lead)
    if (
        series.counts[-1] < 0.6 * (usual := level.rate * series.exposure[-1] * indices[series.of_year[-1]])
        and usual > 50
    ):
        assumptions.append(
            f"{series.months[-1]} is unusually low. If it is incomplete, add {setting('exclude', series.months[-1])}."
        )
    return Forecast(
        dates,
        shape * rate,
        history.mix,
        level.year_noise * np.sqrt(max(1, lead / 7)) if options.year_noise is None else options.year_noise,
        level.month_noise if options.month_noise is None else options.month_noise,
        history.day_noise,
        indices,
        weights[:7],
        trend,
        line,
        tuple(assumptions),
    )
