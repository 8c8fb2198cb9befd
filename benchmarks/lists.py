"""Many lists in one run, against a command for each. Fails if a ratio is over its limit.

python benchmarks/lists.py [FILE]    # FILE: one hospital's monthly counts by `specialty`; by default synthetic
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from common import run_module, show

LISTS, MONTHS, ROUNDS, MOST_MB = 18, 13, 2, 2000
BANDS = [*(f"{month}-{month + 1} months" for month in range(12)), "over 12 months"]
BUDGET = 0.05  # of the year's slots


def synthetic_list(number: int) -> pd.DataFrame:
    """Like an English specialty: a long list, from which people are removed and seen out of turn."""
    rng, rows = np.random.default_rng(number), []
    referrals, by_wait = rng.uniform(50, 1200), np.zeros(len(BANDS), dtype=int)
    for month in pd.period_range(end="2025-05", periods=MONTHS + 36, freq="M"):
        came = rng.poisson(referrals * rng.lognormal(0, 0.08))
        by_wait = rng.binomial([came, *by_wait[:-2], by_wait[-2:].sum()], 0.95)
        seen = min(rng.poisson(0.75 * referrals), by_wait.sum())
        out_of_turn = rng.multivariate_hypergeometric(by_wait, seen // 2)
        oldest_first = np.cumsum((by_wait - out_of_turn)[::-1]) - (seen - seen // 2)
        by_wait = np.diff(np.maximum(oldest_first, 0), prepend=0)[::-1]
        counts = {"referrals": came, "seen": seen, "waiting": by_wait.sum(), **dict(zip(BANDS, by_wait, strict=True))}
        rows.append({"specialty": f"List {number}", "month": str(month), **counts})
    return pd.DataFrame(rows[-MONTHS:])


def in_one_run(file: str, folder: Path, *options: object) -> tuple[float, float]:
    """Wall seconds, and the peak megabytes of all its processes together."""
    command = [sys.executable, "-m", "slotwise", "plan", file, "--by", "specialty", *map(str, options)]
    started, peak = time.perf_counter(), 0
    run = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while run.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(one.memory_info().rss for one in (run, *run.children(recursive=True))))
        time.sleep(0.1)
    if run.returncode:
        sys.exit(f"{' '.join(command)} failed.")
    return time.perf_counter() - started, peak / 1e6


def in_a_loop(names: list[str], folder: Path) -> float:
    lines = (["plan", "hospital.csv", "--where", f"specialty={name}", "--out", "loop"] for name in names)
    return sum(run_module("slotwise", line, folder)[0] for line in lines)


def main() -> None:
    table = pd.read_csv(sys.argv[1]) if sys.argv[1:] else pd.concat(map(synthetic_list, range(LISTS)))
    table = table[table.specialty != "Total"]
    names, budget = table.specialty.unique().tolist(), round(BUDGET * table.seen.sum() * 12 / table.month.nunique())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        table.to_csv(folder / "hospital.csv", index=False)
        copies = (table.assign(specialty=table.specialty + f" copy {copy}") for copy in range(10))
        pd.concat(copies).to_csv(folder / "larger.csv", index=False)
        in_one_run("hospital.csv", folder, "--futures", 20)  # which compiles the loops
        rounds = []
        for _ in range(ROUNDS):
            loop = in_a_loop(names, folder)
            rounds.append(
                [loop, *in_one_run("hospital.csv", folder), *in_one_run("hospital.csv", folder, "--budget", budget)]
            )
        loop, plain, plain_mb, shared, shared_mb = np.mean(rounds, axis=0)
        larger, larger_mb = in_one_run("larger.csv", folder)
        larger_shared, larger_shared_mb = in_one_run("larger.csv", folder, "--budget", 10 * budget)
    rows = [
        (f"{len(names)} lists", plain, "the loop", plain / loop, 0.5, plain_mb),
        ("with a budget", shared, "the loop", shared / loop, 0.75, shared_mb),
        ("ten times the lists", larger, f"{len(names)} lists", larger / plain, 11, larger_mb),
        ("with a budget", larger_shared, "those with a budget", larger_shared / shared, 11, larger_shared_mb),
    ]
    found = pd.DataFrame(rows, columns=["run", "s", "against", "ratio", "limit", "MB"])
    show(f"Many lists; the loop takes {loop:.0f} s", found)
    if (found.ratio > found.limit).any() or (found.MB > MOST_MB).any():
        sys.exit("Over a limit.")


if __name__ == "__main__":
    main()
