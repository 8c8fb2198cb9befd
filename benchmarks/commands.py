"""Each whole command on synthetic files, against a pandas script that only reads the same file and counts it.

Fails if a command takes more times the script's time than its limit, or too much memory.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

import pandas as pd
from common import WITH_PANDAS, run_module, show

from slotwise.cli.starter import example_export, write_starter
from slotwise.study.synthetic.appointments import synthetic_appointments
from slotwise.study.synthetic.example import synthetic_referrals

ROWS, MOST_MB = 1_000_000, 1500
# Each run's limit is about twice its ratio on two cores, as a shared machine's speed varies by a third.
RUNS = {
    "fit synthetic_appointments.csv": 12,
    "plan synthetic_appointments.csv": 12,
    "size synthetic_appointments.csv --list-target 92%@18w": 24,
    "backtest synthetic_appointments.csv": 12,
    "plan synthetic_appointments.csv --timetable timetable.csv": 24,
    "size synthetic_appointments.csv --list-target 92%@18w --timetable timetable.csv": 60,
    "plan synthetic_hospital.csv --by specialty --budget 500": 36,
    "plan million_rows.csv": 24,
    "solve quarter_million.csv --capacity 225000": 18,
    "book synthetic_today.csv --today 2026-12-31 --capacity 4000 --history synthetic_history.csv": 10,
}


def write_copies(table: pd.DataFrame, path: Path) -> None:
    """As many clinics like it as make up the rows, each with its own ids."""
    copies = range(-(-ROWS // len(table)))
    whole = pd.concat(table.assign(referral_id=f"{n}-" + table.referral_id, site=f"Site {n % 5}") for n in copies)
    whole.to_csv(path, index=False)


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
    ratio, megabytes = seconds / statistics.median(plain), max(mb for _, mb in own)
    return {"run": line, "s": seconds, "x pandas": ratio, "limit": RUNS[line], "MB": megabytes}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(folder)
        run_module("slotwise", ["plan", "synthetic_appointments.csv", "--futures", 20], folder)  # to compile
        table = pd.DataFrame(measure(line, folder, repeats) for line in RUNS)
    show(f"Commands, the median of {repeats}", table)
    if (table["x pandas"] > table.limit).any() or (table.MB > MOST_MB).any():
        sys.exit("Over a limit.")


if __name__ == "__main__":
    main()
