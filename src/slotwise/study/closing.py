"""The end of a run of the workflow: clearing out what earlier runs left, and saying where the results are."""

from pathlib import Path
from typing import Any

from snakemake.io import IOFile

from slotwise.common.phrases import listing
from slotwise.study.config.study import Study
from slotwise.study.results_folder import REPORT, ResultsFolder


def _about_an_instance(folder: Path) -> str:
    """An instance's main measures under each strategy, since its own files are Parquet and not for reading."""
    from slotwise.storage.parquet import read_columns  # here, as Arrow would slow the start of every job

    metrics = read_columns(folder / "metrics.parquet")
    width = max(map(len, ["strategy", *metrics["strategy"]]))
    rows = zip(
        *(metrics[name] for name in ("strategy", "weighted_access_days", "utilization", "extra_days")), strict=True
    )
    return "\n".join(
        [
            f"{folder.name} is in {folder.resolve()}. Its demand is synthetic.",
            f"  {'strategy':<{width}}  weighted wait  utilization  extra days",
            *(f"  {name:<{width}}  {wait:>13,.0f}  {used:>11.1%}  {extra:>10}" for name, wait, used, extra in rows),
        ]
    )


def _where_results_are(study: Study, results: Path, targets: set[Path], has_report: bool) -> list[str]:
    if not has_report:
        folders = [results / "instances" / name for name in study.scenarios]
        asked_for = [folder for folder in folders if folder / "metrics.parquet" in targets]
        return list(map(_about_an_instance, asked_for)) or [f"The results are in {results.resolve()}."]
    lines = [f"The results are in {results.resolve()}: open report.html, or see tables/ and figures/."]
    drawn = {figure.name for figure in study.figures}
    if skipped := [figure.name for figure in study.config.figures if study.scenarios and figure.name not in drawn]:
        lines.append(f"Not drawn, as their instances or class are not in this run: {listing(skipped)}.")
    return lines


def close_run(study: Study, workflow: Any, folder: ResultsFolder, succeeded: bool) -> str:
    """Leave only this run's tables and figures in the results folder, and return the last words for the terminal."""
    dag, results = workflow.dag, folder.path  # the graph of the jobs that the run's targets depend on
    written = {Path(file) for job in dag.jobs if dag.finished(job) for file in job.output}
    up_to_date = {Path(file) for job in dag.jobs if not dag.needrun(job) for file in job.output}
    targets = {Path(file) for job in dag.targetjobs for file in job.output or job.input}
    has_report = results / REPORT in written | up_to_date
    lines = _where_results_are(study, results, targets, has_report) if succeeded else []

    def was_made_by_a_rule(file: Path) -> bool:
        return workflow.persistence.rule(IOFile(file.as_posix(), rule=next(iter(workflow.rules)))) is not None

    removed, unknown = folder.close(written, up_to_date, was_made_by_a_rule)
    if removed:
        names = dict.fromkeys(name.rpartition(".")[0] for name in removed)
        lines.append(
            f"Removed from {results}, as they were made with other settings: {listing(names, 20)}. To keep each "
            "variant's tables and figures, give it a folder of its own: --config results=FOLDER"
        )
    if unknown:
        lines.append(f"Not part of this run, but left in {results}: {listing(unknown, 20)}.")
    return "\n".join(["", *lines])
