"""The speed budget: `plan` and `size` on the example export, against commit 430ff58. Fails if one is over it."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from common import FORMAT_1, released_source, run_module, show

ROUNDS = {"plan": 9, "size": 3}  # a short run is more easily upset by a busy machine
MOST_MB = 1000
BUDGET = {("plan", None): 0.4, ("size", None): 0.25, ("plan", "timetable.csv"): 0.5, ("size", "timetable.csv"): 0.5}
# Warm: a small run first loads the libraries and the compiled loops.
WARM_CALL = """
import json, sys, time, slotwise
command, options = getattr(slotwise, sys.argv[1]), json.loads(sys.argv[2])
slotwise.plan("synthetic_export.csv", futures=20)
started = time.perf_counter()
command(sys.argv[3], **options)
print(time.perf_counter() - started)
"""


def warm_seconds(
    command: str,
    options: dict[str, str | None],
    folder: Path,
    source: Path | None = None,
    export: str = "synthetic_export.csv",
) -> float:
    call = [sys.executable, "-c", WARM_CALL, command, json.dumps(options), export]
    env = os.environ | ({"PYTHONPATH": str(source)} if source else {})
    return float(subprocess.run(call, cwd=folder, env=env, stdout=subprocess.PIPE, check=True).stdout)


def measure(command: str, timetable: str | None, folder: Path, released: Path) -> dict[str, object]:
    options = {"list_target": "92%@18w", "timetable": timetable}
    rounds = range(ROUNDS[command])
    pairs = [[warm_seconds(command, options, folder, source) for source in (None, released)] for _ in rounds]
    times = pd.DataFrame(pairs, columns=["now", "then"])
    ratios = times.now / times.then
    line = [command, "synthetic_export.csv", "--list-target", "92%@18w", *["--timetable", timetable] * bool(timetable)]
    whole, megabytes = run_module("slotwise", line, folder)
    return {
        "run": command + " with a timetable" * bool(timetable),
        "warm, s": times.now.median(),
        "ratio": ratios.median(),
        "range": f"{ratios.min():.2f} to {ratios.max():.2f}",
        "budget": BUDGET[command, timetable],
        "whole command, s": whole,
        "its ratio": whole / run_module("slotwise", line, folder, released)[0],
        "MB": megabytes,
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        released = released_source(folder, FORMAT_1)
        run_module("slotwise", ["init"], folder, released)  # the budget's example stays as it was at that commit
        table = pd.DataFrame(measure(command, timetable, folder, released) for command, timetable in BUDGET)
    show("The speed budget", table)
    if (table.ratio > table.budget).any() or (table.MB > MOST_MB).any():
        sys.exit("Over the budget.")


if __name__ == "__main__":
    main()
