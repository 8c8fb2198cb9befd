"""Plans of five and of twenty actions over three years, against a one-year `plan`. Fails if one is over its limit."""

import statistics
import sys
import tempfile
from pathlib import Path

import pandas as pd
from common import run_module, show

from slotwise.cli.starter import write_starter

ROUNDS, MOST_MB = 3, 1000
ONE_YEAR = ["plan", "synthetic_appointments.csv"]
LIMITS = {"actions.csv": 4, "twenty.csv": 10}  # times the one-year plan
KINDS = [
    ("slots", "5/week", "200/slot"),
    ("referrals", "-2%", "10000/year"),
    ("validation", "3%", "4000"),
    ("follow-up slots", "20/month", "100/slot"),
    ("no-shows", "3%", "2000/year"),
]


def twenty_actions() -> pd.DataFrame:
    """Actions of five kinds, of which one starts in each of twenty months."""
    months = pd.period_range("2027-02", periods=20, freq="M").astype(str)
    return pd.DataFrame(KINDS * 4, columns=["type", "amount", "cost"]).assign(**{"from": months})


def measure(actions: str, folder: Path) -> dict[str, object]:
    """The two take turns, as a machine's speed drifts."""
    line = [*ONE_YEAR, "--actions", actions, "--end", "2029-12-31", "--out", "planned"]
    pairs = [(run_module("slotwise", line, folder), run_module("slotwise", ONE_YEAR, folder)) for _ in range(ROUNDS)]
    return {
        "actions": actions,
        "s": statistics.median(own[0] for own, _ in pairs),
        "ratio": statistics.median(own[0] / usual[0] for own, usual in pairs),
        "limit": LIMITS[actions],
        "MB": max(own[1] for own, _ in pairs),
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_starter(folder)
        twenty_actions().to_csv(folder / "twenty.csv", index=False)
        run_module("slotwise", [*ONE_YEAR, "--futures", 20], folder)  # to compile
        table = pd.DataFrame(measure(actions, folder) for actions in LIMITS)
    show(f"Three years of actions against a one-year plan, the median of {ROUNDS}", table)
    if (table.ratio > table.limit).any() or (table.MB > MOST_MB).any():
        sys.exit("Over the limit.")


if __name__ == "__main__":
    main()
