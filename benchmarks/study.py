"""(b) The study against the same workflow with empty scripts. (c) Ten times the patients, days and instances."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import yaml
from common import run_module, show

from slotwise.study.bundle import BUNDLE

EMPTY_SCRIPT = "for path in snakemake.output:\n    open(path, 'w').close()\n"
COUNTS = ["urgent", "semi_urgent", "routine", "capacity"]


def run(change: Callable[[Path], object] = str, **config: object) -> tuple[float, float]:
    """The workflow in a fresh copy, after `change` has been made to it."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for part in ("workflow", "config", "resources", "profiles"):
            shutil.copytree(BUNDLE / part, folder / part)
        for part in ("Snakefile", "environment.yml"):
            shutil.copy(BUNDLE / part, folder)
        (folder / "changes.yaml").write_text(yaml.safe_dump(config))
        change(folder)
        return run_module("snakemake", ["--cores", 8, "--configfile", "changes.yaml"], folder)


def empty_scripts(folder: Path) -> None:
    for script in (folder / "workflow" / "scripts").glob("*.py"):
        script.write_text(EMPTY_SCRIPT)


def larger_clinics(folder: Path) -> None:
    clinics = pd.read_csv(path := folder / "resources" / "clinics.csv")
    clinics[COUNTS] *= 10
    clinics.to_csv(path, index=False)


def more_clinics(folder: Path) -> None:
    clinics = pd.read_csv(path := folder / "resources" / "clinics.csv")
    pd.concat([clinics.assign(clinic=clinics.clinic + "X" * i) for i in range(10)]).to_csv(path, index=False)


def main() -> None:
    pairs = [(*run(), run(empty_scripts)[0]) for _ in range(5)]  # alternating, as a machine's speed drifts
    table = pd.DataFrame(pairs, columns=["study, s", "largest process, MB", "empty, s"])
    table["ratio"] = table["study, s"] / table["empty, s"]
    show("(b) Against empty scripts, five times", table.agg(["median", "min", "max"]).reset_index(names=""))
    base = table.median().tolist()
    grown = {
        "10 x patients": run(larger_clinics),
        "10 x days and patients": run(larger_clinics, horizon={"end": "2027-06-30"}),
        "10 x instances": run(more_clinics),
        "100 replications": run(replications={"count": 100}),
    }
    rows = [
        {"change": name, "s": seconds, "x time": seconds / base[0], "MB": peak, "x memory": peak / base[1]}
        for name, (seconds, peak) in grown.items()
    ]
    show("(c) Growth", rows)


if __name__ == "__main__":
    main()
