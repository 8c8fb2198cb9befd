"""Forecasts of real series: python benchmarks/forecasts.py scotland_camhs_monthly.csv bern_daily.csv

A forecast is made every quarter, from two years into each series on, and held against the months that followed.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from backtests import bern_visits, scottish_boards
from common import show

from slotwise.calibration.forecaster import Forecaster
from slotwise.calibration.inputs.inputs import read_inputs
from slotwise.commands.backtest.accuracy import ForecastRecord, months_ahead, whole_history
from slotwise.workdays.calendar import ONE_DAY, add_months, day

YEARLY_CUTS = {
    "Scotland": pd.date_range("2016-07-01", "2024-07-01", freq="12MS"),
    "Bern": pd.date_range("2016-01-01", "2022-01-01", freq="6MS"),
}


def ranges(job: tuple[str, pd.Series, str]) -> list[dict[str, object]]:
    data, series, workdays = job
    inputs = read_inputs("backtest", series.rename("count").reset_index(), None, {"workdays": workdays, "futures": 300})
    forecaster, rows = Forecaster(inputs.demand, day(series.index[-1])), []
    came = dict(zip(*whole_history(forecaster).whole_months(), strict=True))
    for start in pd.date_range(series.first_valid_index() + pd.DateOffset(years=2), series.index[-1], freq="QS"):
        horizon = inputs.calendar.between(day(start), add_months(start, 1))
        for said in months_ahead(forecaster(horizon)):
            if np.isfinite(actual := came.get(said.month, np.nan)):
                mean, low, high = said.referrals.mean, said.referrals.low, said.referrals.high
                measures = {"covered": low <= actual <= high, "error": abs(mean - actual), "width": high - low}
                rows.append({"data": data, "months ahead": said.lead, "actual": actual, **measures})
    return rows


def yearly(job: tuple[str, pd.Series, str]) -> list[dict[str, object]]:
    data, series, workdays = job
    inputs = read_inputs("backtest", series.rename("count").reset_index(), None, {"workdays": workdays})
    forecaster, rows = Forecaster(inputs.demand, day(series.index[-1])), []
    for cut in YEARLY_CUTS[data]:
        record, end = ForecastRecord(whole_history(forecaster)), add_months(cut, 12) - ONE_DAY
        record.add_year(forecaster(inputs.calendar.between(day(cut), end)))
        rows.append({"data": data, **vars(record.result()[1])})
    return rows


def digest(runs: pd.DataFrame) -> pd.Series:
    both = runs.dropna(subset="seasonal_naive_wape")
    return pd.Series(
        {
            "runs": len(runs),
            "median error, %": 100 * both.monthly_wape.median(),
            "of the same month last year, %": 100 * both.seasonal_naive_wape.median(),
            "lost to it": (both.monthly_wape > both.seasonal_naive_wape).sum(),
            "inside the 80% range, %": 100 * runs.months_covered.sum() / runs.months_scored.sum(),
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scotland")
    parser.add_argument("bern")
    files = parser.parse_args()
    jobs = [("Scotland", counts, "mon-fri") for counts in scottish_boards(files.scotland).values()]
    jobs.append(("Bern", bern_visits(files.bern), "mon-sun"))
    with ProcessPoolExecutor() as pool:
        years = pd.DataFrame(row for part in pool.map(yearly, jobs) for row in part)
        show("Twelve months at a time", years.groupby("data").apply(digest).reset_index())
        found = pool.map(ranges, jobs)
        rows = pd.DataFrame(row for part in found for row in part).groupby(["data", "months ahead"])
    table = {
        "forecasts": rows.size(),
        "inside the 80% range, %": 100 * rows.covered.mean(),
        "its width, %": 100 * rows.width.sum() / rows.actual.sum(),
        "error, %": 100 * rows.error.sum() / rows.actual.sum(),
    }
    show("By distance", pd.DataFrame(table).reset_index())


if __name__ == "__main__":
    main()
