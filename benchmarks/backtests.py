"""Back-tests on real series: python benchmarks/backtests.py scotland_camhs_monthly.csv bern_daily.csv

Every board of the first file and the one series of the second, cut at several dates, with default settings.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import pandas as pd
from common import show

import slotwise

METHODS = ("smooth", "line", "last-year")


def trial(job: tuple[str, str, str, str, dict[str, Any]]) -> dict[str, Any] | None:
    data, path, cut, method, options = job
    try:
        result = slotwise.backtest(path, cut=cut, forecast=method, **options)
    except slotwise.SlotwiseError as error:
        print(f"Left out: {options.get('where', data)} at {cut}, {method}: {error}")
        return None
    forecast, z = result.to_dict()["forecast"], result.summary.weighted_access_days
    return {
        "data": data,
        "cut": cut,
        "method": method,
        "error": forecast["monthly_wape"],
        "naive": forecast["seasonal_naive_wape"],
        "covered": forecast["months_covered"],
        "months": forecast["months_scored"],
        "plan": z["plan"] / z["regular"] if z["regular"] else 1,
        "hindsight": z["hindsight"] / z["regular"] if z["regular"] else 1,
    }


def digest(runs: pd.DataFrame) -> pd.Series:
    both = runs.dropna(subset="naive")
    return pd.Series(
        {
            "runs": len(runs),
            "error %": round(100 * both.error.median(), 1),
            "last year's error %": round(100 * both.naive.median(), 1),
            "forecast lost": (both.error > both.naive).sum(),
            "coverage %": round(100 * runs.covered.sum() / runs.months.sum()),
            "plan Z %": round(100 * runs.plan.median()),
            "hindsight Z %": round(100 * runs.hindsight.median()),
            "plan won": (runs.plan < 1).sum(),
            "plan lost": (runs.plan > 1).sum(),
            "worst plan Z %": round(100 * runs.plan.max()),
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scotland")
    parser.add_argument("bern")
    parser.add_argument("--methods", nargs="+", default=METHODS)
    files = parser.parse_args()
    boards = pd.read_csv(files.scotland)["Health board"].dropna().unique()
    count = {"count_column": "Number of referrals received"}
    series = [
        ("Scotland", files.scotland, f"{year}-07-01", count | {"where": f"Health board={board}"})
        for board in boards
        for year in range(2016, 2025)
    ] + [
        ("Bern", files.bern, cut, {"count_column": "hosp_counts", "workdays": "mon-sun"})
        for cut in pd.date_range("2016-01-01", "2022-01-01", freq="6MS").strftime("%Y-%m-%d")
    ]
    jobs = [(data, path, cut, method, options) for method in files.methods for data, path, cut, options in series]
    with ProcessPoolExecutor() as pool:
        runs = pd.DataFrame(filter(None, pool.map(trial, jobs)))
    show("By method", runs.groupby(["data", "method"], sort=False).apply(digest).reset_index())
    default = runs[runs.method == files.methods[0]]
    show("The first method by year of cut", default.groupby(["data", default.cut.str[:4]]).apply(digest).reset_index())


if __name__ == "__main__":
    main()
