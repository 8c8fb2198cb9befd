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

WEIGHTS = (1000, 100, 1)
# The least that an analyst would do with a file of referrals: read it, and count it by month and class.
WITH_PANDAS = """
import sys
import pandas as pd
rows = pd.read_csv(sys.argv[1], parse_dates=["referral_date"])
rows.groupby([rows.referral_date.dt.to_period("M"), "priority"]).size().to_csv("counts.csv")
"""


def study_config() -> dict[str, Any]:
    return yaml.safe_load((BUNDLE / "config" / "config.yaml").read_text())


def scenario(name: str) -> InstanceRecipe:
    return load_study(study_config()).scenarios[name]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def run_module(module: str, arguments: Sequence[object], folder: Path) -> tuple[float, float]:
    """Wall seconds, and the peak megabytes of the largest process."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        # Through a small launcher, since a direct child would inherit this process's peak.
        command = [sys.executable, "-c", LAUNCHER, sys.executable, "-m", module, *map(str, arguments)]
        done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=output, check=False)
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


def show(title: str, rows: list[dict[str, Any]] | pd.DataFrame) -> None:
    print(f"\n## {title} ({os.cpu_count()} cores)\n\n{markdown(pd.DataFrame(rows))}", flush=True)
