"""The whole commands on synthetic clinics, against each other and against the first release: time and memory."""

import argparse
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from common import released_source, run_module, show
from sessions import timetable

from slotwise.study.synthetic.example import synthetic_referrals
from slotwise.study.synthetic.export import synthetic_export

MED = {"urgent": 1865, "soon": 5016, "routine": 15333}
TARGETS = "--target urgent=95%@1w --target routine=92%@6w"


@dataclass(frozen=True)
class Run:
    name: str
    command: str
    against: str | None = None  # another run's name; by default, the same command in the first release


RUNS = [
    Run("solve, 250,000 rows of CSV", "solve large.csv --capacity 225000"),
    Run("solve, 250,000 rows of Excel", "solve large.xlsx --capacity 225000"),
    Run("solve", "solve year.csv --capacity 18468"),
    Run("plan", f"plan history.csv --capacity 18468 {TARGETS}"),
    Run("size", f"size history.csv {TARGETS}"),
    Run("four reviewed years", f"backtest history.csv --capacity 22000 --years 4 --review month {TARGETS}", "plan"),
    Run("solve, 30 sessions", "solve year.csv --timetable timetable.csv", "solve"),
    Run("plan, 30 sessions", f"plan history.csv --timetable timetable.csv {TARGETS}", "plan"),
    Run("plan, an export's counts", "plan counts.csv --capacity 18468", "plan"),
    Run("plan, an export of 100,000", "plan export.csv", "plan, an export's counts"),
]


def write_files(folder: Path) -> None:
    large = synthetic_referrals(2026, 250_000).assign(source="GP", specialty="Medicine", age=50)
    large.to_csv(folder / "large.csv", index=False)
    large.to_excel(folder / "large.xlsx", index=False)
    years = [synthetic_referrals(year, sum(MED.values()), MED) for year in range(2020, 2027)]
    years[-1].to_csv(folder / "year.csv", index=False)
    pd.concat(years).to_csv(folder / "history.csv", index=False)
    timetable(18_468, 30).to_csv(folder / "timetable.csv", index=False)
    export = synthetic_export(pd.concat(synthetic_referrals(year, 20_000) for year in range(2022, 2027)), 71, 0.03, 0.4)
    export.to_csv(folder / "export.csv", index=False)
    export.groupby(["referral_date", "priority"]).size().rename("count").to_csv(folder / "counts.csv")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats, seconds, rows = parser.parse_args().repeats, {}, []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(folder)
        released = released_source(folder)
        for source in (None, released):  # so that neither is charged for compiling
            run_module("slotwise", ["plan", "counts.csv", "--capacity", 18_468, "--futures", 20], folder, source)
        for run in RUNS:
            # Alternating, as a machine's speed drifts.
            sources = [None] if run.against else [None, released]
            tries = [
                [run_module("slotwise", run.command.split(), folder, source) for source in sources]
                for _ in range(repeats)
            ]
            seconds[run.name] = statistics.median(own[0][0] for own in tries)
            other = seconds[run.against] if run.against else statistics.median(own[1][0] for own in tries)
            against = {"against": run.against or "the first release", "ratio": seconds[run.name] / other}
            rows.append(
                {"run": run.name, "s": seconds[run.name], "MB": round(max(own[0][1] for own in tries)), **against}
            )
    show(f"Commands, the median of {repeats}", rows)


if __name__ == "__main__":
    main()
