"""Forecasts of real series: python benchmarks/forecasts.py scotland_camhs_monthly.csv bern_daily.csv

A forecast is made every quarter, from two years into each series on, and held against the months that followed.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from backtests import bern_visits, scottish_boards
from common import show

from slotwise.clinic.accuracy import months_ahead, whole_history
from slotwise.clinic.clinic import read_clinic
from slotwise.clinic.demand import Forecaster
from slotwise.clinic.horizons import horizon_between
from slotwise.workdays.calendar import add_months, day


def ranges(job: tuple[str, pd.Series, str]) -> list[dict[str, object]]:
    data, series, workdays = job
    clinic = read_clinic("backtest", series.rename("count").reset_index(), None, {"workdays": workdays, "futures": 300})
    forecaster, rows = Forecaster(clinic, day(series.index[-1])), []
    came = dict(zip(*whole_history(forecaster).whole_months(), strict=True))
    for start in pd.date_range(series.first_valid_index() + pd.DateOffset(years=2), series.index[-1], freq="QS"):
        horizon = horizon_between(clinic, day(start), add_months(start, 1))
        for said in months_ahead(forecaster(horizon, np.zeros((1, 1)))):
            if np.isfinite(actual := came.get(said.month, np.nan)):
                mean, low, high = said.referrals.mean, said.referrals.low, said.referrals.high
                measures = {"covered": low <= actual <= high, "error": abs(mean - actual), "width": high - low}
                rows.append({"data": data, "months ahead": said.lead, "actual": actual, **measures})
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scotland")
    parser.add_argument("bern")
    files = parser.parse_args()
    jobs = [("Scotland", counts, "mon-fri") for counts in scottish_boards(files.scotland).values()]
    with ProcessPoolExecutor() as pool:
        found = pool.map(ranges, [("Bern", bern_visits(files.bern), "mon-sun"), *jobs])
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
