"""Whether plans sized at 80% meet their targets on simulated clinics, and how often `track` asks for a change.

Each clinic is run patient by patient on the plan's slots. Fails if a figure is outside its limits.
"""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from common import show

import slotwise
from slotwise.common.workers import in_processes

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from steered_clinic import Clinic

QUARTERS, END, FUTURES = 6, "2028-06-30", 200
MOST_DRIFT = 0.04  # a month, which is 9% in the next year's total
MET, MOST_CHANGES = (0.72, 0.9), 0.25
STEADY_CLINICS = 40


class Way(NamedTuple):
    name: str
    review: str | None
    is_tracked: bool
    is_steady: bool = False  # its demand stops wandering once the plan is made, so any change chases noise


WAYS = [
    Way("sized once", None, False),
    Way("sized for reviews, and tracked", "quarter", True),
    Way("steady demand: sized once, and tracked", None, True, True),
    Way("steady demand: sized for reviews, and tracked", "quarter", True, True),
]


def clinic_and_target(seed: int) -> tuple[Clinic, str]:
    """A clinic of 100 to 1,000 referrals a month, whose demand is steady or wanders. Half must cut the list by 40%."""
    rng = np.random.default_rng([seed, 1])
    clinic = Clinic(
        seed,
        referrals=100 * 10 ** rng.random(),
        months=rng.uniform(4.5, 8),
        removal=rng.uniform(0, 0.03),
        out_of_turn=rng.uniform(0, 0.4),
        drift=rng.uniform(0, MOST_DRIFT),
    )
    return clinic, str(round(0.6 * len(clinic.waiting))) if seed % 2 else "92%@18w"


def play(trial: tuple[Way, int]) -> dict[str, object]:
    way, seed = trial
    clinic, target = clinic_and_target(seed)
    clinic.drift *= not way.is_steady
    changes = 0
    with tempfile.TemporaryDirectory() as name:
        folders = [Path(name, str(quarter)) for quarter in range(QUARTERS)]
        result = slotwise.size(
            clinic.export, list_target=target, end=END, flex=0, futures=FUTURES, out=folders[0], review=way.review
        )
        for earlier, folder in zip(folders, folders[1:], strict=False):
            clinic.follow(result)
            if way.is_tracked:
                result = slotwise.track(clinic.export, plan=earlier, out=folder)
                changes += result.tracking["slots_change"] != 0
        clinic.follow(result)
    months = clinic.export.tail(3 * QUARTERS)
    return {
        "way": way.name,
        "demand": "steadier" if clinic.drift < MOST_DRIFT / 2 else "less steady",
        "met": clinic.within_18_weeks >= 0.92 if "%" in target else len(clinic.waiting) <= int(target),
        "quarters with a change": changes / (QUARTERS - 1) if way.is_tracked else np.nan,
        "seen for each referral": months.seen.sum() / months.referrals.sum(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clinics", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=1000, help="Those under 1000 were used to choose constants.")
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.clinics)
    trials = [(way, seed) for way in WAYS for seed in seeds[: STEADY_CLINICS if way.is_steady else None]]
    plays = pd.DataFrame(in_processes(play, trials))
    table = plays.groupby("way", sort=False).mean(numeric_only=True)
    show(f"{given.clinics} simulated clinics over {QUARTERS} quarters", table.reset_index())
    show("By demand", plays.groupby(["way", "demand"], sort=False).mean(numeric_only=True).reset_index())
    is_steady = np.array([way.is_steady for way in WAYS])
    if not table.met[~is_steady].between(*MET).all() or table["quarters with a change"][is_steady].max() > MOST_CHANGES:
        sys.exit("Outside the limits.")


if __name__ == "__main__":
    main()
