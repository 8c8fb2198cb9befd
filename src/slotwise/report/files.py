"""Writing a result's files: all of them or none, and never over an input."""

import json
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.result import RunResult
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.report.frames import csv_frames
from slotwise.report.page import clinic_report
from slotwise.report.summary import summary_of
from slotwise.report.workbook import write_workbook
from slotwise.storage.atomic import replacing
from slotwise.storage.delimited import write_csv

TABLES = ("capacity", "waits", "targets", "waiting_list")
LIST_TABLES, REVIEW_TABLES = ("list_targets", "list_by_month"), ("revisions",)
EXTRAS = {"solve": ("appointments",), "plan": ("forecast",), "backtest": ("forecast",), "size": ("forecast", "curve")}
OUT = setting("out")


def file_names(clinic: Clinic) -> list[str]:
    tables = [*TABLES, *(LIST_TABLES if clinic.targets.lists else ()), *(REVIEW_TABLES if clinic.current else ())]
    # The workbook goes first: it is the one that another program is likely to hold open.
    return ["plan.xlsx", "report.html", *(f"{name}.csv" for name in (*tables, *EXTRAS[clinic.command])), "summary.json"]


def check_destination(folder: Path, clinic: Clinic) -> None:
    for target in (folder / name for name in file_names(clinic)):
        if target.is_dir():
            raise SlotwiseError(f"{target} is a folder, so it cannot be written. Choose another {OUT}.")
        if target.exists() and any(source.exists() and target.samefile(source) for source in clinic.files):
            raise SlotwiseError(f"{target} is an input of this run and would be overwritten. Choose another {OUT}.")


def noting_leftovers(result: RunResult, folder: Path) -> RunResult:
    """With a note on any other command's files in `folder`, which could be taken for this run's."""
    others = {f"{name}.csv" for names in (LIST_TABLES, REVIEW_TABLES, *EXTRAS.values()) for name in names} - set(
        file_names(result.clinic)
    )
    stale = sorted(name for name in others if (folder / name).exists())
    note = f"Not part of this run, but left in the output folder: {listing(stale)}."
    return replace(result, notes=(*result.notes, note)) if stale and note not in result.notes else result


def write_files(result: RunResult, folder: Path) -> list[Path]:
    names = file_names(result.clinic)
    try:
        check_destination(folder, result.clinic)
        result = noting_leftovers(result, folder)
        summary = json.dumps(summary_of(result), indent=2, allow_nan=False) + "\n"
        writers: dict[str, Callable[[Path], object]] = {
            **{f"{name}.csv": partial(write_csv, frame) for name, frame in csv_frames(result).items()},
            "plan.xlsx": partial(write_workbook, result),
            "report.html": lambda path: path.write_text(clinic_report(result), encoding="utf-8"),
            "summary.json": lambda path: path.write_text(summary),
        }
        with ExitStack() as drafts:
            for name in reversed(names):
                writers[name](drafts.enter_context(replacing(folder / name)))
    except OSError as error:
        raise SlotwiseError(
            f"Cannot write to {folder}: {error.strerror}. Close any of its files that are open. "
            f"Or choose another {OUT}."
        ) from None
    return [folder / name for name in names]
