"""Year after year on real series: python benchmarks/backtests.py scotland_camhs_monthly.csv bern_daily.csv

Each run starts with an empty list and carries it over. A year's slots are the previous twelve months' referrals,
or 5% more, with 10% flex. The plan is made once a year, or also reviewed monthly with six weeks' notice.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd
from common import show

import slotwise
from slotwise.common.rounding import apportion

STRATEGIES = ["regular", "plan", "reviewed", "hindsight"]


@dataclass(frozen=True)
class Run:
    data: str
    name: str
    referrals: pd.Series  # by month or by day
    workdays: str
    cut: str
    years: int
    margin: float


def scottish_boards(path: str) -> dict[str, pd.Series]:
    rows = pd.read_csv(path).dropna(subset="Health board").drop_duplicates(["Health board", "Month"])
    rows.index = pd.to_datetime(rows.Month, format="%d/%m/%y").rename("month")
    return {name: own["Number of referrals received"].sort_index() for name, own in rows.groupby("Health board")}


def bern_visits(path: str) -> pd.Series:
    return pd.read_csv(path, sep=";", index_col="date", parse_dates=True).hosp_counts


def roster(run: Run) -> pd.DataFrame:
    years = []
    for year in range(run.years):
        start = pd.Timestamp(run.cut) + pd.DateOffset(years=year)
        before = run.referrals[: start - pd.Timedelta(days=1)]
        a_year = len(before[start - pd.DateOffset(years=1) :])
        days = pd.date_range(start, start + pd.DateOffset(years=1), inclusive="left")
        days = days if run.workdays == "mon-sun" else days[days.day_of_week < 5]
        total = round(before.dropna()[-a_year:].sum() * run.margin)  # an earlier month stands in for a missing one
        years.append(pd.DataFrame({"date": days, "regular": apportion(total, np.ones(len(days)))}))
    return pd.concat(years, ignore_index=True)


def trial(run: Run) -> dict[str, object]:
    history, slots = run.referrals.rename("count").reset_index(), roster(run)
    options = {"cut": run.cut, "years": run.years, "workdays": run.workdays, "review": "month", "notice": "6w"}
    result = slotwise.backtest(history, roster=slots, **options)
    lists = result.waiting_list.groupby("strategy").waiting
    longer = (lists.last() - lists.last()["regular"]) / (slots.regular.sum() / run.years)
    return {
        "data": run.data,
        "run": f"{run.name}, {run.cut[:7]}, {run.margin - 1:+.0%}",
        **lists.sum()[STRATEGIES],
        **longer.add_prefix("longer "),
        "patients": result.waits.patients[0],
    }


def digest(runs: pd.DataFrame, strategy: str) -> dict[str, object]:
    share, bern = runs[strategy] / runs.regular, runs.data == "Bern"
    return {
        "strategy": strategy,
        "runs": len(runs),
        "median waiting": f"{share.median():.3f}",
        "% of hindsight's gain": 100 * (runs.regular - runs[strategy]).sum() / (runs.regular - runs.hindsight).sum(),
        "last list less regular's, %": 100 * runs[f"longer {strategy}"].mean(),
        "lost": (share > 1).sum(),
        "worst": share.max(),
        "worst Bern": share[bern].max(),
        "worst loss, days a patient": ((runs[strategy] - runs.regular) / runs.patients).max(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scotland")
    parser.add_argument("bern")
    files = parser.parse_args()
    boards = {name: counts for name, counts in scottish_boards(files.scotland).items() if counts.mean() >= 100}
    runs = [
        Run("Scotland", name, counts, "mon-fri", cut, years, margin)
        for name, counts in boards.items()
        for cut, years in (("2015-04-01", 4), ("2021-04-01", 3))
        for margin in (1, 1.05)
    ] + [
        Run("Bern", "Bern", bern_visits(files.bern), "mon-sun", cut, years, margin)
        for cut, years in (("2016-01-01", 4), ("2019-01-01", 4), ("2016-07-01", 3))
        for margin in (1, 1.05)
    ]
    with ProcessPoolExecutor() as pool:
        found = pd.DataFrame(pool.map(trial, runs))
    shares = found[STRATEGIES[1:]].div(found.regular, axis=0)
    show("Waiting as a share of regular's", pd.concat([found.run, shares], axis=1))
    show("Over all runs", [digest(found, strategy) for strategy in STRATEGIES[1:]])


if __name__ == "__main__":
    main()
