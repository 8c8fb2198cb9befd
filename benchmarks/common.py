"""Shared by the benchmarks."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from slotwise.storage.delimited import markdown
from slotwise.study.bundle import BUNDLE
from slotwise.study.config.study import load_study
from slotwise.study.synthetic.scenario import InstanceRecipe

FORMAT_1 = "430ff58"
WEIGHTS = (1000, 100, 1)


def study_config() -> dict[str, Any]:
    return yaml.safe_load((BUNDLE / "config" / "config.yaml").read_text())


def scenario(name: str) -> InstanceRecipe:
    return load_study(study_config()).scenarios[name]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def run_module(
    module: str, arguments: Sequence[object], folder: Path, source: Path | None = None
) -> tuple[float, float]:
    """Wall seconds, and the peak megabytes of the largest process. `source` has another release of the package."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        # Through a small launcher, since a direct child would inherit this process's peak.
        command = [sys.executable, "-c", LAUNCHER, sys.executable, "-m", module, *map(str, arguments)]
        done = subprocess.run(
            command,
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=output,
            env=os.environ | ({"PYTHONPATH": str(source)} if source else {}),
            check=False,
        )
        if done.returncode:
            output.seek(0)
            sys.exit(output.read().decode()[-3000:])
    return time.perf_counter() - started, int(done.stdout) / (1e6 if sys.platform == "darwin" else 1e3)


LAUNCHER = """
import resource, subprocess, sys
status = subprocess.run(sys.argv[1:], stdout=sys.stderr).returncode
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


def released_source(folder: Path, commit: str = FORMAT_1) -> Path:
    """A release's package, from git, with the files that it looks for beside it."""
    parts = ["src", "config", "resources"]
    archive = subprocess.run(["git", "archive", commit, *parts], cwd=BUNDLE, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", "src"], cwd=folder, check=True)
    return folder / "src"


def show(title: str, rows: list[dict[str, Any]] | pd.DataFrame) -> None:
    print(f"\n## {title} ({os.cpu_count()} cores)\n\n{markdown(pd.DataFrame(rows))}", flush=True)
