"""Fitting a forecast to a history: the referrals expected on each day.

    expected(day) = weekday weight × monthly index × level

The level follows the damped trend month by month. With a given growth g it is last year's times (1 + g)^k in year k of
the horizon, and with the paper's straight line it is that line's total for the year.
"""

from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import any_settings, setting
from slotwise.forecast import fitting
from slotwise.forecast.fitting import Level
from slotwise.forecast.history import History, MonthlySeries
from slotwise.model.demand import Forecast, LevelWalk
from slotwise.workdays.calendar import ONE_DAY, anniversaries, month_of_year

LEAST_DAYS = 28
LOOK_AHEAD_DAYS = 365
NOTABLE_TREND = 0.02


@dataclass(frozen=True)
class ForecastOptions:
    """The settings that choose a forecast's method, or override what the history shows."""

    forecast: str = "smooth"
    growth: float | None = None
    monthly_indices: tuple[float, ...] = ()
    weekday_indices: tuple[float, ...] = ()
    year_noise: float | None = None
    month_noise: float | None = None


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


def _warnings(series: MonthlySeries, level: Level, indices: Floats, damped: bool) -> list[str]:
    found, last = [], series.months[-1]
    usual = level.rate * series.exposure[-1] * indices[series.of_year[-1]]
    if usual > 50 and series.counts[-1] < 0.6 * usual:
        found.append(f"{last} is unusually low. If it is incomplete, add {setting('exclude', last)}.")
    observed, used = np.expm1(12 * level.full_drift), np.expm1(12 * level.drift)
    if damped and abs(observed) >= NOTABLE_TREND:
        found.append(
            f"Referrals have {'grown' if observed > 0 else 'fallen'} by {abs(observed):.1%} a year. The forecast's "
            f"trend is damped to {abs(used):.1%}, as trends seldom last; if this one will, give "
            f"{setting('growth', f'{observed:.0%}')}."
        )
    return found


def fit_forecast(history: History, horizon: Array, options: ForecastOptions) -> Forecast:
    """Forecast the referrals on each calendar day of `horizon`, and of the year after it."""
    if np.isfinite(history.counts).any(axis=0).sum() < LEAST_DAYS or not np.nansum(history.counts):
        raise SlotwiseError(
            f"A forecast needs at least {LEAST_DAYS} days of history, with some referrals, before {horizon[0]}. "
            f"Give a longer history, or check {any_settings('start', 'cut', 'exclude')}."
        )
    series = history.monthly().since(96)
    months, indices = len(series.counts), np.ones(12)
    if options.monthly_indices:
        indices = np.array(options.monthly_indices) / np.mean(options.monthly_indices)
    elif months >= 12 and len(set(series.of_year)) > 6:
        indices = fitting.seasonal_indices(series)
    level = fitting.smoothed_level(series, indices, history.day_noise, not options.monthly_indices)
    line = fitting.straight_line(series, indices, history.weigh(history.dates[-1] - np.arange(365)).sum())
    weights = _day_weights(history, options.weekday_indices)

    def shape(days: Array) -> Floats:
        return history.weigh(days, weights) * indices[month_of_year(days)]

    dates = np.append(horizon, horizon[-1] + ONE_DAY + np.arange(LOOK_AHEAD_DAYS))
    ahead = (dates.astype("M8[M]") - series.months[-1]).astype(float)
    # A given growth or a line sets one level for each year, at that year's middle. The look-ahead is a year of its own.
    year = np.searchsorted(np.append(anniversaries(horizon[0], horizon[-1]), horizon[-1] + ONE_DAY), dates, "right")
    middles = np.array([ahead[year == one].mean() for one in range(year[-1] + 1)])
    middle, recent = float(middles[0]), series.since(12)
    years_on = (middles[year] - middle) / 12
    damped = options.growth is None and options.forecast == "smooth"
    if damped:
        rate, trend = level.rate * np.exp(level.drift * ahead), float(np.expm1(12 * level.drift))
    elif options.growth is None and options.forecast == "line":
        if line is None or (total := line.next_total + line.slope * round(middle - 6.5) / 12) <= 0:
            raise SlotwiseError(
                f"{setting('forecast', 'line')} needs two years of history, and a line that stays above zero."
            )
        rate = np.maximum(total + line.slope * years_on, 0) / shape(dates[0] + np.arange(365)).sum()
        trend = line.slope / max(line.totals[-1], 1)
    else:
        trend = options.growth or 0.0
        rate = fitting.mean_rate(recent, indices) * (1 + trend) ** (round(middle - recent.age.mean()) / 12 + years_on)
    lead, distance = max(1, int(ahead[0])), float(ahead[: len(horizon)].mean())
    year_noise = LevelWalk.with_year_noise(level.year_noise).year_noise(lead) if lead > 1 else level.year_noise
    return Forecast(
        dates=dates,
        expected=shape(dates) * rate,
        mix=history.mix,
        year_noise=year_noise if options.year_noise is None else options.year_noise,
        month_noise=level.month_noise if options.month_noise is None else options.month_noise,
        day_noise=history.day_noise,
        monthly_indices=indices,
        weekday_indices=weights[:7],
        trend=trend,
        line=line,
        assumptions=(*_assumptions(history, months, options, distance), *_warnings(series, level, indices, damped)),
        lead=lead,
        observed_trend=float(np.expm1(12 * level.full_drift)) if damped else None,
    )
