"""What follow-ups cost in time and memory, on the example clinic. Fails at twice the time without them, or at 1 GB."""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from budget import MOST_MB, warm_seconds
from common import run_module, show

ROUNDS, MOST = 5, 2
TARGET, GIVEN = {"list_target": "92%@18w"}, {"returns": "75%,60%", "return_after": "12w..26w"}
SHARED = {"follow_up_slots": "shared", "follow_up_length": "50%"}
PLAIN, APPOINTMENTS = "synthetic_export.csv", "synthetic_appointments.csv"
RUNS = {
    "given": (PLAIN, GIVEN),
    "given, shared": (PLAIN, GIVEN | SHARED),
    "fitted": (APPOINTMENTS, {}),
    "fitted, shared": (APPOINTMENTS, SHARED),
}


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
