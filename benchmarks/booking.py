"""A day's booking into a diary of 50,000 against a `plan`, and the foresight study against the default one.

python benchmarks/booking.py [day] [study] [--cores N]
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import run_module, scenario, show

import slotwise
from slotwise.study.bundle import BUNDLE
from slotwise.study.synthetic.earlier_years import draw_earlier_years

ENTRIES, SLOTS_A_YEAR, PAIRS = 50_000, 18_468, 3
NOTICE = ["semi_urgent=1w", "routine=3w"]


def synthetic_files(folder: Path) -> str:
    """MED's history as counts, a diary of its latest referrals, and one more day's. Returns that day."""
    med = scenario("MED_H_H")
    dates, counts = draw_earlier_years(med, years=3, drift=0, replication=1)
    history = pd.DataFrame(dict(zip(med.classes, counts.astype(int), strict=True)), index=pd.Index(dates, name="date"))
    rows = history.stack().pipe(lambda cells: cells.index.repeat(cells)).to_frame(False, ["referral_date", "priority"])
    rows.insert(0, "id", [f"R{number}" for number in range(len(rows))])
    today = rows.referral_date.max()
    history[history.index < today].to_csv(folder / "history.csv")
    rows[rows.referral_date == today].to_csv(folder / "new.csv", index=False)
    # All are still to be seen, which is the most work that a diary of this size can be.
    earlier = rows[rows.referral_date < today].tail(ENTRIES)
    slotwise.book(earlier, today=earlier.referral_date.max().date(), capacity=SLOTS_A_YEAR, diary=folder / "full.csv")
    return str(today.date())


def a_day() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, pairs = Path(name), []
        book = [
            "book",
            "new.csv",
            "--today",
            synthetic_files(folder),
            "--diary",
            "diary.csv",
            "--history",
            "history.csv",
        ]
        book += [word for notice in NOTICE for word in ("--patient-notice", notice)]
        for _ in range(1 + PAIRS):  # alternating, as a machine's speed drifts; the first pair compiles
            shutil.copy(folder / "full.csv", folder / "diary.csv")
            commands = book, ["plan", "history.csv"]
            pairs.append([run_module("slotwise", [*line, "--capacity", SLOTS_A_YEAR], folder)[0] for line in commands])
    table = pd.DataFrame(pairs[1:], columns=["book, s", "plan, s"]).assign(ratio=np.divide(*np.transpose(pairs[1:])))
    show(f"A day into a diary of {ENTRIES:,}", table.agg(["median", "min", "max"]).reset_index(names=""))


def the_study(cores: int) -> None:
    found = []
    for arguments in ([], ["--configfile", BUNDLE / "config" / "foresight.yaml"]):
        with tempfile.TemporaryDirectory() as name:
            found.append(run_module("slotwise", ["study", "--cores", cores, *arguments], Path(name)))
    table = pd.DataFrame(found, pd.Index(["default", "foresight"], name="study"), ["s", "largest process, MB"])
    show("The foresight study", table.assign(ratio=table.s / table.s.iloc[0]).reset_index())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["day", "study"])
    parser.add_argument("--cores", type=int, default=8)
    asked = parser.parse_args()
    if "day" in asked.parts:
        a_day()
    if "study" in asked.parts:
        the_study(asked.cores)


if __name__ == "__main__":
    main()
