"""Every hospital of a real file, by specialty: what is answered, what a budget gains, and whether totals' ranges hold.

python benchmarks/hospitals.py FILE    # columns: trust, specialty, month, referrals, seen, waiting, and bands
"""

import re
import sys
import tempfile
from collections import Counter

import numpy as np
import pandas as pd
from common import show

import slotwise
from slotwise.commands.lists.total import joined

OPTIONS = {"by": "specialty", "futures": 50}
BUDGET = 0.05  # of a year's patients seen
MONTHS_HELD_BACK, FEWEST_LISTS = 4, 8


def shared_out(rows: pd.DataFrame) -> tuple[dict[str, float], list[str]]:
    """A hospital's figures, and the reasons for its lists that were refused."""
    lists = rows[rows.specialty != "Total"]
    budget = round(BUDGET * lists.seen.sum() * 12 / rows.month.nunique())
    with tempfile.TemporaryDirectory() as folder:
        result = slotwise.plan(rows, budget=budget, out=folder, **OPTIONS)
    assert set(result) | set(result.refused) == set(lists.specialty)
    ways = result.to_dict()["budget"]
    figures = {
        "answered": len(result),
        "not in the total": len(result) - result.table["rank"].count(),
        "poor": (result.table.grade == "poor").sum(),
        "untested": (result.table.grade == "untested").sum(),
        "proven": ways["proven"],
        **{way: ways[way]["gain"] for way in ("pro_rata", "most_in_time", "worst_first")},
    }
    return figures, [re.split(r"\.\s", reason)[0] for reason in result.refused.values()]


def ranges_held(rows: pd.DataFrame) -> dict[str, float]:
    """Knowing all but the last months: is the real total inside the 80% range?"""
    months = sorted(rows.month.unique())
    past, end = rows[rows.month < months[-MONTHS_HELD_BACK]], pd.Period(months[-1], "M").end_time.date()
    result = slotwise.plan(past, flex=0, end=end, **OPTIONS)
    real = rows[rows.month == months[-1]].set_index("specialty").waiting.rename("real")
    table = result.table.dropna(subset="rank").join(real, on="list", how="inner")
    ends = [table[f"waiting_at_end{end}"].to_numpy() for end in ("", "_low", "_high")]
    correlations = {"independent": 0, "as measured": result.to_dict()["total"]["correlation"], "added": 1}
    totals = {name: joined(*ends, correlation) for name, correlation in correlations.items()}
    return {
        "each list": table.real.between(*ends[1:]).mean(),
        **{name: total.low <= table.real.sum() <= total.high for name, total in totals.items()},
    }


def main() -> None:
    hospitals = [rows for _, rows in pd.read_csv(sys.argv[1]).groupby("trust")]
    figures, reasons = zip(*map(shared_out, hospitals), strict=True)
    table = pd.DataFrame(figures)
    show(f"{len(table)} hospitals", table.loc[:, :"proven"].sum().to_frame().T)
    refused = Counter(reason for own in reasons for reason in own)
    show("Lists refused", [{"reason": reason, "lists": count} for reason, count in refused.most_common()])
    gaining = table[table.pro_rata > 0]
    over = {
        way: np.percentile(gaining[way] / gaining.pro_rata - 1, [25, 50, 75]) for way in ("most_in_time", "worst_first")
    }
    show(f"Gain over pro rata in {len(gaining)} hospitals", pd.DataFrame({"percentile": [25, 50, 75], **over}))
    held = pd.DataFrame(ranges_held(rows) for rows in hospitals if rows.specialty.nunique() > FEWEST_LISTS)
    show(f"Inside the 80% range, in {len(held)} hospitals", held.mean().to_frame().T)


if __name__ == "__main__":
    main()
