"""Independent answers and small helpers shared by the tests."""

import csv
import itertools
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import strategies as st

from slotwise.core.problem import Problem, Roster

ROOT = Path(__file__).parent.parent
CASES = sorted((ROOT / "tests" / "cases").iterdir())
needs_glpk = pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
SOLVERS = ["highs", pytest.param("glpk", marks=needs_glpk)]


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
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "--snakefile",
        ROOT / "Snakefile",
        "--cores",
        "2",
        *arguments,
    ]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, env={**os.environ, **(env or {})})
    done.text = done.stdout + done.stderr
    assert not check or done.returncode == 0, done.text
    return done


def study_config(**changes):
    config = yaml.safe_load((ROOT / "config" / "config.yaml").read_text())
    for name, value in changes.items():
        config[name] = {**config[name], **value} if isinstance(config.get(name), dict) and value else value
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
