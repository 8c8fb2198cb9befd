"""Killed jobs, a killed Snakemake, other workflows' locks, and a closed pipe."""

import os
import signal
import subprocess

import pytest
from support import PATIENCE, ROOT, SNAKEMAKE, edit, running, snakemake, stalling_study, study_folder, tables, wait_for

from slotwise.study.locks import SIGNATURE

SMALL = {"instances": ["PSY_H_H"], "figures": []}
DEMAND = "results/instances/PSY_H_H/demand.parquet"
OTHER_WORKFLOW = """
rule other:
    output: "other.txt"
    shell: "touch started; sleep 600"
"""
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


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = study_folder(tmp_path_factory.mktemp("undisturbed"), **SMALL)
    snakemake(folder)
    return tables(folder)


@pytest.mark.parametrize("victim", ["job", "snakemake"])
def test_a_killed_run_finishes_with_the_same_tables(tmp_path, undisturbed, victim):
    (study_folder(tmp_path, **SMALL) / "hooks").mkdir()
    (tmp_path / "hooks" / "sitecustomize.py").write_text(STALL)
    with running(SNAKEMAKE, tmp_path, {"PYTHONPATH": str(tmp_path / "hooks")}) as run:
        wait_for(tmp_path / "stalled", run)
        if victim == "job":
            assert "LockException" in snakemake(tmp_path, check=False).text  # a live run keeps its lock
            os.kill(int((tmp_path / "stalled").read_text()), signal.SIGKILL)
            assert run.wait() != 0
    assert not (tmp_path / "results/instances/PSY_H_H/optimal/appointments.parquet").exists()
    snakemake(tmp_path)
    assert tables(tmp_path) == undisturbed


def locks(folder):
    return {path.name: path.read_bytes() for path in (folder / ".snakemake" / "locks").iterdir()}


def test_another_snakefiles_locks_are_left_alone_live_or_stale(tmp_path):
    (study_folder(tmp_path, **SMALL) / "other.smk").write_text(OTHER_WORKFLOW)
    with running([*SNAKEMAKE, "--snakefile", "other.smk"], tmp_path) as other:
        wait_for(tmp_path / "started", other)
        theirs = locks(tmp_path)
        assert b"other.txt" in b"".join(theirs.values())
        for arguments in (["-n"], [], []):  # the last has nothing to do
            snakemake(tmp_path, DEMAND, *arguments)
            assert locks(tmp_path) == theirs
    snakemake(tmp_path, DEMAND)
    assert locks(tmp_path) == theirs


def test_a_lock_signed_on_another_host_stands_until_it_is_unlocked(tmp_path):
    folder = study_folder(tmp_path, **SMALL) / ".snakemake" / "locks"
    folder.mkdir(parents=True)
    (folder / "0.output.lock").write_bytes(f"{DEMAND}\n".encode() + SIGNATURE.replace(b" on ", b" on not-"))
    assert "LockException" in snakemake(tmp_path, DEMAND, check=False).text
    snakemake(tmp_path, "--unlock")
    assert not list(folder.glob("*"))


@pytest.mark.parametrize("fails", [True, False])
def test_a_run_ends_although_the_reader_of_its_output_has_gone(tmp_path, fails):
    target = stalling_study(tmp_path)
    if fails:
        edit(tmp_path / "config" / "stall.py", "problem.roster.regular", "None")
    with running([*SNAKEMAKE, target], tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as run:
        wait_for(tmp_path / "stalled", run)
        run.stdout.close()
        (tmp_path / "go").touch()
        assert run.wait(PATIENCE) == int(fails)
    assert (tmp_path / target).exists() != fails
    log = (tmp_path / "results/logs/solve/PSY_H_H/stall.log").read_text()
    assert ("Error: The strategy stall gave a bad plan for PSY_H_H" in log) == fails


def test_slotwise_study_writes_a_config_to_edit_and_runs_it(command, tmp_path, undisturbed):
    assert command("study", "--init")[0] == 0
    config = tmp_path / "config" / "config.yaml"
    assert config.with_name("config.schema.json").exists()
    config.write_text(config.read_text().replace("instances: all", "instances: [PSY_H_H]"))
    assert command("study", "--init")[0] == 2
    assert command("study", "results/tables/metrics.csv")[0] == 0 and tables(tmp_path) == undisturbed


def test_the_slurm_check_leaves_an_existing_set_up_alone(tmp_path):
    environment = os.environ | {"SLURM_CONF": str(tmp_path / "slurm.conf")}
    done = subprocess.run([ROOT / ".ci" / "slurm-check"], env=environment, capture_output=True, text=True)
    assert done.returncode == 2 and "is left alone" in done.stderr
