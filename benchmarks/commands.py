"""Each whole command on synthetic files, against a pandas script that only reads the same file and counts it."""

import argparse
import statistics
import tempfile
from pathlib import Path

from common import run_module, show
from exports import write_copies

from slotwise.cli.starter import example_export, write_starter
from slotwise.study.synthetic.appointments import synthetic_appointments
from slotwise.study.synthetic.example import synthetic_referrals

WITH_PANDAS = """
import sys
import pandas as pd
rows = pd.read_csv(sys.argv[1], parse_dates=["referral_date"])
rows.groupby([rows.referral_date.dt.to_period("M"), "priority"]).size().to_csv("counts.csv")
"""
RUNS = [
    "fit synthetic_appointments.csv",
    "plan synthetic_appointments.csv",
    "size synthetic_appointments.csv --list-target 92%@18w",
    "backtest synthetic_appointments.csv",
    "plan synthetic_appointments.csv --timetable timetable.csv",
    "plan synthetic_hospital.csv --by specialty --budget 500",
    "plan million_rows.csv",
    "solve quarter_million.csv --capacity 225000",
    "book synthetic_today.csv --today 2026-12-31 --capacity 4000 --history synthetic_history.csv",
]


def write_files(folder: Path) -> None:
    write_starter(folder)
    (folder / "with_pandas.py").write_text(WITH_PANDAS)
    write_copies(synthetic_appointments(example_export()), folder / "million_rows.csv")
    synthetic_referrals(2026, 250_000).to_csv(folder / "quarter_million.csv", index=False)


def measure(line: str, folder: Path, repeats: int) -> dict[str, object]:
    """The two take turns, as a machine's speed drifts. Each try writes to a folder of its own."""
    own, plain = [], []
    for n in range(repeats):
        own.append(run_module("slotwise", [*line.split(), "--out", f"{line.split()[0]}-{n}"], folder))
        plain.append(run_module("with_pandas", [line.split()[1]], folder)[0])
    seconds = statistics.median(one for one, _ in own)
    return {"run": line, "s": seconds, "x pandas": seconds / statistics.median(plain), "MB": max(mb for _, mb in own)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(folder)
        run_module("slotwise", ["plan", "synthetic_appointments.csv", "--futures", 20], folder)  # to compile
        show(f"Commands, the median of {repeats}", [measure(line, folder, repeats) for line in RUNS])


if __name__ == "__main__":
    main()
