"""Writing a result's files: all of them or none, and never over an input."""

import json
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from slotwise.calibration.inputs.inputs import Inputs
from slotwise.commands.book.result import BookingRun
from slotwise.commands.fit.result import FitRun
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
from slotwise.storage.delimited import csv_bytes

TABLES = (
    *("capacity", "waits", "targets", "waiting_list", "list_targets", "list_by_month", "revisions", "levers"),
    *("appointments", "forecast", "curve", "replay", "flows", "sessions", "leave", "follow_ups", "lists", "budget"),
)
Content = Callable[[], bytes]
OUT = setting("out")
AnyResult = TypeVar("AnyResult", bound=RunResult | FitRun | BookingRun)


def json_bytes(content: object) -> bytes:
    return (json.dumps(content, indent=2, allow_nan=False) + "\n").encode()


def contents(result: RunResult | FitRun | BookingRun, folder: Path | None = None) -> dict[str, Content]:
    """Of all its files but the workbook."""
    pages: dict[str, Content]
    if isinstance(result, FitRun):
        frames = fit_frames(result)
        pages = {"report.html": lambda: fit_report(result).encode(), CONFIG_FILE: lambda: config_text(result).encode()}
    elif isinstance(result, BookingRun):
        frames, pages = booking_frames(result), {"report.html": lambda: booking_report(result).encode()}
    else:
        ids = EventIds.of(result.clinic, folder) if result.sessions else None
        frames, pages = csv_frames(result, ids), {"report.html": lambda: clinic_report(result).encode()}
        if ids:
            pages["sessions.ics"] = partial(calendar_bytes, result, ids, cancels=True)
            pages["running.ics"] = partial(calendar_bytes, result, ids, cancels=False)
    return {
        **pages,
        **{f"{name}.csv": partial(csv_bytes, frame) for name, frame in frames.items()},
        "summary.json": lambda: json_bytes(summary_of(result)),
    }


def writer_of(content: Content) -> Writer:
    return lambda path: path.write_bytes(content())


def _writers(result: RunResult | FitRun | BookingRun, folder: Path | None = None) -> dict[str, Writer]:
    workbook = {"plan.xlsx": partial(write_workbook, result)} if isinstance(result, RunResult) else {}
    return {**workbook, **{name: writer_of(content) for name, content in contents(result, folder).items()}}


def check_targets(folder: Path, names: Iterable[str], inputs: tuple[Path, ...]) -> None:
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
    check_targets(folder, ["report.html", "summary.json", *(f"{name}.csv" for name in tables)], inputs.files)


def leftover_notes(folder: Path, written: Iterable[str], also: Iterable[str] = ()) -> list[str]:
    """On any other run's files in `folder`, which could be taken for this one's."""
    others = {"plan.xlsx", "sessions.ics", "running.ics", *(f"{name}.csv" for name in TABLES), *also} - set(written)
    stale = sorted(name for name in others if os.path.lexists(folder / name))
    return [f"Not part of this run, but left in the output folder: {listing(stale)}."] if stale else []


def noting_leftovers(result: AnyResult, folder: Path) -> AnyResult:
    notes = [note for note in leftover_notes(folder, _writers(result)) if note not in result.notes]
    return replace(result, notes=(*result.notes, *notes)) if notes else result


def writers_of(result: RunResult | FitRun | BookingRun, folder: Path) -> dict[Path, Writer]:
    writers = _writers(noting_leftovers(result, folder), folder)
    check_targets(folder, writers, result.clinic.files)
    return {folder / name: write for name, write in writers.items()}


def write_all(writers: dict[Path, Writer]) -> list[Path]:
    try:
        write_together(writers)
    except NotWritten as error:
        raise SlotwiseError(f"{error.message} No file was changed. You can also choose another {OUT}.") from None
    for folder in {path.parent for path in writers}:
        remove_leftovers(folder)
    return list(writers)


def write_files(result: RunResult | FitRun | BookingRun, folder: Path) -> list[Path]:
    return write_all(writers_of(result, folder))
