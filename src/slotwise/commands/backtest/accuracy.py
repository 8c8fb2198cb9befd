"""A back-test's forecasts against the referrals that came."""

from dataclasses import astuple, dataclass, replace

import numpy as np
import pandas as pd

from slotwise.calibration.clinic import Clinic
from slotwise.calibration.demand import history_of
from slotwise.calibration.fitting.returns import follow_up_check
from slotwise.calibration.forecaster import DemandForecast, Forecaster, ForecastResult
from slotwise.commands.results.accuracy import Accuracy, FollowUpAccuracy, LeadAccuracy
from slotwise.forecast.history import History
from slotwise.model.estimates import Estimate, estimate
from slotwise.workdays.horizon import Horizon

LEADS = (1, 3, 6, 12)


@dataclass(frozen=True)
class MonthAhead:
    """The forecast of one month's referrals, made `lead` months ahead."""

    lead: int
    month: np.datetime64
    referrals: Estimate[float]


def months_ahead(demand: DemandForecast) -> list[MonthAhead]:
    """A forecast's ranges for the whole months that lie 1, 3, 6 and 12 after its history."""
    months, found = demand.forecast.dates.astype("M8[M]"), []
    for lead in LEADS:
        month = months[0] + np.timedelta64(lead - demand.forecast.lead, "M")
        days = np.flatnonzero(months == month)
        if len(days) == ((month + np.timedelta64(1, "M")).astype("M8[D]") - month).astype(int):
            drawn = demand.sampled.for_planning[:, :, days[0] : days[-1] + 1].sum(axis=(1, 2))
            found.append(MonthAhead(lead, month, replace(estimate(drawn), mean=demand.forecast.expected[days].sum())))
    return found


def whole_history(forecaster: Forecaster) -> History:
    """The daily history of all the referrals, with those held back or excluded."""
    return history_of(replace(forecaster.demand, exclude=()), forecaster.referrals, forecaster.holidays)[0]


def by_lead(forecasts: list[MonthAhead], whole: History) -> tuple[LeadAccuracy, ...]:
    """The forecasts' error and the coverage of their ranges, for each number of months ahead."""
    came = {month: count for month, count in zip(*whole.whole_months(), strict=True) if np.isfinite(count)}
    found = []
    for lead in LEADS:
        pairs = [(said.referrals, came[said.month]) for said in forecasts if said.lead == lead and said.month in came]
        if total := sum(actual for _, actual in pairs):
            covered = sum(said.low <= actual <= said.high for said, actual in pairs)
            error = sum(abs(said.mean - actual) for said, actual in pairs) / total
            found.append(LeadAccuracy(lead, len(pairs), int(covered), float(error)))
    return tuple(found)


def _with_actual(demand: DemandForecast, whole: History) -> pd.DataFrame:
    """The forecast's months, with what came and what had come a year before."""
    dates = demand.forecast.dates[: demand.horizon.calendar_days]
    came = pd.Series(whole.totals, whole.dates).reindex(dates, fill_value=0)
    weight, month = pd.Series(demand.history.weigh(dates), came.index), dates.astype("M8[M]")
    known = weight.where(came.notna()).groupby(month).sum() / weight.groupby(month).sum()
    actual = (came.groupby(month).sum() / known).where(known > 0.5).rename("actual")
    table = demand.summary.months.set_index("month").join(actual.round(1))
    last_year = table.history.reindex(table.index - pd.DateOffset(years=1)).to_numpy()
    return table.assign(seasonal_naive=(last_year * table.days / table.index.days_in_month).round(1))


def _error(rows: pd.DataFrame, name: str) -> float | None:
    return float((rows[name] - rows.actual).abs().sum() / rows.actual.sum()) if rows.actual.sum() else None


def follow_ups_tested(clinic: Clinic, horizon: Horizon, first_visits: float) -> FollowUpAccuracy | None:
    """Compare the follow-ups forecast for a back-test with those that came; None if the export shows none.

    The test is the verdict's, but from the first visits that the regular roster would have made.
    """
    record, terms = clinic.demand.referrals.follow_ups, clinic.follow_ups
    if not (record and terms and terms.fitted):
        return None
    end = min(horizon.end, record.as_of)
    share = horizon.between(horizon.start, end).calendar_days / horizon.calendar_days
    check = follow_up_check(record, horizon.start, end, first_visits * share)
    seen = record.dates[record.numbers > 0]
    months = np.searchsorted(horizon.month_ends, seen[(horizon.start <= seen) & (seen <= end)])
    by_month = np.bincount(months, minlength=len(horizon.month_ends))
    return FollowUpAccuracy(check, by_month) if check else None


class ForecastRecord:
    """The forecasts made during a back-test, kept without their sample paths, to be scored at its end."""

    def __init__(self, whole: History) -> None:
        self.whole = whole
        self.ahead: dict[np.datetime64, list[MonthAhead]] = {}
        self.years: list[ForecastResult] = []

    def add(self, demand: DemandForecast) -> None:
        """Keep a forecast's figures for the months ahead."""
        self.ahead.setdefault(demand.horizon.start, months_ahead(demand))

    def add_year(self, demand: DemandForecast) -> None:
        """Keep a forecast made at the start of a year, with what really came in each month."""
        self.add(demand)
        self.years.append(replace(demand.summary, months=_with_actual(demand, self.whole)))

    def result(self) -> tuple[ForecastResult, Accuracy]:
        """The forecast to report, with every year's months, and its accuracy."""
        first, *later = self.years
        parts = [first.months, *(year.months.dropna(subset="days").assign(history=np.nan) for year in later)]
        table = pd.concat(parts).groupby("month").sum(min_count=1)  # two years may share a month
        scored = table.dropna(subset=["actual"])
        both = scored.dropna(subset=["seasonal_naive"])
        accuracy = Accuracy(
            monthly_wape=_error(both if len(both) else scored, "forecast"),
            seasonal_naive_wape=_error(both, "seasonal_naive"),
            months_scored=len(scored),
            months_covered=int(scored.actual.between(scored.forecast_low, scored.forecast_high).sum()),
            by_lead=by_lead([month for months in self.ahead.values() for month in months], self.whole),
        )
        total = Estimate(*map(sum, zip(*(astuple(year.total) for year in self.years), strict=True)))
        return replace(first, total=total, months=table.reset_index()), accuracy
