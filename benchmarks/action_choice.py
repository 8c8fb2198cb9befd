"""The cost of the actions that `size` chooses, against exhaustive search. Fails if any is over 2% dearer.

Each case has four random actions to take or leave, and three months of extra clinics. The search tries every
combination, with each month's clinics in eighths, in order of cost and on the same futures.
"""

import itertools
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from common import show

import slotwise
from slotwise.calibration.actions.options import options_of, rows_taken
from slotwise.commands.shared.target_trials import TargetTrials
from slotwise.common.workers import in_processes
from slotwise.reading.actions.table import read_actions
from slotwise.reading.tables.options import ReadOptions

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from steered_clinic import Clinic

CASES, PARTS, MOST_DEARER = 24, 8, 0.02


def table_of(rng: np.random.Generator) -> list[dict[str, object]]:
    def month() -> str:
        return f"2027-{rng.integers(1, 7):02}"

    rows: list[dict[str, object]] = [
        {"type": "slots", "amount": f"{rng.integers(4, 14)}/week", "cost": f"{rng.integers(30, 90)}000/year"},
        {"type": "referrals", "amount": f"-{rng.integers(4, 14)}%", "cost": f"{rng.integers(20, 70)}000/year"},
        {"type": "validation", "amount": f"{rng.integers(5, 15)}%", "cost": f"{rng.integers(5, 30)}000"},
        {"type": "out-of-turn", "amount": "0%", "cost": f"{rng.integers(5, 30)}000"},
    ]
    first = int(rng.integers(2, 7))
    clinics = {"type": "slots", "amount": "200/month", "from": f"2027-{first:02}", "to": f"2027-{first + 2:02}"}
    return [
        *(row | {"from": month(), "decide": "whether"} for row in rows),
        clinics | {"cost": f"{rng.integers(120, 260)}/slot", "decide": "how much"},
    ]


def compare(seed: int) -> dict[str, object]:
    rng, export = np.random.default_rng(seed), Clinic(seed, 250).export
    table, size = table_of(rng), round(export.waiting.iloc[-1] * rng.uniform(0.6, 0.9))
    targets = [[size], ["92%@18w"], [f"{size} by 2027-09-30", "85%@18w"], ["95%@18w by 2027-10-31"]][seed % 4]
    result = slotwise.size(export, actions=table, list_target=targets, flex=0, futures=200)
    model, found = result._report.result.model, result.to_dict()["size"]
    trials, options = TargetTrials(model, 0.8), options_of(read_actions(table, ReadOptions()).rows, model, None)
    points = np.array(
        list(itertools.product(*([0, 1] if one.is_whole else np.linspace(0, 1, PARTS + 1) for one in options)))
    )
    costs, too_little = points @ [one.cost for one in options], set()
    for whole in itertools.product([0, 1], repeat=4):  # if all the clinics are not enough, no part of them is
        if not trials.suffice(rows_taken(options, np.array([*whole, 1, 1, 1]), model)):
            too_little.add(whole)
    enough = (
        costs[place]
        for place in np.argsort(costs)
        if tuple(points[place, :4]) not in too_little and trials.suffice(rows_taken(options, points[place], model))
    )
    chosen = np.nan if "lacking" in found else found["cost"]
    return {"targets": ", ".join(map(str, targets)), "chosen": chosen, "exhaustive": next(enough, np.nan)}


def main() -> None:
    table = pd.DataFrame(in_processes(compare, range(CASES)))
    show(
        "The cost of the actions chosen; blank where none suffice", table.assign(ratio=table.chosen / table.exhaustive)
    )
    if (table.chosen > (1 + MOST_DEARER) * table.exhaustive).any() or (
        table.chosen.isna() != table.exhaustive.isna()
    ).any():
        sys.exit("Over the limit.")


if __name__ == "__main__":
    main()
