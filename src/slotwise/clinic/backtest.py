"""`backtest`: plan from the history before a cut, then play out what really came."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from slotwise.clinic.inputs import Inputs
from slotwise.clinic.opening import build_roster, roster_notes, with_extra
from slotwise.clinic.outcome import Outcome, futures_of
from slotwise.clinic.outlook import Outlook, before, history_of, look_ahead
from slotwise.clinic.patients import referred_patients
from slotwise.clinic.solve import known_problem
from slotwise.core.errors import SlotwiseError
from slotwise.core.strategies import optimal
from slotwise.io.priorities import default_weights
from slotwise.planning.history import History, weigh_days
from slotwise.planning.sampled import Progress, quietly, sampled_plan
from slotwise.scenarios.calendar import ONE_DAY, add_months, day, weekmask


def _held_back(inputs: Inputs) -> tuple[np.datetime64, np.datetime64]:
    settings, referrals = inputs.settings, inputs.referrals
    if not len(referrals.dates):
        raise SlotwiseError(f"{referrals.source} has no referrals to test on.")
    last = referrals.period_ends.max()
    if settings.end and day(settings.end) > last + 4 * ONE_DAY:
        raise SlotwiseError(f"--end ({settings.end}) is after the history ends ({last}), so nothing is known there.")
    end = day(settings.end or last)
    next_month = add_months(last.astype("M8[M]"), 1)
    if not settings.end and not np.busday_count(last + ONE_DAY, next_month, weekmask(settings.workdays)):
        end = next_month - ONE_DAY  # the history stops at the month's last working day
    cut = day(settings.cut or settings.start or add_months(end + ONE_DAY, -12))
    if cut > last:
        raise SlotwiseError(f"The cut ({cut}) is after the history ends ({last}). Choose an earlier --cut.")
    split = referrals.dates[(referrals.dates < cut) & (referrals.period_ends >= cut)]
    cut = split[0] if len(split) else cut
    if cut <= referrals.dates.min():
        raise SlotwiseError(
            f"{referrals.source} has no history before the cut ({cut}). Give a longer history or a later --cut."
        )
    return cut, end if settings.end else min(end, add_months(cut, 12) - ONE_DAY)


def _weights_known_then(inputs: Inputs, cut: np.datetime64) -> Inputs:
    """Default weights depend on the number of classes, which a class first seen after the cut must not change."""
    if inputs.settings.weights or inputs.settings.priorities:
        return inputs
    seen = np.union1d(
        before(inputs.referrals, cut).priorities(inputs.classes), inputs.backlog.priorities(inputs.classes)
    )
    nearest = np.minimum(np.searchsorted(seen, np.arange(len(inputs.weights))), len(seen) - 1)
    return replace(inputs, weights=tuple(default_weights(len(seen))[i] for i in nearest))


def _accuracy(outlook: Outlook, whole: History) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Forecast and "same month last year" against what came, on the months that have all three."""
    forecast, past = outlook.forecast, outlook.history
    came = pd.Series(whole.totals, whole.dates).reindex(forecast.dates, fill_value=0)
    weight = pd.Series(weigh_days(forecast.dates, past.day_weights, past.holidays), came.index)
    month = forecast.dates.astype("M8[M]")
    known = weight.where(came.notna()).groupby(month).sum() / weight.groupby(month).sum()
    actual = (came.groupby(month).sum() / known).where(known > 0.5).rename("actual")
    table = outlook.months.set_index("month").join(actual.round(1))
    last_year = table.history.reindex(table.index - pd.DateOffset(years=1)).to_numpy()
    table["seasonal_naive"] = (last_year * table.days / table.index.days_in_month).round(1)
    scored = table.dropna(subset=["actual"])
    both = scored.dropna(subset=["seasonal_naive"])

    def error(rows: pd.DataFrame, name: str) -> float | None:
        return float((rows[name] - rows.actual).abs().sum() / rows.actual.sum()) if rows.actual.sum() else None

    return table.reset_index(), {
        "monthly_wape": error(both if len(both) else scored, "forecast"),
        "seasonal_naive_wape": error(both, "seasonal_naive"),
        "months_scored": len(scored),
        "months_covered": int(scored.actual.between(scored.forecast_low, scored.forecast_high).sum()),
    }


def backtest_clinic(inputs: Inputs, progress: Progress = quietly) -> Outcome:
    cut, end = _held_back(inputs)
    inputs = _weights_known_then(inputs, cut)
    settings, opening = inputs.settings, inputs.opening(cut, end)
    progress("Forecasting", 0, 1)
    outlook, total = look_ahead(inputs, opening), settings.capacity
    if total is None and settings.roster is None:
        total = max(1, outlook.slots_needed)
        inputs.notes.append(f"No --capacity was given, so it is what the forecast demand needs: {total:,} slots.")
    roster = with_extra(build_roster(opening, settings, total), opening, settings.extra)
    inputs.notes.extend(roster_notes(opening, roster, settings))
    plan = sampled_plan(outlook.planning, roster, inputs.weights, progress)

    progress("Scoring", 9, 10)
    patients = pd.concat([outlook.backlog, referred_patients(inputs, opening, note_outside=False)], ignore_index=True)
    came = futures_of(inputs, opening, patients)
    if came.attrition.cleared_per_slot == 1 and not came.attrition.removal:
        hindsight = optimal(known_problem(inputs, opening, roster, patients), settings.solving)
    else:
        hindsight = sampled_plan(came, roster, inputs.weights)
        inputs.notes.append(
            "With non-attendance or removals, hindsight is found as the plan is, and is not proven best."
        )
    outcome = outlook.outcome(roster, {"regular": roster.regular, "plan": plan, "hindsight": hindsight}, patients)
    everything = replace(inputs, settings=settings.model_copy(update={"exclude": ()}))
    whole = history_of(everything, inputs.referrals, inputs.referrals.period_ends.max(), [])
    outcome.extras["forecast"], accuracy = _accuracy(outlook, whole)
    outcome.details["forecast"] |= accuracy
    return outcome
