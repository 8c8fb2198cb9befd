"""Cancelling every job on the cluster when a run is interrupted.

Snakemake alone misses two kinds. It takes its jobs off its list while it asks for their status, so an interrupt at
that moment cancels none. And the Slurm plugin submits from background threads, which carry on after the interrupt.
"""

import subprocess
from contextlib import suppress
from typing import Any

from snakemake_interface_executor_plugins.executors.remote import RemoteExecutor

USUAL_SUBMISSION = RemoteExecutor.report_job_submission
SCANCEL_SECONDS = 60


def _report_submission(executor: Any, job: Any, **options: Any) -> None:
    vars(executor).setdefault("submitted", []).append(job)
    USUAL_SUBMISSION(executor, job, **options)


def _cancel_by_name(run_name: str) -> None:
    """Cancel the Slurm jobs of this run, which all have its unique name.

    Ctrl+C also stops any sbatch that is running, perhaps after Slurm has taken its job and before we have the id.
    """
    with suppress(OSError, subprocess.TimeoutExpired):
        subprocess.run(["scancel", f"--name={run_name}"], timeout=SCANCEL_SECONDS, check=False)


def _cancel(executor: Any) -> None:
    running = set(executor.workflow.scheduler.running)
    slurm_pool = getattr(executor, "_job_submission_executor", None)
    try:
        if slurm_pool:
            slurm_pool.shutdown(wait=True, cancel_futures=True)  # submit no more, and learn the ids of those under way
    finally:  # even after a second Ctrl+C
        latest = {one.job: one for one in getattr(executor, "submitted", [])}  # a retry has a new id
        executor.cancel_jobs([submitted for job, submitted in latest.items() if job in running])
        if slurm_pool:
            _cancel_by_name(executor.run_uuid)
    executor.shutdown()


def cancel_every_job() -> None:
    """Patch Snakemake's cluster executors, so that an interrupt cancels every job that was submitted."""
    RemoteExecutor.report_job_submission = _report_submission
    RemoteExecutor.cancel = _cancel
