"""Independent answers and small helpers shared by the tests."""

import csv
import itertools
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import warm_snakemake
import yaml
from hypothesis import strategies as st
from snakemake.utils import update_config

from slotwise.core.problem import Problem, Roster

ROOT = Path(__file__).parent.parent
CASES = sorted((ROOT / "tests" / "cases").iterdir())
needs_glpk = pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
SOLVERS = ["highs", pytest.param("glpk", marks=needs_glpk)]
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", "--cores", "2"]
PATIENCE = 300  # seconds after which a process is taken to hang
STALLING_STRATEGY = """
import pathlib, time
def stall(problem, options):
    pathlib.Path("stalled").touch()
    while not pathlib.Path("go").exists():
        time.sleep(0.05)
    return problem.roster.regular
"""


def read_rows(path):
    with Path(path).open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def load_case(folder):
    expected = json.loads((folder / "expected.json").read_text())
    flags = dict(zip(expected["flags"][::2], expected["flags"][1::2], strict=True))
    rows = read_rows(folder / "roster.csv")
    horizon = [row for row in rows if row["date"] <= flags["--end"]]
    dates = [row["date"] for row in horizon]
    weights = tuple(int(w) for w in flags["--weights"].split(","))
    arrivals = np.zeros((len(weights), len(dates)), dtype=int)
    for row in read_rows(folder / "demand.csv"):
        arrivals[int(row["priority"]) - 1, dates.index(row["date"])] += int(row["count"])
    roster = Roster(
        *([int(row[name]) for row in horizon] for name in ("regular", "lower", "upper")),
        runout=[int(row["regular"]) for row in rows[len(horizon) :]],
        period=[int(date[5:7]) for date in dates] if "--period" in flags else [],
        extra=int(flags["--extra"]) if "--extra" in flags else None,
    )
    return Problem(arrivals, weights, roster), expected


def book_one_by_one(problem, plan):
    """The booking rule as a receptionist would run it: (class, arrival, appointment) per patient."""
    waiting = [(m, -k) for (m, k), n in np.ndenumerate(problem.backlog) for _ in range(n)]
    booked = []
    for day, slots in enumerate([*plan, *problem.roster.runout]):
        if day < problem.arrivals.shape[1]:
            waiting += [(m, day) for m, n in enumerate(problem.arrivals[:, day]) for _ in range(n)]
        elif not waiting:
            break
        waiting.sort()
        booked += [(m, arrival, day) for m, arrival in waiting[:slots]]
        waiting = waiting[slots:]
    assert not waiting
    return sorted(booked)


def slow_z(problem, plan):
    return sum(problem.weights[m] * (day - arrival) for m, arrival, day in book_one_by_one(problem, plan))


def feasible_plans(roster):
    for plan in itertools.product(*(range(a, b + 1) for a, b in zip(roster.lower, roster.upper, strict=True))):
        change = np.bincount(roster.period, np.array(plan) - roster.regular)[np.unique(roster.period)]
        if (change == 0).all() if roster.extra is None else (change <= roster.extra).all():
            yield plan


def exhaustive_plan(problem):
    def rank(plan):
        moves = np.abs(np.array(plan) - problem.roster.regular).sum()
        return slow_z(problem, plan), moves, np.dot(plan, np.arange(1, len(plan) + 1))

    return list(min(feasible_plans(problem.roster), key=rank))


@st.composite
def problems(draw, max_days=12, fixed_total=False):
    days, classes = draw(st.integers(1, max_days)), draw(st.integers(1, 4))

    def counts(top, *shape):
        size = int(np.prod(shape))
        return np.reshape(draw(st.lists(st.integers(0, top), min_size=size, max_size=size)), shape)

    regular = counts(5, days)
    lower, upper = np.maximum(regular - counts(1, days), 0), regular + counts(1, days)
    period = np.arange(days) // draw(st.integers(2, max_days))
    room = int(np.bincount(period, regular - lower).min())
    extra = None if fixed_total else draw(st.none() | st.integers(-room, 3))
    runout = np.tile([draw(st.integers(1, 4)), draw(st.integers(0, 3))], 200)
    weights = tuple(sorted((counts(30, classes) + 1).tolist(), reverse=True))
    arrivals = counts(3, classes, days + draw(st.integers(0, 1)))
    return Problem(arrivals, weights, Roster(regular, lower, upper, runout, period, extra), counts(1, classes, 3))


def snakemake(folder, *arguments, check=True, env=None):
    """Run the real workflow with `folder` as its working folder."""
    command = [*SNAKEMAKE, *arguments]
    if env is None:
        done = warm_snakemake.run(command[3:], folder, PATIENCE)
    else:  # which may change how Python starts
        done = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, env=os.environ | env, timeout=PATIENCE
        )
    done.text = done.stdout + done.stderr
    assert not check or done.returncode == 0, done.text
    return done


def study_config(**changes):
    config = yaml.safe_load((ROOT / "config" / "config.yaml").read_text())
    update_config(config, changes)
    return config


def study_folder(folder, **changes):
    shutil.copytree(ROOT / "resources", folder / "resources", dirs_exist_ok=True)
    (folder / "config").mkdir(exist_ok=True)
    (folder / "config" / "config.yaml").write_text(yaml.safe_dump(study_config(**changes)))
    return folder


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def pending(folder, *arguments, env=None):
    """The logs, and so the jobs, that a run would write."""
    return set(re.findall(r"log: results/logs/(\S+)\.log", snakemake(folder, *arguments, "-n", env=env).text))


def result_table(folder, name):
    return pd.read_csv(folder / "results" / "tables" / f"{name}.csv")


def tables(folder):
    """Those that do not vary from run to run."""
    paths = (folder / "results" / "tables").iterdir()
    return {path.name: path.read_bytes() for path in paths if "solve_times" not in path.name}


@contextmanager
def running(command, folder, env=None, **options):
    """A process in a group of its own, none of which outlives the block."""
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
    process = subprocess.Popen(command, cwd=folder, env=os.environ | (env or {}), start_new_session=True, **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def wait_for(path, process):
    while not path.exists():
        assert process.poll() is None, f"it ended without {path.name}"
        time.sleep(0.05)


def stalling_study(folder):
    """A study, and the target in it whose job makes the file `stalled`, then waits for a file `go`."""
    study_folder(folder, instances=["PSY_H_H"], strategies=["regular", "optimal", "stall.py"])
    (folder / "config" / "stall.py").write_text(STALLING_STRATEGY)
    return "results/instances/PSY_H_H/stall/capacity.parquet"
