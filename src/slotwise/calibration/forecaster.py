"""From a clinic's history to a forecast, and referrals sampled from it."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from slotwise.calibration.demand import Demand, as_counts, before, history_of
from slotwise.common.arrays import Array, Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import plural
from slotwise.common.reuse import Step
from slotwise.common.wording import setting
from slotwise.forecast.history import History
from slotwise.forecast.model import ForecastOptions, fit_forecast
from slotwise.model.demand import Forecast, Reconciliation, SampledReferrals
from slotwise.model.estimates import Estimate, estimate, estimates
from slotwise.reading.records import Referrals
from slotwise.workdays import calendar
from slotwise.workdays.horizon import Horizon

MAX_PATH_CELLS = 30_000_000  # paths x classes x days
SAME_RECORD = 27 * calendar.ONE_DAY
COUNTING = Step[Referrals](most_kept=4)
FORECASTING = Step[Forecast](most_kept=8)


@dataclass(frozen=True)
class ForecastResult:
    """A forecast as it is reported: its method, its total and its months."""

    method: str
    history_months: int
    total: Estimate[float]
    model: Forecast
    months: pd.DataFrame  # forecast.csv


@dataclass(frozen=True)
class DemandForecast:
    """A clinic's forecast for one horizon, with its history and its sampled referrals."""

    demand: Demand
    horizon: Horizon
    history: History
    sampled: SampledReferrals
    notes: tuple[str, ...]

    @property
    def forecast(self) -> Forecast:
        """The forecast that the referrals are sampled from."""
        return self.sampled.forecast

    @property
    def expected(self) -> Floats:
        """The referrals expected on each calendar day of the horizon."""
        return self.forecast.expected[: self.horizon.calendar_days]

    @cached_property
    def summary(self) -> ForecastResult:
        """The forecast by month and in all, with ranges from the scoring paths."""
        options, dates = self.demand.options, self.forecast.dates[: self.horizon.calendar_days]
        drawn = self.sampled.for_scoring[:, :, : len(dates)].sum(axis=1, dtype=float)
        months, starts = np.unique(dates.astype("M8[M]"), return_index=True)
        by_month = estimates(np.add.reduceat(drawn, starts, axis=1))
        ahead = {
            "month": months,
            "days": np.diff(starts, append=len(dates)),
            "forecast": np.add.reduceat(self.expected, starts),
            "forecast_low": by_month.low,
            "forecast_high": by_month.high,
        }
        past = pd.DataFrame(dict(zip(("month", "history"), self.history.whole_months(), strict=True)))
        table = past.merge(pd.DataFrame(ahead), how="outer")
        return ForecastResult(
            method="growth" if options.growth is not None else options.forecast,
            history_months=len(self.history.monthly().counts),
            total=replace(estimate(drawn.sum(axis=1)), mean=float(self.expected.sum())),
            model=self.forecast,
            months=table.round(dict.fromkeys(table.select_dtypes("float"), 1)),
        )


def _reconciled_forecast(
    history: History, dates: Array, options: ForecastOptions, change: Reconciliation | None
) -> Forecast:
    """The forecast, changed to agree with the list's other flows.

    A level that the user chose stands, and so does one from a history that goes well beyond the fitted record.
    """
    forecast = fit_forecast(history, dates, options)
    is_chosen = options.growth is not None or options.forecast != "smooth"
    if change is None or is_chosen or abs(history.dates[-1] - change.date) > SAME_RECORD:
        return forecast
    return (replace(change, seasons=1) if options.monthly_indices else change).applied_to(forecast)


class Forecaster:
    """Forecasts for any horizon up to `last`, each from the referrals before it alone."""

    def __init__(self, demand: Demand, last: np.datetime64, holds_back: bool = False) -> None:
        """Prepare the referrals. If later ones are held back to test on (`holds_back`), they cause no note."""
        self.demand, self.holds_back = demand, holds_back
        self.referrals = COUNTING.reused(partial(as_counts, demand), demand.classes.names, of=demand.referrals)
        first = np.append(self.referrals.dates, last).min()
        self.holidays = demand.holidays.covering(first, calendar.add_months(last, 24))

    def _history(self, start: np.datetime64) -> tuple[History, list[str]]:
        return history_of(self.demand, before(self.referrals, start), self.holidays)

    def between(self, start: np.datetime64, end: np.datetime64) -> Forecast:
        """Fit the forecast for those dates, without sampling it."""
        return fit_forecast(self._history(start)[0], calendar.every_day(start, end), self.demand.options)

    def __call__(self, horizon: Horizon) -> DemandForecast:
        demand, notes = self.demand, []
        past = before(self.referrals, horizon.start)
        later = np.nansum(self.referrals.counts) - np.nansum(past.counts)
        if later and not self.holds_back:
            notes.append(
                f"{plural(later, 'referral')} from {horizon.start} on are not used, as this plan forecasts them."
            )
        if demand.futures * len(demand.classes.names) * horizon.calendar_days > MAX_PATH_CELLS:
            raise SlotwiseError(
                "This run is too large: the futures times the classes times the days is over the limit of "
                f"{MAX_PATH_CELLS:,}. Lower {setting('futures')} "
                "or shorten the horizon."
            )
        history, gaps = self._history(horizon.start)
        inputs = history, calendar.every_day(horizon.start, horizon.end), demand.options, demand.reconciliation
        forecast = FORECASTING.reused(partial(_reconciled_forecast, *inputs), *inputs)
        sampled = SampledReferrals(forecast, demand.seed, demand.futures)
        return DemandForecast(demand, horizon, history, sampled, (*notes, *gaps, *forecast.assumptions))
