"""A day's booking into a diary of 50,000 against pandas reading it, and the foresight study against the default one.

python benchmarks/booking.py [day] [study] [--cores N]
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import pandas as pd
from common import WITH_PANDAS, run_module, scenario, show

from slotwise.study.bundle import BUNDLE
from slotwise.study.synthetic.earlier_years import draw_earlier_years

ENTRIES, SLOTS_A_YEAR, PAIRS = 50_000, 18_468, 7
NOTICE = ["semi_urgent=1w", "routine=3w"]


def synthetic_files(folder: Path) -> tuple[str, str]:
    """MED's history as counts, its latest referrals, and one more day's. Returns the last two days."""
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
    earlier.to_csv(folder / "earlier.csv", index=False)
    return str(earlier.referral_date.max().date()), str(today.date())


def a_day() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, seconds = Path(name), []
        day_before, today = synthetic_files(folder)
        (folder / "with_pandas.py").write_text(WITH_PANDAS)
        slots = ["--capacity", SLOTS_A_YEAR]
        run_module("slotwise", ["book", "earlier.csv", "--today", day_before, "--diary", "full.csv", *slots], folder)
        book = ["book", "new.csv", "--today", today, "--diary", "diary.csv", "--history", "history.csv", *slots]
        book += [word for notice in NOTICE for word in ("--patient-notice", notice)]
        for _ in range(1 + PAIRS):  # alternating, as a machine's speed drifts; the first pair compiles
            shutil.copy(folder / "full.csv", folder / "diary.csv")
            own, plain = run_module("slotwise", book, folder), run_module("with_pandas", ["full.csv"], folder)
            seconds.append((own[0], plain[0], own[0] / plain[0]))
    table = pd.DataFrame(seconds[1:], columns=["s", "pandas, s", "x pandas"])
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
