"""The cluster profiles, against stand-ins for PBS's and Slurm's commands."""

import os
import shutil
import signal
import subprocess
import sys
import time

import pytest
from support import PATIENCE, ROOT, SNAKEMAKE, edit, running, snakemake, stalling_study, study_folder, tables, wait_for

from slotwise.study import pbs

PROFILE = ["--profile", ROOT / "profiles" / "cluster", "--seconds-between-status-checks", "1"]
# A server that keeps no history. A job's id is its process group's.
QSUB = """
import os, subprocess, sys
print(*sys.argv[1:], file=open("submitted", "a"))
script = 'PBS_JOBID=$$ PBS_O_WORKDIR=$PWD sh "$0"; rm queue/$$'
log = open("jobs.log", "a")
job = subprocess.Popen(["sh", "-c", script, sys.argv[-1]], stdout=log, stderr=log, start_new_session=True)
open(f"queue/{job.pid}", "w").close()
print(job.pid)
"""
COMMANDS = {
    "qsub": f"#!{sys.executable}{QSUB}",
    "qstat": '#!/bin/sh\n[ -e "queue/$2" ] && echo "job_state = R" || { echo "qstat: Unknown Job Id $2"; exit 153; }',
    "qdel": '#!/bin/bash\nfor job; do kill -KILL -- "-$job"; rm "queue/$job"; echo "$job" >>deleted; done',
}


def install(folder, commands):
    (folder / "bin").mkdir()
    for name, text in commands.items():
        (folder / "bin" / name).write_text(text)
        (folder / "bin" / name).chmod(0o755)
    return {"PATH": os.pathsep.join([str(folder / "bin"), os.environ["PATH"]])}


def queued(folder):
    return [job.name for job in (folder / "queue").iterdir()]


def delete_queued(folder):
    subprocess.run([folder / "bin" / "qdel", *queued(folder)], cwd=folder)


@pytest.fixture
def scheduler(tmp_path):
    (tmp_path / "queue").mkdir()
    yield install(tmp_path, COMMANDS)
    delete_queued(tmp_path)


def test_groups_are_submitted_and_give_the_tables_of_a_local_run(tmp_path, tmp_path_factory, scheduler):
    local = tmp_path_factory.mktemp("local")
    strategies = ["regular", "optimal", "own_strategy.py:front_loaded"]
    for folder in (tmp_path, local):
        study_folder(folder, instances=["PSY_H_H"], figures=[], strategies=strategies)
        shutil.copy(ROOT / "examples" / "own_strategy.py", folder / "config")
    snakemake(local, "tables")
    snakemake(tmp_path, "tables", *PROFILE, env=scheduler)
    submitted = (tmp_path / "submitted").read_text().splitlines()
    assert len(submitted) == 2 and "ncpus=2:mem=800mb" in submitted[0]
    assert tables(tmp_path) == tables(local)


def test_a_job_that_the_scheduler_kills_is_retried_with_more_memory(tmp_path, scheduler):
    target = stalling_study(tmp_path)
    with running([*SNAKEMAKE, target, *PROFILE], tmp_path, scheduler) as run:
        wait_for(tmp_path / "stalled", run)
        delete_queued(tmp_path)
        (tmp_path / "go").touch()
        assert run.wait(PATIENCE) == 0
    first, second = (tmp_path / "submitted").read_text().splitlines()
    assert "mem=400mb" in first and "mem=800mb" in second and (tmp_path / target).exists()


def test_an_interrupt_cancels_the_jobs_even_while_their_status_is_asked(tmp_path, scheduler):
    slow = "[ -e stalled ] && touch asked && while [ ! -e deleted ] && [ $((i += 1)) -lt 99 ]; do sleep 0.1; done\n"
    edit(tmp_path / "bin" / "qstat", "#!/bin/sh\n", f"#!/bin/sh\n{slow}")
    with running([*SNAKEMAKE, stalling_study(tmp_path), *PROFILE], tmp_path, scheduler) as run:
        wait_for(tmp_path / "asked", run)
        jobs = queued(tmp_path)
        run.send_signal(signal.SIGINT)
        assert run.wait(PATIENCE) != 0
    assert (tmp_path / "deleted").read_text().split() == jobs


# A Slurm that queues each job and never starts it. Its sbatch is slow: it waits for `go` before it gives the id.
SLURM = {
    "sbatch": """#!/bin/sh
case "$*" in *--wrap*) ;; *) exit 0 ;; esac
while [ "$1" != --job-name ]; do shift; done
echo "$2" >queue/$$
echo $$ >>submitted
touch submitting
while [ ! -e go ]; do sleep 0.05; done
echo $$
""",
    "scancel": """#!/bin/sh
for job; do
    case "$job" in --name=*) grep -lsx -- "${job#--name=}" queue/* | xargs rm -f ;; *) rm -f "queue/$job" ;; esac
done
""",
    **dict.fromkeys(["sacct", "sacctmgr", "scontrol", "sinfo", "squeue", "srun", "sshare"], "#!/bin/sh\n"),
}


