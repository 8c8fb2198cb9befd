"""What a verdict is worth: python benchmarks/verdicts.py [FIRST_SEED] [CLINICS]

Each synthetic clinic of tests/practices.py is exported after four years, and then runs a fifth. Those with an odd seed
have a trait that the model lacks, or a recent change of practice. Fails if a promise of docs/fitting.md is not kept.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from common import show

import slotwise

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from practices import is_close, is_larger, odd_clinic, plain_clinic

CLOSE_IF_GOOD, GOOD_IF_PLAIN = 0.9, 0.8


@dataclass(frozen=True)
class Judged:
    kind: str
    is_plain: bool
    is_larger: bool
    grade: str
    is_close: bool  # each class's mean wait next year, within 20% or three days


def judged(seed: int) -> Judged:
    clinic, kind = odd_clinic(seed) if seed % 2 else (plain_clinic(seed), "plain")
    record = clinic.run()
    backlog = None if record.waiting() else 0  # a list that has just emptied is asked about
    result = slotwise.plan(record.export(), backlog=backlog, flex=0, futures=100)
    waits = result.waits.query("strategy == 'regular'").seen_mean_days.to_numpy()
    grade = result.to_dict()["fit"]["grade"]
    return Judged(kind, kind == "plain", is_larger(clinic), grade, is_close(waits, record.waits()))


def digest(clinics: pd.DataFrame) -> pd.Series:
    is_good = clinics.grade == "good"
    shares = {"graded good": is_good, "close": clinics.is_close, "close if good": clinics.is_close[is_good]}
    return pd.Series({"clinics": len(clinics)} | {f"{name}, %": 100 * share.mean() for name, share in shares.items()})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first_seed", type=int, nargs="?", default=10_000)
    parser.add_argument("clinics", type=int, nargs="?", default=600)
    given = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        clinics = pd.DataFrame(pool.map(judged, range(given.first_seed, given.first_seed + given.clinics)))
    plain = clinics[clinics.is_plain]
    show("By grade", clinics.groupby("grade").apply(lambda own: digest(own.assign(grade=own.name))).reset_index())
    show("By kind", clinics.groupby("kind").apply(digest).reset_index())
    show("The plain clinics", plain.groupby("is_larger").apply(digest).reset_index())
    close = clinics[clinics.grade == "good"].is_close.mean()
    if close < CLOSE_IF_GOOD or (plain[plain.is_larger].grade == "good").mean() < GOOD_IF_PLAIN:
        sys.exit("The verdict is worth less than promised.")


if __name__ == "__main__":
    main()
