"""A PBS job's status, in the words that Snakemake's generic executor wants: `python -m slotwise.study.pbs JOB`."""

import re
import subprocess
import sys
import time
from pathlib import Path
from typing import Literal

Status = Literal["running", "success", "failed"]
SUCCEEDED = Path(".snakemake", "succeeded")  # where workflow/pbs_job.sh leaves a file for each job that did
ENDED = ("F", "C")  # as PBS Pro and Torque call it
SHARED_DISK_SECONDS = 5


def _qstat(*arguments: str) -> str:
    done = subprocess.run(["qstat", "-f", *arguments], capture_output=True, text=True, errors="replace", check=False)
    return done.stdout + done.stderr


def _field(answer: str, name: str) -> str | None:
    found = re.search(rf"^\s*{name} = (\S+)", answer, re.MULTILINE | re.IGNORECASE)
    return found[1] if found else None


def _left_its_mark(job: str) -> bool:
    for _ in range(SHARED_DISK_SECONDS):
        if (SUCCEEDED / job).exists():
            return True
        time.sleep(1)
    return False


def status(job: str) -> Status:
    answer = _qstat(job)
    if "has finished" in answer:
        answer = _qstat("-x", job)
    state = _field(answer, "job_state")
    if state in ENDED:
        succeeded = _field(answer, "exit_status") == "0"  # a job deleted from the queue has none
    elif "unknown job" in answer.lower():
        succeeded = _left_its_mark(job)  # this server keeps no history
    else:
        if state is None:  # the server may only be busy, so Snakemake asks again
            print(f"No status for the job {job} yet: {answer.strip()}", file=sys.stderr)
        return "running"
    (SUCCEEDED / job).unlink(missing_ok=True)
    return "success" if succeeded else "failed"


if __name__ == "__main__":
    try:
        print(status(sys.argv[1]))
    except FileNotFoundError:
        sys.exit("There is no qstat here. For another scheduler, change cluster-generic-status-cmd in the profile.")
