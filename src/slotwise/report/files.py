"""Writing a result's files: all of them or none, and never over an input."""

import json
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from slotwise.clinic.inputs.inputs import Inputs
from slotwise.commands.book.result import BookResult
from slotwise.commands.fit.result import FitResult
from slotwise.commands.shared.result import RunResult
from slotwise.common.errors import SlotwiseError, file_fault
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.report.booking_frames import BOOKING_TABLES, booking_frames
from slotwise.report.booking_page import booking_report
from slotwise.report.calendar.file import calendar_bytes
from slotwise.report.calendar.ids import EventIds
from slotwise.report.fit.config import CONFIG_FILE, config_text
from slotwise.report.fit.frames import fit_frames
from slotwise.report.fit.page import fit_report
from slotwise.report.frames import csv_frames
from slotwise.report.page import clinic_report
from slotwise.report.summary import summary_of
from slotwise.report.workbook import write_workbook
from slotwise.storage.atomic import NotWritten, Writer, remove_leftovers, write_together
from slotwise.storage.delimited import write_csv

TABLES = (
    *("capacity", "waits", "targets", "waiting_list", "list_targets", "list_by_month", "revisions", "levers"),
    *("appointments", "forecast", "curve", "replay", "flows", "sessions", "leave", "follow_ups"),
)
OUT = setting("out")
AnyResult = TypeVar("AnyResult", bound=RunResult | FitResult | BookResult)


def _text(content: Callable[[], str]) -> Writer:
    return lambda path: path.write_text(content(), encoding="utf-8", newline="")


def _writers(result: RunResult | FitResult | BookResult, folder: Path | None = None) -> dict[str, Writer]:
    if isinstance(result, FitResult):
        frames = fit_frames(result)
        pages = {"report.html": _text(partial(fit_report, result)), CONFIG_FILE: _text(partial(config_text, result))}
    elif isinstance(result, BookResult):
        frames, pages = booking_frames(result), {"report.html": _text(partial(booking_report, result))}
    else:
        ids = EventIds.of(result.clinic, folder) if result.sessions else None
        frames = csv_frames(result, ids)
        pages = {"plan.xlsx": partial(write_workbook, result), "report.html": _text(partial(clinic_report, result))}
        if ids:
            pages["sessions.ics"] = lambda path: path.write_bytes(calendar_bytes(result, ids, cancels=True))
            pages["running.ics"] = lambda path: path.write_bytes(calendar_bytes(result, ids, cancels=False))
    return {
        **pages,
        **{f"{name}.csv": partial(write_csv, frame) for name, frame in frames.items()},
        "summary.json": _text(lambda: json.dumps(summary_of(result), indent=2, allow_nan=False) + "\n"),
    }


def _check(folder: Path, names: Iterable[str], inputs: tuple[Path, ...]) -> None:
    for target in (folder / name for name in names):
        try:
            is_folder = target.is_dir()
            same = target.exists() and any(source.exists() and target.samefile(source) for source in inputs)
        except OSError as error:
            raise SlotwiseError(file_fault("write", target, error)) from None
        if is_folder:
            raise SlotwiseError(f"{target} is a folder, so it cannot be written. Choose another {OUT}.")
        if same or target.resolve() in inputs:  # a new diary does not exist yet
            raise SlotwiseError(f"{target} is an input of this run and would be overwritten. Choose another {OUT}.")


def check_destination(folder: Path, inputs: Inputs) -> None:
    """Before the work, for the files that are sure to be written."""
    tables = {"fit": ("backlog",), "book": BOOKING_TABLES}.get(inputs.command, ("capacity",))
    _check(folder, ["report.html", "summary.json", *(f"{name}.csv" for name in tables)], inputs.files)


def noting_leftovers(result: AnyResult, folder: Path) -> AnyResult:
    """With a note on any other run's files in `folder`, which could be taken for this one's."""
    others = {"plan.xlsx", "sessions.ics", "running.ics", *(f"{name}.csv" for name in TABLES)} - set(_writers(result))
    stale = sorted(name for name in others if os.path.lexists(folder / name))
    note = f"Not part of this run, but left in the output folder: {listing(stale)}."
    return replace(result, notes=(*result.notes, note)) if stale and note not in result.notes else result


def writers_of(result: RunResult | FitResult | BookResult, folder: Path) -> dict[Path, Writer]:
    writers = _writers(noting_leftovers(result, folder), folder)
    _check(folder, writers, result.clinic.files)
    return {folder / name: write for name, write in writers.items()}


def write_files(result: RunResult | FitResult | BookResult, folder: Path) -> list[Path]:
    writers = writers_of(result, folder)
    try:
        write_together(writers)
    except NotWritten as error:
        raise SlotwiseError(f"{error.message} No file was changed. You can also choose another {OUT}.") from None
    remove_leftovers(folder)
    return list(writers)
