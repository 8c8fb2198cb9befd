"""Real lists, knowing only the past: python benchmarks/real_lists.py FOLDER

FOLDER has the files that panels.py names. At each cut, `plan` is given the rows before it, and its list with no change
is held against what followed. Fails if an aim of docs/fitting.md is missed.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from common import show
from panels import PANELS, Cut, cuts

import slotwise

MOST_AGAINST_UNCHANGED, COVERED, MOST_BIAS = 1.05, (75, 85), 2
MOST_FOR_ENGLAND = 3.5


def measures(name: str, real: pd.Series, ahead: pd.DataFrame, column: str, is_relative: bool) -> dict[str, float]:
    was, went = real.iloc[0], real.to_numpy()[1:]
    mean, low, high = (ahead[f"{column}{end}"].to_numpy() for end in ("", "_low", "_high"))
    scale = went if is_relative else 1
    return {
        name: 100 * np.mean(np.abs(mean - went) / scale),
        f"{name}, unchanged": 100 * np.mean(np.abs(was - went) / scale),
        f"{name}, in range": 100 * np.mean((low <= went) & (went <= high)),
    }


def errors_at(cut: Cut) -> dict[str, object]:
    panel, real = cut.panel, cut.followed
    # These two answer the questions that a run of rising or empty months would bring.
    answers = {
        "counts": "new",
        "as_of": str(pd.Period(real[panel.period].iloc[0], panel.period[0].upper()).end_time.date()),
    }
    result = slotwise.plan(cut.past, flex=0, futures=200, list_target=f"92%@{panel.wait}", **answers)
    assert result.trajectory is not None
    step = 3 if panel.period == "quarter" else 1
    months = result.trajectory.query("scenario == 'no_change'")[: step * panel.ahead]
    ahead, added = months[step - 1 :: step], real.seen[1:].sum() + real.waiting.iloc[-1] - real.waiting.iloc[0]
    return {
        "panel": panel.name,
        "grade": result.to_dict()["fit"]["grade"],
        **measures("size", real.waiting, ahead, "waiting", is_relative=True),
        **measures("share", real[list(panel.under)].sum(axis=1) / real.waiting, ahead, "within_target", False),
        "net additions": 100 * ((months.referrals - months.removed).sum() / max(added, 1) - 1),
    }


def digest(rows: pd.DataFrame) -> pd.Series:
    found = {"cuts": len(rows)}
    for name in ("size", "share"):
        error, unchanged = rows[name], rows[f"{name}, unchanged"]
        found |= {name: error.median(), f"{name}, unchanged": unchanged.median(), f"{name}, worst": error.max()}
        found |= {f"{name}, lost": (error > unchanged).sum(), f"{name}, in range": rows[f"{name}, in range"].mean()}
    added = rows["net additions"]
    return pd.Series(found | {"net additions": added.abs().median(), "net additions, bias": added.median()})


def missed_aims(panel: str, found: pd.Series) -> list[str]:
    aims = {
        "the error in size": found["size"] <= MOST_AGAINST_UNCHANGED * found["size, unchanged"],
        "the ranges": COVERED[0] <= found["size, in range"] <= COVERED[1],
        "the bias in net additions": abs(found["net additions, bias"]) < MOST_BIAS,
        "the share": panel != "English trusts" or found["share"] <= found["share, unchanged"],
        "the error in the total": panel != "England's total" or found["size"] <= MOST_FOR_ENGLAND,
    }
    return [f"{panel}: {name}" for name, is_met in aims.items() if not is_met]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--half", type=int, choices=(1, 2), default=2)
    parser.add_argument("--cuts", type=int, default=100, help="the most for each panel")
    given = parser.parse_args()
    chosen = [cut for panel in PANELS for cut in cuts(panel, given.folder, given.half, given.cuts)]
    with ProcessPoolExecutor() as pool:
        errors = pd.DataFrame(pool.map(errors_at, chosen, chunksize=4))
    title, by_panel = "Median errors, in % and in points", errors.groupby("panel", sort=False).apply(digest)
    show(title, by_panel.reset_index())
    show(f"{title}, by the grade given at the cut", errors.groupby("grade").apply(digest).reset_index())
    if missed := [aim for panel, found in by_panel.iterrows() for aim in missed_aims(str(panel), found)]:
        sys.exit(f"Aims missed. {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
