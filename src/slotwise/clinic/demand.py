"""From a clinic's history to sampled futures: what `plan`, `backtest` and `size` share."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.comparison import compare, known_futures
from slotwise.clinic.history import before, history_of
from slotwise.clinic.patients import waiting_patients
from slotwise.clinic.result import Comparison, ForecastResult
from slotwise.common.arrays import Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import plural
from slotwise.common.seeds import stream
from slotwise.common.wording import setting
from slotwise.core.problem import Roster
from slotwise.forecast.history import History
from slotwise.forecast.model import Forecast, ForecastOptions, fit_forecast
from slotwise.simulation.estimates import estimate, estimates
from slotwise.simulation.futures import Futures
from slotwise.workdays import calendar
from slotwise.workdays.horizon import Horizon

MAX_FUTURE_CELLS = 30_000_000  # futures x classes x days


@dataclass(frozen=True)
class DemandForecast:
    clinic: Clinic
    horizon: Horizon
    history: History
    forecast: Forecast
    backlog: pd.DataFrame
    notes: tuple[str, ...]

    def _futures(self, purpose: str) -> Futures:
        settings, waiting = self.clinic.settings, known_futures(self.clinic, self.horizon, self.backlog)
        drawn = self.forecast.sample(stream(settings.seed, purpose), settings.futures)
        counts = np.concatenate([np.repeat(waiting.counts, settings.futures, axis=0), drawn], axis=2)
        return replace(waiting, counts=counts, referred=np.append(waiting.referred, self.forecast.dates))

    @cached_property
    def planning(self) -> Futures:
        return self._futures("planning")

    @cached_property
    def scoring(self) -> Futures:
        """Fresh futures: no plan has seen them."""
        return self._futures("scoring")

    @property
    def slots_needed(self) -> int:
        """For the expected referrals and their rebookings, so that the list stays steady."""
        return round(self.forecast.expected.sum() / self.planning.attrition.cleared_per_slot)

    @cached_property
    def summary(self) -> ForecastResult:
        settings, dates = self.clinic.settings, self.forecast.dates
        drawn = self.scoring.counts[:, :, -len(dates) :].sum(axis=1)
        months, starts = np.unique(dates.astype("M8[M]"), return_index=True)
        by_month = estimates(np.add.reduceat(drawn, starts, axis=1))
        ahead = {
            "month": months,
            "days": np.diff(starts, append=len(dates)),
            "forecast": np.add.reduceat(self.forecast.expected, starts),
            "forecast_low": by_month.low,
            "forecast_high": by_month.high,
        }
        past = pd.DataFrame(dict(zip(("month", "history"), self.history.whole_months(), strict=True)))
        table = past.merge(pd.DataFrame(ahead), how="outer")
        return ForecastResult(
            method="growth" if settings.growth is not None else settings.forecast,
            history_months=len(self.history.monthly().counts),
            total=replace(estimate(drawn.sum(axis=1)), mean=float(self.forecast.expected.sum())),
            model=self.forecast,
            months=table.round(dict.fromkeys(table.select_dtypes("float"), 1)),
        )

    def compare(self, roster: Roster, plans: dict[str, Ints]) -> Comparison:
        demand = self.horizon.by_day(self.forecast.dates, self.forecast.expected)
        return compare(self.clinic, self.horizon, roster, self.scoring, plans, "plan", demand, len(self.backlog))


def forecast_demand(clinic: Clinic, horizon: Horizon) -> DemandForecast:
    """Only what came before the horizon is used."""
    settings, referrals, notes = clinic.settings, clinic.referrals, []
    past, dates = before(referrals, horizon.start), calendar.every_day(horizon.start, horizon.end)
    later = np.nansum(referrals.counts) - np.nansum(past.counts)
    if later and clinic.command != "backtest":
        notes.append(f"{plural(later, 'referral')} from {horizon.start} on are not used; `solve` plans for known ones.")
    backlog = waiting_patients(clinic, horizon)
    if settings.futures * len(clinic.weights) * (len(dates) + backlog.rows.referral_date.nunique()) > MAX_FUTURE_CELLS:
        raise SlotwiseError(
            f"Futures x classes x days is over the limit of {MAX_FUTURE_CELLS:,}. Lower {setting('futures')} "
            "or shorten the horizon."
        )
    history, gaps = history_of(clinic, past, past.period_ends.max())
    options = ForecastOptions(**{field.name: getattr(settings, field.name) for field in fields(ForecastOptions)})
    forecast = fit_forecast(history, dates, options)
    notes += [*backlog.notes, *gaps, *forecast.assumptions]
    return DemandForecast(clinic, horizon, history, forecast, backlog.rows, tuple(notes))
