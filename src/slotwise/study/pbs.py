"""PBS Pro, OpenPBS and Torque, for Snakemake's generic executor. `python -m slotwise.study.pbs JOB` gives a status."""

import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Literal

Status = Literal["running", "success", "failed"]
SUCCEEDED = Path(".snakemake", "succeeded")  # where workflow/pbs_job.sh leaves a file for each job that did
IN_DOUBT = Path(".snakemake", "in_doubt")  # a file for each such job, made when the doubt began
ENDED = ("F", "C")  # as PBS Pro and Torque call it
ON_ITS_WAY = ("Q", "W", "T", "R", "B", "S", "U", "E")  # queued, running, suspended or ending
MOVED, FINISHED_ELSEWHERE = "M", "92"  # to another server, and its substate once it has ended there
SHARED_DISK_SECONDS = 5
ANSWER_SECONDS = 60
DOUBT_SECONDS = 15 * 60


def _ask(*command: str) -> str:
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=ANSWER_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        return f"{command[0]} did not answer"
    return done.stdout + done.stderr


def submit_command() -> str:
    """The qsub command for this cluster. PBS Pro and Torque ask for processors in different words."""
    request = "select=1:ncpus={threads}:mem={resources.mem_mb}mb"
    with suppress(FileNotFoundError):  # a dry run needs no scheduler
        if re.search(r"^\s*version:", _ask("qstat", "--version"), re.MULTILINE | re.IGNORECASE):  # Torque's form
            request = "nodes=1:ppn={threads},mem={resources.mem_mb}mb"
    return f"qsub -V -j oe -l {request} -l walltime={{resources.runtime}}:00"


def _field(answer: str, name: str) -> str | None:
    found = re.search(rf"^\s*{name} = (.+)", answer, re.MULTILINE | re.IGNORECASE)
    return found[1].strip() if found else None


def _left_its_mark(job: str) -> bool:
    for _ in range(SHARED_DISK_SECONDS):
        if (SUCCEEDED / job).exists():
            return True
        time.sleep(1)
    return False


def _in_doubt(job: str, why: str) -> Status:
    """The status of a job that cannot be told.

    A hold may be lifted, and a server may only be busy, so the job is given some time.
    """
    if (SUCCEEDED / job).exists():
        return "success"
    since = IN_DOUBT / job
    if not since.exists():
        print(f"The job {job} {why}. It has {DOUBT_SECONDS // 60} minutes to go on.", file=sys.stderr)
        IN_DOUBT.mkdir(parents=True, exist_ok=True)
        since.touch()
    if time.time() - since.stat().st_mtime < DOUBT_SECONDS:
        return "running"
    print(f"The job {job} still {why}, so it counts as failed.", file=sys.stderr)
    with suppress(FileNotFoundError):
        if refusal := _ask("qdel", job).strip():
            print(f"It may not have been cancelled: {refusal}", file=sys.stderr)
    return "failed"


def status(job: str) -> Status:
    """Ask the scheduler whether a job is running, has succeeded or has failed."""
    answer = _ask("qstat", "-f", job)
    if "has finished" in answer:
        answer = _ask("qstat", "-f", "-x", job)
    state = _field(answer, "job_state")
    if state in ON_ITS_WAY or (state == MOVED and _field(answer, "substate") != FINISHED_ELSEWHERE):
        (IN_DOUBT / job).unlink(missing_ok=True)
        return "running"
    found: Status
    if state in ENDED:
        found = "success" if _field(answer, "exit_status") == "0" else "failed"  # a deleted job has none
    elif state == MOVED or "unknown job" in answer.lower():
        found = "success" if _left_its_mark(job) else "failed"  # this server has no record of its end
    elif state == "H":
        found = _in_doubt(job, f"is held ({_field(answer, 'comment') or 'no reason is given'})")
    else:
        found = _in_doubt(job, f"has no status that is known here ({state or ' '.join(answer.split())[:200]})")
    if found != "running":
        (SUCCEEDED / job).unlink(missing_ok=True)
        (IN_DOUBT / job).unlink(missing_ok=True)
    return found


if __name__ == "__main__":
    try:
        print(status(sys.argv[1]))
    except FileNotFoundError:
        sys.exit("There is no qstat here. For another scheduler, change cluster-generic-status-cmd in the profile.")
