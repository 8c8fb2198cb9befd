"""Reading one trust from two years of synthetic RTT extracts of full size, against a pandas loop that does the same.

It fails if the two disagree, or if slotwise is over its budget of time or memory.
"""

import json
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import run_module, show

MONTHS, ROWS, ROUNDS = 24, 183_417, 3
MOST_RATIO, MOST_MB = 1.5, 2000
TRUST = "R007"
BANDS = [*(f"Gt {week:02} To {week + 1:02} Weeks SUM 1" for week in range(104)), "Gt 104 Weeks SUM 1"]
PARTS = {
    "Part_1A": "Completed Pathways For Admitted Patients",
    "Part_1B": "Completed Pathways For Non-Admitted Patients",
    "Part_2": "Incomplete Pathways",
    "Part_2A": "Incomplete Pathways with DTA",
    "Part_3": "New RTT Periods - All Patients",
}
FUNCTIONS = 12  # for each provider and commissioner, of which the last is their total
COMMISSIONERS = 6


def one_extract() -> str:
    """A month's synthetic extract as text, with PERIOD in place of its month."""
    row, random = np.arange(ROWS), np.random.default_rng(0)
    function, part = row % FUNCTIONS, np.array(list(PARTS))[row // FUNCTIONS % len(PARTS)]
    commissioner, provider = np.divmod(row // (FUNCTIONS * len(PARTS)), COMMISSIONERS)[::-1]
    table = pd.DataFrame(
        {
            "Period": "PERIOD",
            "Provider Parent Org Code": [f"Q{n % 42:02}" for n in provider],
            "Provider Parent Name": [f"NHS SYNTHETIC REGION {n % 42} INTEGRATED CARE BOARD" for n in provider],
            "Provider Org Code": [f"R{n:03}" for n in provider],
            "Provider Org Name": [f"SYNTHETIC HOSPITALS {n}, NHS FOUNDATION TRUST" for n in provider],
            "Commissioner Parent Org Code": [f"Q{n:02}" for n in commissioner],
            "Commissioner Parent Name": [f"NHS SYNTHETIC REGION {n} INTEGRATED CARE BOARD" for n in commissioner],
            "Commissioner Org Code": [f"{n:02}X" for n in commissioner],
            "Commissioner Org Name": [f"NHS SYNTHETIC PLACE {n} (SUB ICB LOCATION)" for n in commissioner],
            "RTT Part Type": part,
            "RTT Part Description": [PARTS[one] for one in part],
            "Treatment Function Code": np.where(function == FUNCTIONS - 1, "C_999", [f"C_{100 + n}" for n in function]),
            "Treatment Function Name": np.where(function == FUNCTIONS - 1, "Total", [f"Service {n}" for n in function]),
        }
    )
    counts = random.poisson(6 * np.exp(-np.arange(len(BANDS)) / 12), (ROWS, len(BANDS)))
    totals = np.flatnonzero(function == FUNCTIONS - 1)
    counts[totals] = sum(counts[totals - back] for back in range(1, FUNCTIONS))
    bands = pd.DataFrame(counts, columns=BANDS).astype("Int64")
    bands[part == "Part_3"] = pd.NA
    ends = {"Total": bands.sum(axis=1, min_count=1), "Patients with unknown clock start date": ""}
    return pd.concat([table, bands], axis=1).assign(**ends, **{"Total All": counts.sum(axis=1)}).to_csv(index=False)


def with_pandas(folder: Path) -> list[float]:
    """The trust's referrals and those treated in all the months, its last list, and those on it within 18 weeks."""
    months = []
    for path in sorted(folder.glob("*.csv")):
        rows = pd.read_csv(path)
        rows = rows[(rows["Provider Org Code"] == TRUST) & (rows["Treatment Function Code"] != "C_999")]
        months.append(rows.groupby("RTT Part Type")[["Total All", *BANDS]].sum())
    whole, last = sum(month["Total All"] for month in months), months[-1].loc["Part_2"]
    return [whole["Part_3"], whole["Part_1A"] + whole["Part_1B"], last["Total All"], last[BANDS[:18]].sum()]


def with_slotwise(folder: Path) -> list[float]:
    """The same four figures."""
    from slotwise.reading.referrals import read_referrals
    from slotwise.reading.tables.options import ReadOptions

    referrals = read_referrals(folder, ReadOptions(where=(f"Provider Org Code={TRUST}",)))
    table = referrals.activity
    return [referrals.total, table.seen.sum(), table.waiting[0, -1], table.bands.counts[0, -1, :18].sum()]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, text = Path(name), one_extract()
        for month in pd.period_range("2024-02", periods=MONTHS, freq="M"):
            (folder / f"{month}.csv").write_text(text.replace("PERIOD", month.strftime("RTT-%B-%Y")))

        def run(way: str) -> tuple[float, float]:
            return run_module("extracts", [way, folder], Path(__file__).parent)

        pairs = [(run("slotwise"), run("pandas")) for _ in range(ROUNDS)]
        ours, theirs = (json.loads((folder / f".{way}").read_text()) for way in ("slotwise", "pandas"))
    ratio, megabytes = statistics.median(a[0] / b[0] for a, b in pairs), max(a[1] for a, _ in pairs)
    size = {"files": MONTHS, "MB each": len(text) / 1e6, "s": statistics.median(a[0] for a, _ in pairs)}
    show("One trust from the RTT extracts", [size | {"ratio to pandas": ratio, "MB": megabytes}])
    if ours != theirs:
        sys.exit(f"slotwise read {ours}, and pandas {theirs}.")
    if ratio > MOST_RATIO or megabytes > MOST_MB:
        sys.exit("Over the budget.")


if __name__ == "__main__" and len(sys.argv) == 1:
    main()
elif __name__ == "__main__":  # one way, in a process of its own, so that its memory can be measured
    way, folder = sys.argv[1], Path(sys.argv[2])
    figures = {"slotwise": with_slotwise, "pandas": with_pandas}[way](folder)
    (folder / f".{way}").write_text(json.dumps(list(map(float, figures))))
