"""`backtest`: plan from the history before a cut, then play out what really came."""

from dataclasses import replace

import numpy as np
import pandas as pd

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.comparison import compare, known_futures
from slotwise.clinic.demand import DemandForecast, forecast_demand
from slotwise.clinic.history import before, history_of
from slotwise.clinic.horizons import horizon_between
from slotwise.clinic.patients import referred_patients
from slotwise.clinic.result import Accuracy, ForecastResult, RunResult
from slotwise.clinic.rosters import build_roster, roster_notes, with_extra
from slotwise.clinic.solve import known_problem
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress, quietly
from slotwise.common.wording import setting
from slotwise.core.strategies import optimal
from slotwise.forecast.history import History, weigh_days
from slotwise.planning.sampled import sampled_plan
from slotwise.reading.tables.priorities import default_weights
from slotwise.workdays.calendar import ONE_DAY, add_months, day, weekmask


def _held_back(clinic: Clinic) -> tuple[np.datetime64, np.datetime64]:
    settings, referrals = clinic.settings, clinic.referrals
    if not len(referrals.dates):
        raise SlotwiseError(f"{referrals.source} has no referrals to test on.")
    last = referrals.period_ends.max()
    if settings.end and day(settings.end) > last + 4 * ONE_DAY:
        raise SlotwiseError(
            f"{setting('end')} ({settings.end}) is after the history ends ({last}), so nothing is known there."
        )
    end = day(settings.end or last)
    next_month = add_months(last.astype("M8[M]"), 1)
    if not settings.end and not np.busday_count(last + ONE_DAY, next_month, weekmask(settings.workdays)):
        end = next_month - ONE_DAY  # the history stops at the month's last working day
    cut = day(settings.cut or settings.start or add_months(end + ONE_DAY, -12))
    if cut > last:
        raise SlotwiseError(f"The cut ({cut}) is after the history ends ({last}). Choose an earlier {setting('cut')}.")
    split = referrals.dates[(referrals.dates < cut) & (referrals.period_ends >= cut)]
    cut = split[0] if len(split) else cut
    if cut <= referrals.dates.min():
        raise SlotwiseError(
            f"{referrals.source} has no history before the cut ({cut}). Give a longer history or a later "
            f"{setting('cut')}."
        )
    return cut, end if settings.end else min(end, add_months(cut, 12) - ONE_DAY)


def _weights_known_then(clinic: Clinic, cut: np.datetime64) -> Clinic:
    """Default weights depend on the number of classes, which a class first seen after the cut must not change."""
    if clinic.settings.weights or clinic.settings.priorities:
        return clinic
    seen = np.union1d(
        before(clinic.referrals, cut).priorities(clinic.classes), clinic.backlog.priorities(clinic.classes)
    )
    nearest = np.minimum(np.searchsorted(seen, np.arange(len(clinic.weights))), len(seen) - 1)
    return replace(clinic, weights=tuple(default_weights(len(seen))[i] for i in nearest))


def _with_accuracy(demand: DemandForecast, whole: History) -> ForecastResult:
    """Forecast and "same month last year" against what came, on the months that have all three."""
    forecast, past = demand.forecast, demand.history
    came = pd.Series(whole.totals, whole.dates).reindex(forecast.dates, fill_value=0)
    weight = pd.Series(weigh_days(forecast.dates, past.day_weights, past.holidays), came.index)
    month = forecast.dates.astype("M8[M]")
    known = weight.where(came.notna()).groupby(month).sum() / weight.groupby(month).sum()
    actual = (came.groupby(month).sum() / known).where(known > 0.5).rename("actual")
    table = demand.summary.months.set_index("month").join(actual.round(1))
    last_year = table.history.reindex(table.index - pd.DateOffset(years=1)).to_numpy()
    table["seasonal_naive"] = (last_year * table.days / table.index.days_in_month).round(1)
    scored = table.dropna(subset=["actual"])
    both = scored.dropna(subset=["seasonal_naive"])

    def error(rows: pd.DataFrame, name: str) -> float | None:
        return float((rows[name] - rows.actual).abs().sum() / rows.actual.sum()) if rows.actual.sum() else None

    accuracy = Accuracy(
        monthly_wape=error(both if len(both) else scored, "forecast"),
        seasonal_naive_wape=error(both, "seasonal_naive"),
        months_scored=len(scored),
        months_covered=int(scored.actual.between(scored.forecast_low, scored.forecast_high).sum()),
    )
    return replace(demand.summary, months=table.reset_index(), accuracy=accuracy)


def backtest_clinic(clinic: Clinic, progress: Progress = quietly) -> RunResult:
    cut, end = _held_back(clinic)
    clinic = _weights_known_then(clinic, cut)
    settings, horizon = clinic.settings, horizon_between(clinic, cut, end)
    progress("Forecasting", 0, 1)
    demand, total = forecast_demand(clinic, horizon), settings.capacity
    notes = [*clinic.notes, *demand.notes]
    if total is None and settings.roster is None:
        total = max(1, demand.slots_needed)
        notes.append(f"No {setting('capacity')} was given, so it is what the forecast demand needs: {total:,} slots.")
    roster = with_extra(build_roster(clinic, horizon, total), horizon, settings.extra)
    plan = sampled_plan(demand.planning, roster, clinic.weights, progress)

    progress("Scoring", 9, 10)
    referred = referred_patients(clinic, horizon, note_outside=False)
    notes += [*roster_notes(clinic, horizon, roster), *referred.notes]
    patients = pd.concat([demand.backlog, referred.rows], ignore_index=True)
    came = known_futures(clinic, horizon, patients)
    if came.attrition.cleared_per_slot == 1 and not came.attrition.removal:
        hindsight = optimal(known_problem(clinic, horizon, roster, patients), settings.solving)
    else:
        hindsight = sampled_plan(came, roster, clinic.weights)
        notes.append("With non-attendance or removals, hindsight is found as the plan is, and is not proven best.")
    plans = {"regular": roster.regular, "plan": plan, "hindsight": hindsight}
    by_day = horizon.by_day(referred.rows.referral_date)
    comparison = compare(clinic, horizon, roster, came, plans, "plan", by_day, len(demand.backlog))
    nothing_excluded = replace(clinic, settings=settings.model_copy(update={"exclude": ()}))
    whole, _ = history_of(nothing_excluded, clinic.referrals, clinic.referrals.period_ends.max())
    return RunResult(clinic, horizon, roster, comparison, tuple(notes), forecast=_with_accuracy(demand, whole))
