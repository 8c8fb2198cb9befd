"""The workflow started by `slotwise study`, and as a module of another workflow."""

import os
import re
import signal
import sys

import pytest
from support import PATIENCE, ROOT, running, snakemake, stalling_study, study_folder, wait_for

from slotwise.cli.study import snakemake_arguments

STUDY = [sys.executable, "-m", "slotwise", "study"]
MANUAL = (ROOT / "docs" / "experiments.md").read_text(encoding="utf-8")
HOST = re.search(r"```python\n(from slotwise.study.bundle.*?)```", MANUAL, re.DOTALL)[1]
# Holds up Snakemake's clean-up for longer than a parent that kills its child would wait.
SLOW_CLEAN_UP = """
import atexit, pathlib, sys, time
if "snakemake" in sys.orig_argv:
    atexit.register(lambda: (time.sleep(1), pathlib.Path("cleaned").touch()))
"""


@pytest.mark.parametrize("stop", ["terminate", "ctrl-c"])
def test_a_stopped_study_cleans_up_before_it_ends(tmp_path, stop):
    target = stalling_study(tmp_path)
    (tmp_path / "sitecustomize.py").write_text(SLOW_CLEAN_UP)
    with running([*STUDY, target], tmp_path, {"PYTHONPATH": str(tmp_path)}) as run:
        wait_for(tmp_path / "stalled", run)
        if stop == "terminate":
            run.terminate()
            (tmp_path / "go").touch()  # Snakemake lets a running job finish
        else:
            os.killpg(run.pid, signal.SIGINT)
        assert run.wait(PATIENCE) == 1
        assert (tmp_path / "cleaned").exists() and not list(tmp_path.glob(".snakemake/locks/*"))


def test_targets_follow_a_double_dash_and_null_is_understood(command):
    options = ["-n", "--configfile=config/flexibility.yaml", "--config", "paper=null", "instances=[PSY_H_H]"]
    status, text = command("study", *options, "--", "results/tables/metrics.csv", "results/tables/sweep_flexibility.md")
    assert status == 0, text
    assert "sweep_summary_flexibility" in text and "cost_savings" in text
    assert "paper_comparison" not in text and "report.html" not in text


@pytest.mark.parametrize(
    ("given", "passed_on", "all_cores"),
    [
        (["--profile=profiles/slurm"], [f"--profile={ROOT}/profiles/slurm"], False),
        (["--profile", "profiles/slurm"], ["--profile", f"{ROOT}/profiles/slurm"], False),
        (["--configfile=config/mine.yaml"], ["--configfile=config/mine.yaml"], True),
        (["--config", "clinics=config/config.yaml"], ["--config", "clinics=config/config.yaml"], True),
        (["--", "-c"], ["--", "-c"], True),
    ],
)
def test_what_snakemake_is_given(tmp_path, monkeypatch, given, passed_on, all_cores):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    assert snakemake_arguments(given) == ["--cores", "all"] * all_cores + [
        "--snakefile",
        f"{ROOT}/Snakefile",
        *passed_on,
    ]


def test_as_a_module_it_writes_only_under_its_prefix(tmp_path):
    (tmp_path / "eye.csv").write_text("date\n2026-01-05\n")
    study_folder(
        tmp_path,
        instances=["PSY_H_H"],
        strategies=["regular", "optimal", f"{ROOT}/examples/own_strategy.py:front_loaded"],
        figures=[{"name": "days", "kind": "capacity", "instances": ["PSY_H_H"]}],
        replications={"count": 1, "batch": 1},
        sweeps=[{"name": "a", "flex": [0, 0.1], "period": [None, "month"]}],
        sites=[{"name": "Eye", "file": "eye.csv", "settings": {"capacity": 5}}],
    )
    (tmp_path / "host.smk").write_text(HOST)
    snakemake(tmp_path, "slotwise_all", "--snakefile", "host.smk", "--configfile", "config/config.yaml")
    assert not (tmp_path / "results").exists() and [path.name for path in (tmp_path / "study").iterdir()] == ["results"]
    results = tmp_path / "study" / "results"
    assert (results / "figures" / "days.png").exists() and (results / "figures" / "sweep_a_period.png").exists()
    report = (results / "report.html").read_text("utf-8")
    assert (results / ".made_with.json").exists()  # so its handlers ran, and under the prefix
    assert all(part in report for part in ("Real clinics", "Replications", "PSY, front_loaded: % below regular"))
