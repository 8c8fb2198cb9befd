"""The months before the horizon as the file shows them, in the columns of a trajectory."""

import numpy as np
import pandas as pd

from slotwise.calibration.fitting.census import Census
from slotwise.calibration.fitting.list_history import ListHistory
from slotwise.commands.shared.run_result import RunResult
from slotwise.core.targets import Wait
from slotwise.workdays.calendar import ONE_DAY

MONTHS_SHOWN = 12
A_YEAR = (364, 365)  # in days, as bands in weeks and in months have it


def _counted(census: Census, wait: Wait) -> dict[str, float]:
    under_a_year = np.fmax.reduce(
        [census.share_under(days) for days in A_YEAR[: 1 if census.by_date is not None else 2]]
    )
    return {
        "waiting": census.size,
        "within_target": census.share_under(wait.usual_days),
        "over_52_weeks": census.size * (1 - under_a_year) if census.size else 0,
    }


def recorded_months(known: ListHistory, wait: Wait) -> pd.DataFrame:
    """The record's whole months. Removals are what the other flows leave unexplained."""
    days = pd.date_range(known.start, periods=len(known.seen))
    by_month = pd.DataFrame({"referrals": known.referred.sum(axis=0), "seen": known.seen}, days).resample("MS")
    frame = by_month.sum()[by_month.size() == by_month.size().index.days_in_month]
    at_month_ends = {
        pd.Timestamp(census.date.astype("M8[M]")): _counted(census, wait)
        for census in known.censuses
        if (census.date + ONE_DAY).astype("M8[M]") > census.date.astype("M8[M]")
    }
    columns = ["waiting", "within_target", "over_52_weeks"]
    frame = frame.join(
        pd.DataFrame(list(at_month_ends.values()), pd.DatetimeIndex(list(at_month_ends)), columns, float)
    )
    frame["removed"] = frame.referrals - frame.seen - frame.waiting.diff()
    # An export's first months lack the people who were referred before it.
    return frame[frame.index >= known.start + known.warm_up * ONE_DAY]


def actual_months(result: RunResult) -> pd.DataFrame:
    """The last whole months before the horizon, by month. What the file does not show is NaN or has no column."""
    assert result.forecast and result.outlook
    if fit := result.clinic.fit:
        frame = recorded_months(fit.model.known, result.outlook.plan.wait)
    else:
        frame = result.forecast.months.set_index("month").history.dropna().to_frame("referrals")
    return frame.tail(MONTHS_SHOWN).rename_axis("month")


def real_and_modelled(result: RunResult) -> tuple[np.datetime64, float, float] | None:
    """The last day of a back-test on which the real list is known, that list, and the model's with no change."""
    horizon, usual = result.horizon, result.comparison.baseline
    if not (known := [census for census in result.real_list if census.date <= horizon.end]):
        return None
    last = known[-1]
    working_day = max(int(np.searchsorted(horizon.dates, last.date, side="right")) - 1, 0)
    modelled = usual.totals.still_waiting.mean if last.date == horizon.end else usual.whole_list.mean[working_day]
    return last.date, last.size, float(modelled)
