"""How referrals and the list have run against the plan in force."""

from dataclasses import replace

import numpy as np
import pandas as pd

from slotwise.calibration.clinic import Clinic
from slotwise.calibration.forecaster import DemandForecast, Forecaster
from slotwise.commands.results.review import Review, TrackedMonth
from slotwise.commands.shared.replanning import RestOfYear
from slotwise.common.errors import SlotwiseError
from slotwise.model.estimates import Estimate
from slotwise.reading.current_plan import CurrentPlan
from slotwise.workdays.calendar import ONE_DAY

LONGEST_WEEKEND = 4  # days by which an export may stop short of today


def _first_day(current: CurrentPlan, demand: DemandForecast) -> np.datetime64:
    """The first date whose referrals the plan in force counts: that of its month, if that began with closed days."""
    first, working = current.roster.dates[0], demand.horizon.working
    month = first.astype("M8[M]").astype("M8[D]")
    return first if ((month <= working) & (working < first)).any() else month


def _on_every_working_day(current: CurrentPlan, demand: DemandForecast) -> CurrentPlan:
    """Replace a plan read from a sessions.csv by one that has only dates: every working day from its start.

    That file lists only the days that have a session, and may begin up to a week into a month. Any other plan is
    returned as it is.
    """
    if not np.isnan(current.roster.regular).all():
        return current
    dates, working = current.roster.dates, demand.horizon.working
    month = dates[0].astype("M8[M]").astype("M8[D]")
    first = month if dates[0] - month < 7 * ONE_DAY else dates[0]
    return CurrentPlan.of_dates(current.roster.source, working[(first <= working) & (working <= demand.horizon.end)])


def _with_forecast(current: CurrentPlan, forecaster: Forecaster, demand: DemandForecast) -> CurrentPlan:
    """The plan in force with its expected referrals: if its file lacks them, those that could have been
    forecast then.
    """
    dates = current.roster.dates
    if not np.isnan(current.expected_referrals).all():
        return current
    horizon = replace(demand.horizon, start=_first_day(current, demand), end=dates[-1], working=dates)
    try:
        then = forecaster(horizon)
    except SlotwiseError:
        return current  # the history does not reach back so far
    return replace(
        current, expected_referrals=horizon.by_day(horizon.start + np.arange(len(then.expected)), then.expected)[:-1]
    )


def _months(current: CurrentPlan, demand: DemandForecast) -> tuple[TrackedMonth, ...]:
    """Each month's expected and real referrals, over the working days for which both are known."""
    history, dates = demand.history, current.roster.dates
    since = history.dates >= _first_day(current, demand)
    joins = np.searchsorted(dates, history.dates[since])
    actual = np.bincount(joins, history.totals[since], len(dates) + 1)[: len(dates)]
    days = pd.DataFrame({"month": dates.astype("M8[M]"), "expected": current.expected_referrals, "actual": actual})
    months = days[(dates >= history.dates[0]) & (dates <= history.dates[-1])].dropna().groupby("month").sum()
    return tuple(
        TrackedMonth(f"{row.Index:%Y-%m}", round(row.expected, 1), round(row.actual, 1)) for row in months.itertuples()
    )


def _slots_filled(clinic: Clinic, since: np.datetime64, today: np.datetime64) -> float | None:
    """The slots used from one day up to another: as the user gave them, or those seen with their share of no-shows."""
    if clinic.settings.used is not None or clinic.fit is None:
        return clinic.settings.used
    real = clinic.fit.model.known
    if real.start > since or real.day(today) > len(real.seen) + LONGEST_WEEKEND:
        return None
    return float(real.seen[real.day(since) : real.day(today)].sum()) / (1 - clinic.parameters.no_show)


def review_of(
    clinic: Clinic, current: CurrentPlan, rest: RestOfYear, forecaster: Forecaster, demand: DemandForecast
) -> Review:
    """Compare the referrals and the list so far with what the plan in force expected."""
    today, current = rest.horizon.start, _on_every_working_day(current, demand)
    yesterday = int(np.searchsorted(current.roster.dates, today - ONE_DAY, side="right")) - 1
    expected = [float(values[yesterday]) for values in current.expected_waiting]
    return Review(
        today=str(today),
        first_change=str(rest.first_change),
        months=_months(_with_forecast(current, forecaster, demand), demand),
        expected_waiting=Estimate(*expected) if yesterday >= 0 and np.isfinite(expected).all() else None,
        slots_planned=int(np.nansum(current.plan[: yesterday + 1])),
        slots_filled=_slots_filled(clinic, current.roster.dates[0], today),
    )
