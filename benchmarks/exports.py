"""`plan` on a million appointment rows, against commit 430ff58 on a million plain rows. Fails if it is over budget."""

import statistics
import sys
import tempfile
from pathlib import Path

import pandas as pd
from common import FORMAT_1, released_source, run_module, show

from slotwise.cli.starter import example_export
from slotwise.study.synthetic.appointments import synthetic_appointments

ROWS, ROUNDS = 1_000_000, 3
MOST_RATIO, MOST_MB = 2, 2000


def write_copies(table: pd.DataFrame, path: Path) -> int:
    """As many clinics like it as make up the rows, each with its own ids. Returns the number of rows."""
    copies = range(-(-ROWS // len(table)))
    whole = pd.concat(table.assign(referral_id=f"{n}-" + table.referral_id, site=f"Site {n % 5}") for n in copies)
    whole.to_csv(path, index=False)
    return len(whole)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        released, plain = released_source(folder, FORMAT_1), example_export()
        plain = plain.assign(referral_id=[f"R{number:05}" for number in range(len(plain))])
        rows = write_copies(synthetic_appointments(plain), folder / "now.csv"), write_copies(plain, folder / "then.csv")
        plain.to_csv(folder / "small.csv", index=False)

        def plan(file: str, source: Path | None) -> tuple[float, float]:
            return run_module("slotwise", ["plan", file, "--futures", 20], folder, source)

        for source in (None, released):  # so that neither is charged for compiling
            plan("small.csv", source)
        pairs = [(plan("now.csv", None), plan("then.csv", released)) for _ in range(ROUNDS)]
    ratio, megabytes = statistics.median(now[0] / then[0] for now, then in pairs), max(now[1] for now, _ in pairs)
    seconds = statistics.median(now[0] for now, _ in pairs)
    show("A large export", [{"rows": rows[0], "plain rows": rows[1], "s": seconds, "ratio": ratio, "MB": megabytes}])
    if ratio > MOST_RATIO or megabytes > MOST_MB:
        sys.exit("Over the budget.")


if __name__ == "__main__":
    main()
