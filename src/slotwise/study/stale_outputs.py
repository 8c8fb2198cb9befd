"""Removing the tables and figures that an earlier run with other settings left in a results folder.

Snakemake replaces the files that a run asks for, and leaves the rest. After a run on one instance, the figures of the
other instances would lie beside tables that no longer hold them. So the folder keeps a record of the settings under
which each table and figure was made. Files that the workflow did not write are never removed.
"""

import json
from collections.abc import Collection, Iterable
from pathlib import Path

from slotwise.storage.atomic import write_text

RECORD = ".made_with.json"  # for each file, relative to the folder, a digest of the settings that made it
SUFFIXES = {"tables": (".csv", ".md"), "figures": (".png", ".pdf")}
REPORT = "report.html"
# Patterns of the names that the workflow writes, for a folder that has no record.
USUAL_NAMES = {
    "tables": (
        *("metrics", "access_times", "cost_savings", "savings_by_strategy", "solve_times", "paper_comparison"),
        *("replications", "replicated_savings", "sweep_*", "foresight", "sites"),
    ),
    "figures": ("sweep_*", "foresight"),
}


def _summaries(results: Path, files: Iterable[Path]) -> set[str]:
    """The tables, figures and report among `files`, relative to the results folder."""
    folders = [results / name for name in SUFFIXES]
    return {
        file.relative_to(results).as_posix() for file in files if file.parent in folders or file == results / REPORT
    }


def _by_their_names(results: Path, figure_names: Iterable[str]) -> list[Path]:
    """The files that look like the workflow's: they have one of its names, and exist in both of its formats."""
    found = [results / REPORT]
    for folder, (first, second) in SUFFIXES.items():
        for name in (*USUAL_NAMES[folder], *(figure_names if folder == "figures" else ())):
            for file in (results / folder).glob(f"{name}{first}"):
                if file.with_suffix(second).exists():
                    found += [file, file.with_suffix(second)]
    return found


def _read_record(results: Path, figure_names: Iterable[str]) -> dict[str, str]:
    try:
        record = dict(json.loads((results / RECORD).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return dict.fromkeys(_summaries(results, _by_their_names(results, figure_names)), "unknown")
    return {name: record[name] for name in _summaries(results, (results / name for name in record))}


def remove_stale_outputs(
    results: Path, digest: str, written: Collection[Path], up_to_date: Collection[Path], figure_names: Iterable[str]
) -> list[str]:
    """Remove the tables, figures and report that were made with other settings than `digest`, and return their names.

    `written` are the files that this run made, and `up_to_date` those that it checked and had no need to make again.
    A run that wrote no table or figure has mixed nothing, so it removes nothing.
    """
    if not _summaries(results, written):
        return []
    record = _read_record(results, figure_names) | dict.fromkeys(_summaries(results, [*written, *up_to_date]), digest)
    stale = sorted(name for name, made_with in record.items() if made_with != digest and (results / name).is_file())
    for name in stale:
        (results / name).unlink()
    current = {name: digest for name in sorted(record) if record[name] == digest}
    write_text(results / RECORD, json.dumps(current, indent=2))
    return stale
