"""Real clinics, ranked by what they would gain."""

from pathlib import Path

import pandas as pd

from slotwise.study.jobs.site_status import read_status
from slotwise.study.tables.frames import write_table

ABOUT = (
    "Ranked by calendar days of waiting saved over all patients, which is comparable between clinics with "
    "different classes. Gain is the share of the weighted wait removed. A solve knows every referral in advance, "
    "so it shows more gain than a plan would. A backtest shows what a plan would have gained in the past. For size, "
    "the gain is that of flexing the slots needed, which are left blank if the targets cannot be met. A site "
    "that is split into lists has their sums. A site that is tracked has no rank, and comes after the others, "
    "the furthest behind first."
)


def write_ranking(results: str, sites: list[str]) -> None:
    """Write the table of real clinics, ranked by the days of waiting that they would save."""
    table = pd.DataFrame([read_status(site) for site in sites])
    # The reason may quote a patient's row, so it stays in the log.
    table["problem"] = ("failed: see logs/site/" + table.folder + ".log").where(table.problem != "", "")
    table["wait_days_saved"] = table.wait_days_saved.astype(float)  # numbers, even if every clinic failed
    table = table.astype({"gap": float}).sort_values(["wait_days_saved", "gap"], ascending=False, kind="stable")
    table.insert(0, "rank", table.wait_days_saved.rank(ascending=False, method="min"))
    table["within_noise"] = table.within_noise.map({True: "yes", False: "no"})
    write_table(Path(results, "tables", "sites"), table, "Clinics by what they would gain", ABOUT)
    print(f"Ranked {table['rank'].count()} of {len(table)} clinics")
