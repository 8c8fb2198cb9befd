"""From a clinic's history to sampled futures: what `plan`, `backtest` and `size` share."""

from dataclasses import dataclass, fields, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.history import as_counts, before, history_of
from slotwise.clinic.holidays import public_holidays
from slotwise.clinic.result import ForecastResult
from slotwise.clinic.reuse import Step
from slotwise.common.arrays import Array, Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import plural
from slotwise.common.seeds import stream
from slotwise.common.wording import setting
from slotwise.forecast.history import History
from slotwise.forecast.model import Forecast, ForecastOptions, fit_forecast
from slotwise.reading.referrals import Referrals
from slotwise.simulation.estimates import estimate, estimates
from slotwise.simulation.futures import Futures
from slotwise.workdays import calendar
from slotwise.workdays.horizon import Horizon

MAX_FUTURE_CELLS = 30_000_000  # futures x classes x days
COUNTING = Step[Referrals](most_kept=4)
FORECASTING = Step[Forecast](most_kept=8)
SAMPLING = Step[Array](most_kept=8)


@dataclass(frozen=True)
class DemandForecast:
    clinic: Clinic
    horizon: Horizon
    history: History
    forecast: Forecast
    backlog: Floats  # as in `Futures`
    notes: tuple[str, ...]

    def _futures(self, purpose: str) -> Futures:
        settings = self.clinic.settings
        sample = partial(self.forecast.sample, stream(settings.seed, purpose), settings.futures)
        arrivals = SAMPLING.reused(sample, settings.seed, purpose, settings.futures, of=self.forecast)
        return Futures(self.horizon, arrivals, self.backlog, self.clinic.habits)

    @cached_property
    def planning(self) -> Futures:
        return self._futures("planning")

    @cached_property
    def scoring(self) -> Futures:
        """Fresh futures: no plan has seen them."""
        futures, settings = self._futures("scoring"), self.clinic.settings
        if not (settings.removal_noise or settings.out_of_turn_noise):
            return futures
        noises = settings.removal_noise, settings.out_of_turn_noise
        return replace(
            futures, own_habits=futures.habits.sample(stream(settings.seed, "habits"), len(futures), *noises)
        )

    @property
    def expected(self) -> Floats:
        """On each calendar day of the horizon."""
        return self.forecast.expected[: self.horizon.calendar_days]

    @cached_property
    def summary(self) -> ForecastResult:
        settings, dates = self.clinic.settings, self.forecast.dates[: self.horizon.calendar_days]
        drawn = self.scoring.arrivals[:, :, : len(dates)].sum(axis=1, dtype=float)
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
            method="growth" if settings.growth is not None else settings.forecast,
            history_months=len(self.history.monthly().counts),
            total=replace(estimate(drawn.sum(axis=1)), mean=float(self.expected.sum())),
            model=self.forecast,
            months=table.round(dict.fromkeys(table.select_dtypes("float"), 1)),
        )


class Forecaster:
    """Forecasts for any horizon up to `last`, each from the referrals before it alone."""

    def __init__(self, clinic: Clinic, last: np.datetime64) -> None:
        self.clinic = clinic
        self.referrals = COUNTING.reused(partial(as_counts, clinic), clinic.classes.names, of=clinic.referrals)
        first = np.append(self.referrals.dates, last).min()
        self.holidays = public_holidays(clinic.settings, first, calendar.add_months(last, 24))

    def __call__(self, horizon: Horizon, backlog: Floats) -> DemandForecast:
        clinic, settings, notes = self.clinic, self.clinic.settings, []
        past = before(self.referrals, horizon.start)
        later = np.nansum(self.referrals.counts) - np.nansum(past.counts)
        if later and clinic.command != "backtest":
            notes.append(
                f"{plural(later, 'referral')} from {horizon.start} on are not used; `solve` plans for known ones."
            )
        if settings.futures * len(clinic.weights) * horizon.calendar_days > MAX_FUTURE_CELLS:
            raise SlotwiseError(
                f"Futures x classes x days is over the limit of {MAX_FUTURE_CELLS:,}. Lower {setting('futures')} "
                "or shorten the horizon."
            )
        history, gaps = history_of(clinic, past, self.holidays)
        options = ForecastOptions(**{field.name: getattr(settings, field.name) for field in fields(ForecastOptions)})
        inputs = history, calendar.every_day(horizon.start, horizon.end), options
        forecast = FORECASTING.reused(partial(fit_forecast, *inputs), *inputs)
        return DemandForecast(clinic, horizon, history, forecast, backlog, (*notes, *gaps, *forecast.assumptions))