@pytest.mark.parametrize("interrupt", [os.kill, os.killpg], ids=["Snakemake alone", "sbatch too, as at a terminal"])
def test_an_interrupt_while_slurm_is_being_submitted_to_leaves_no_job(tmp_path, interrupt):
    (tmp_path / "queue").mkdir()
    command = [*SNAKEMAKE, "--profile", ROOT / "profiles" / "slurm", "--slurm-init-seconds-before-status-checks", "1"]

    def after_it_says(text, times=1):
        deadline = time.monotonic() + PATIENCE
        while (tmp_path / "log").read_text().count(text) < times:
            assert time.monotonic() < deadline, text
            time.sleep(0.05)
        time.sleep(0.5)

    with (
        (tmp_path / "log").open("w") as log,
        running(command, tmp_path, install(tmp_path, SLURM), stderr=log) as run,
    ):
        wait_for(tmp_path / "submitting", run)
        after_it_says("Group job instance", times=6)  # the 18 instances make six submissions
        interrupt(run.pid, signal.SIGINT)
        after_it_says("Terminating processes")  # so that the submissions under way end after the cancelling has begun
        (tmp_path / "go").touch()
        assert run.wait(PATIENCE) != 0
    assert 1 <= len((tmp_path / "submitted").read_text().split()) < 6
    assert queued(tmp_path) == []


FINISHED = "qstat: 7.pbs Job has finished, use -x or -H to obtain historical job information"


@pytest.mark.parametrize(
    ("answer", "history", "status"),
    [
        ("job_state = Q", "", "running"),
        ("job_state = E\n Exit_status = 0", "", "running"),
        ("qstat: cannot connect to server pbs (errno=111)", "", "running"),
        (FINISHED, "job_state = F\n Exit_status = 0", "success"),
        (FINISHED, "job_state = F\n Exit_status = 271", "failed"),
        (FINISHED, "job_state = F", "failed"),
        (FINISHED, "job_state = M\n substate = 42", "running"),
        ("job_state = C\n exit_status = 0", "", "success"),
        ("job_state = C\n exit_status = -11", "", "failed"),
    ],
)
def test_each_answer_of_qstat_has_its_status(tmp_path, monkeypatch, answer, history, status):
    qstat = f'#!/bin/sh\n[ "$2" = -x ] && echo "{history}" || echo "{answer}"'
    monkeypatch.setenv("PATH", install(tmp_path, {"qstat": qstat})["PATH"])
    monkeypatch.chdir(tmp_path)
    assert pbs.status("7.pbs") == status


@pytest.mark.parametrize("answer", ["job_state = H\n comment = failed to start", "no such option", "job_state = Z"])
def test_a_held_job_or_an_unknown_answer_does_not_run_for_ever(tmp_path, monkeypatch, capsys, answer):
    commands = {"qstat": "#!/bin/sh\ncat answer", "qdel": '#!/bin/sh\necho "$1" >deleted'}
    monkeypatch.setenv("PATH", install(tmp_path, commands)["PATH"])
    monkeypatch.chdir(tmp_path)

    def an_hour_on(answer):
        for mark in pbs.IN_DOUBT.glob("*"):
            os.utime(mark, (time.time() - 3600,) * 2)
        (tmp_path / "answer").write_text(answer)
        return pbs.status("7.pbs")

    assert [an_hour_on(one) for one in (answer, "job_state = R", answer)] == ["running"] * 3
    assert pbs.status("7.pbs") == "running" and not (tmp_path / "deleted").exists()
    assert an_hour_on(answer) == "failed" and (tmp_path / "deleted").read_text() == "7.pbs\n"
    assert answer.rpartition("= ")[2] in capsys.readouterr().err.splitlines()[-1]


@pytest.mark.parametrize(
    ("version", "request_"), [("pbs_version = 23.06.06", "select=1:ncpus="), ("Version: 6.1.3", "nodes=1:ppn=")]
)
def test_each_family_is_asked_for_processors_in_its_own_words(tmp_path, monkeypatch, version, request_):
    monkeypatch.setenv("PATH", install(tmp_path, {"qstat": f'#!/bin/sh\necho "{version}" >&2'})["PATH"])
    assert f"-l {request_}{{threads}}" in pbs.submit_command()


def test_without_qstat_the_status_command_says_what_to_change(tmp_path):
    command = [sys.executable, "-m", "slotwise.study.pbs", "7"]
    done = subprocess.run(command, env=os.environ | {"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert done.returncode and "change cluster-generic-status-cmd" in done.stderr
