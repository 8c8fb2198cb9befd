"""`fit` on real lists: python benchmarks/fitting.py scotland_camhs_list.csv england_rtt_list.csv

Each cut is fitted on the 13 censuses before it, and replayed for the 12 months after it. The last column is the
share of cuts at which the real list a year on lay in the 80% range that the doubt about the rates alone gives.
"""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd
from common import show

from slotwise.clinic.activity import export_before
from slotwise.clinic.inputs.inputs import read_inputs
from slotwise.common.limits import LEAST_REMOVAL
from slotwise.simulation.fitting import doubt_about, held_back
from slotwise.workdays.calendar import ONE_DAY, day

Z_80 = 1.2816


def trials(data: str, rows: pd.DataFrame, cuts: list[str]) -> list[dict[str, object]]:
    """Only cuts with 25 complete months, and 50 or more waiting in each."""
    demand, found = read_inputs("fit", rows, None, {}).demand, []
    assert demand.referrals.activity is not None
    real = export_before(demand, demand.referrals.activity, day("2099-01-01")).real
    complete = rows.dropna().set_index("month").waiting
    for cut in cuts:
        around = complete.reindex(
            pd.date_range(pd.Timestamp(cut) - pd.DateOffset(months=13), periods=25, freq="MS").astype(str)
        )
        if (around >= 50).all():
            trial, known = held_back(real, day(cut), 126), real.until(day(cut) - ONE_DAY)
            noise, backlog = doubt_about(known, trial.habits).removal, known.backlog(trial.first, trial.habits)
            rates = np.clip(trial.habits.removal + Z_80 * np.array([noise, -noise]), LEAST_REMOVAL, 0.5)
            low, high = (
                real.replay(
                    trial.first, backlog, trial.later, replace(trial.habits, removal=rate), np.array([126])
                ).sizes[-1]
                for rate in rates
            )
            errors = {
                "list": trial.list_error,
                "list, unchanged": trial.unchanged_list_error,
                "share": trial.within_error,
                "share, unchanged": trial.unchanged_within_error,
            }
            found.append({"data": data, **errors, "grade": trial.grade, "in range": low <= trial.sizes[-1] <= high})
    return found


def digest(cuts: pd.DataFrame) -> pd.Series:
    errors = 100 * cuts[["list", "list, unchanged", "share", "share, unchanged"]]
    lost = {f"lost on {name}": (cuts[name] > cuts[f"{name}, unchanged"]).sum() for name in ("list", "share")}
    grades = {grade: (cuts.grade == grade).sum() for grade in ("good", "rough", "poor")}
    worst = {f"worst {name}": errors[name].max() for name in ("list", "share")}
    return pd.Series(
        {"cuts": len(cuts), **errors.median(), **lost, **worst, **grades, "in range, %": 100 * cuts["in range"].mean()}
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scotland")
    parser.add_argument("england")
    files, found = parser.parse_args(), []
    for _, rows in pd.read_csv(files.scotland).groupby("board"):
        found += trials("Scotland", rows.drop_duplicates("month"), [f"{year}-07-01" for year in range(2015, 2025)])
    cuts = [f"{year}-{month}-01" for year in range(2017, 2023) for month in ("03", "09")]
    found += trials("England", pd.read_csv(files.england), cuts)
    show(
        "Median errors, in % of the list and points under 18 weeks",
        pd.DataFrame(found).groupby("data").apply(digest).reset_index(),
    )


if __name__ == "__main__":
    main()
