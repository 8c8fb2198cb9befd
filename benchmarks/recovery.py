"""Three years of `size`, and `track`, against a one-year `size`. Fails if one is over its limit."""

import statistics
import sys
import tempfile
from pathlib import Path

import pandas as pd
from common import run_module, show

from slotwise.cli.starter import write_starter

ROUNDS, MOST_MB = 3, 1000
EXPORT = "synthetic_appointments.csv"
ONE_YEAR = ["size", EXPORT, "--list-target", "92%@18w"]
THREE_YEARS = ["size", EXPORT, "--list-target", "92%@18w by 2027-09-30", "--end", "2029-12-31"]
FIVE = """action,type,amount,from,cost,decide
New consultant,slots,15/week,2027-04-01,120000/year,whether
Weekend clinics,slots,40/week,2027-02-01,250/slot,how much
Check the list,validation,8%,2027-05-17,5000,whether
Advice to referrers,referrals,-10%,2027-07-01,40000/year,whether
Text reminders,no-shows,2%,2027-04-01,3000/year,whether
"""
RUNS = {  # each with its limit, in times the one-year `size`
    "three years, five optional actions": ([*THREE_YEARS, "--actions", "five.csv"], 5),
    "three years, phased, with reviews": ([*THREE_YEARS, "--review", "quarter"], 5),
    "track, with a year left": (["track", EXPORT, "--plan", "july"], 1),
}


def measure(name: str, folder: Path) -> dict[str, object]:
    """The two take turns, as a machine's speed drifts."""
    line, limit = RUNS[name]
    pairs = [(run_module("slotwise", line, folder), run_module("slotwise", ONE_YEAR, folder)) for _ in range(ROUNDS)]
    return {
        "run": name,
        "s": statistics.median(own[0] for own, _ in pairs),
        "ratio": statistics.median(own[0] / usual[0] for own, usual in pairs),
        "limit": limit,
        "MB": max(own[1] for own, _ in pairs),
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_starter(folder)
        (folder / "five.csv").write_text(FIVE)
        run_module("slotwise", [*ONE_YEAR, "--as-of", "2026-06-30", "--end", "2027-12-31", "--out", "july"], folder)
        table = pd.DataFrame(measure(run, folder) for run in RUNS)
    show(f"Sizing and tracking against a one-year size, the median of {ROUNDS}", table)
    if (table.ratio > table.limit).any() or (table.MB > MOST_MB).any():
        sys.exit("Over the limit.")


if __name__ == "__main__":
    main()
