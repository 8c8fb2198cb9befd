"""Killed jobs, a killed Snakemake, and the ways of starting the workflow."""

import os
import signal
import subprocess
import sys
import time

import pytest
from support import ROOT, snakemake, study_folder

SMALL = {"instances": ["PSY_H_H"], "figures": []}
# Makes the optimal solve stop for good halfway through writing its appointments.
STALL = """
import os, pathlib, sys, time
replace = pathlib.Path.replace
def stall(draft, path):
    if str(path).endswith("optimal/appointments.parquet"):
        os.truncate(draft, 100)
        pathlib.Path("stalled.tmp").write_text(str(os.getpid()))
        os.rename("stalled.tmp", "stalled")
        time.sleep(120)
    return replace(draft, path)
pathlib.Path.replace = stall
"""


def tables(folder):
    return {
        path.name: path.read_bytes()
        for path in (folder / "results" / "tables").iterdir()
        if "solve_times" not in path.name
    }


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = study_folder(tmp_path_factory.mktemp("undisturbed"), **SMALL)
    snakemake(folder)
    return tables(folder)


@pytest.mark.parametrize("victim", ["job", "snakemake"])
def test_a_killed_run_finishes_with_the_same_tables(tmp_path, undisturbed, victim):
    (study_folder(tmp_path, **SMALL) / "hooks").mkdir()
    (tmp_path / "hooks" / "sitecustomize.py").write_text(STALL)
    command = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", "--cores", "2"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "hooks")}
    run = subprocess.Popen(command, cwd=tmp_path, env=environment, start_new_session=True, stderr=subprocess.DEVNULL)
    try:
        while not (tmp_path / "stalled").exists():
            assert run.poll() is None
            time.sleep(0.1)
        if victim == "job":
            assert "LockException" in snakemake(tmp_path, check=False).text  # a live run keeps its lock
            os.kill(int((tmp_path / "stalled").read_text()), signal.SIGKILL)
            assert run.wait() != 0
    finally:
        if run.poll() is None:
            os.killpg(run.pid, signal.SIGKILL)
            run.wait()
    assert not (tmp_path / "results/instances/PSY_H_H/optimal/appointments.parquet").exists()
    snakemake(tmp_path)
    assert tables(tmp_path) == undisturbed


def test_the_generic_profile_submits_groups(tmp_path, undisturbed):
    (study_folder(tmp_path, **SMALL) / "bin").mkdir()
    qsub = tmp_path / "bin" / "qsub"
    qsub.write_text('#!/bin/bash\necho "$*" >>submitted\nbash "${@: -1}" >>jobs.log 2>&1\necho $$\n')
    qsub.chmod(0o755)
    path = {"PATH": os.pathsep.join([str(qsub.parent), os.environ["PATH"]])}
    snakemake(tmp_path, "--profile", ROOT / "profiles" / "cluster", "--seconds-between-status-checks", "1", env=path)
    submitted = (tmp_path / "submitted").read_text().splitlines()
    assert len(submitted) == 2 and "ncpus=2:mem=800mb" in submitted[0]
    assert tables(tmp_path) == undisturbed


def test_slotwise_study_writes_a_config_to_edit_and_runs_it(command, tmp_path, undisturbed):
    assert command("study", "--init")[0] == 0
    config = tmp_path / "config" / "config.yaml"
    config.write_text(config.read_text().replace("instances: all", "instances: [PSY_H_H]"))
    assert command("study", "--init")[0] == 2
    assert command("study", "results/tables/metrics.csv")[0] == 0 and tables(tmp_path) == undisturbed


def test_the_slurm_check_leaves_an_existing_set_up_alone(tmp_path):
    environment = os.environ | {"SLURM_CONF": str(tmp_path / "slurm.conf")}
    done = subprocess.run([ROOT / ".ci" / "slurm-check"], env=environment, capture_output=True, text=True)
    assert done.returncode == 2 and "is left alone" in done.stderr
