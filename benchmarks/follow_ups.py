"""What follow-ups cost in time and memory, on the example clinic. Fails at twice the time without them, or at 1 GB."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from common import run_module, show

ROUNDS, MOST, MOST_MB = 5, 2, 1000
TARGET, GIVEN = {"list_target": "92%@18w"}, {"returns": "75%,60%", "return_after": "12w..26w"}
SHARED = {"follow_up_slots": "shared", "follow_up_length": "50%"}
PLAIN, APPOINTMENTS = "synthetic_export.csv", "synthetic_appointments.csv"
RUNS = {
    "given": (PLAIN, GIVEN),
    "given, shared": (PLAIN, GIVEN | SHARED),
    "fitted": (APPOINTMENTS, {}),
    "fitted, shared": (APPOINTMENTS, SHARED),
}
# Warm: a small run first loads the libraries and the compiled loops.
WARM_CALL = """
import json, sys, time, slotwise
command, options = getattr(slotwise, sys.argv[1]), json.loads(sys.argv[2])
slotwise.plan("synthetic_export.csv", futures=20)
started = time.perf_counter()
command(sys.argv[3], **options)
print(time.perf_counter() - started)
"""


def warm_seconds(command: str, options: dict[str, str], folder: Path, export: str) -> float:
    call = [sys.executable, "-c", WARM_CALL, command, json.dumps(options), export]
    return float(subprocess.run(call, cwd=folder, stdout=subprocess.PIPE, check=True).stdout)


def measure(command: str, name: str, folder: Path) -> dict[str, object]:
    """Against the same clinic in a file with no follow-ups."""
    export, options = RUNS[name]
    both = (export, TARGET | options), (PLAIN, TARGET)
    pairs = [[warm_seconds(command, own, folder, export=file) for file, own in both] for _ in range(ROUNDS)]
    times = pd.DataFrame(pairs, columns=["with", "without"])
    ratios = times["with"] / times["without"]
    flags = [part for key, value in (TARGET | options).items() for part in (f"--{key.replace('_', '-')}", value)]
    return {
        "command": command,
        "follow-ups": name,
        "warm, s": times["with"].median(),
        "ratio": ratios.median(),
        "range": f"{ratios.min():.2f} to {ratios.max():.2f}",
        "MB": run_module("slotwise", [command, export, *flags], folder)[1],
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run_module("slotwise", ["init"], Path(folder))
        table = pd.DataFrame(measure(command, name, Path(folder)) for command in ("plan", "size") for name in RUNS)
    show("With follow-ups", table)
    if (table.ratio > MOST).any() or (table.MB > MOST_MB).any():
        sys.exit("Over the budget.")


if __name__ == "__main__":
    main()
