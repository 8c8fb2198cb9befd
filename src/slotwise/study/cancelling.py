"""Cancelling every job on the cluster when a run is interrupted.

Snakemake takes its jobs off its list while it asks for their status, so an interrupt at that moment cancels none.
"""

from typing import Any

from snakemake_interface_executor_plugins.executors.remote import RemoteExecutor

USUAL_SUBMISSION = RemoteExecutor.report_job_submission


def _report_submission(executor: Any, job: Any, **options: Any) -> None:
    vars(executor).setdefault("submitted", []).append(job)
    USUAL_SUBMISSION(executor, job, **options)


def _cancel(executor: Any) -> None:
    latest = {submitted.job: submitted for submitted in getattr(executor, "submitted", [])}  # a retry has a new id
    running = set(executor.workflow.scheduler.running)
    executor.cancel_jobs([submitted for job, submitted in latest.items() if job in running])
    executor.shutdown()


def cancel_every_job() -> None:
    RemoteExecutor.report_job_submission = _report_submission
    RemoteExecutor.cancel = _cancel
