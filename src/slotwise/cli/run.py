"""Running a subcommand, for one list or for many. Each kind of run loads only its own code."""

from pathlib import Path
from typing import Any

from slotwise.calibration.inputs.inputs import Inputs, read_files
from slotwise.cli.screen import progress_bar
from slotwise.cli.summary import show
from slotwise.commands.runs import run_inputs
from slotwise.report.files import check_destination, refuse_the_plans_folder
from slotwise.report.input_summary import lists_read
from slotwise.report.pipeline import Report
from slotwise.report.reports import report_of
from slotwise.settings.config_file import load_settings


def _run_many(command: str, source: list[Path], config: Path | None, options: dict[str, Any], folder: Path) -> Report:
    from slotwise.calibration.inputs.lists import read_lists
    from slotwise.commands.lists.command import run_lists
    from slotwise.report.lists.files import check_lists_destination, keeping_files
    from slotwise.report.lists.page import ListsReport

    with progress_bar() as progress:
        split = read_lists(command, source, config, options, progress)
        check_lists_destination(folder, split.whole)
        run = run_lists(split, keeping_files((one.part.name for one in split.lists), folder), progress)
        progress("Writing", 99, 100)
        report = ListsReport.linked_to_files(run, lists_read(split)).for_folder(folder)
        report.write(folder)
    return report


def _run_one(inputs: Inputs, folder: Path) -> Report:
    check_destination(folder, inputs)
    with progress_bar(inputs.command not in ("solve", "fit")) as progress:
        report = report_of(run_inputs(inputs, progress)).for_folder(folder)
        report.write(folder)
    return report


def _track(source: list[Path], config: Path | None, options: dict[str, Any], folder: Path, plan: str | None) -> Report:
    from slotwise.commands.track.lists import track_export
    from slotwise.report.track.lists import track_report

    refuse_the_plans_folder(folder, plan)
    with progress_bar() as progress:
        report: Report = track_report(track_export(source, config, options, progress)).for_folder(folder)
        report.write(folder)
    return report


def _book(source: list[Path], config: Path | None, options: dict[str, Any]) -> None:
    from slotwise.commands.book.command import run_book
    from slotwise.report.booking_page import BookingReport

    booked = run_book(source, config, options, "slotwise-book", check_destination, BookingReport)
    show(booked, Path(booked.clinic.settings.out))


def run_command(command: str, source: list[Path], config: Path | None, options: dict[str, Any]) -> None:
    """Run a command, write its files, and sum it up in the terminal."""
    if command == "book":
        return _book(source, config, options)
    settings, notes = load_settings(command, config, options, source)
    folder = Path(settings.out or f"slotwise-{command}")
    if command == "track":
        return show(_track(source, config, options, folder, settings.plan), folder)
    if settings.by:
        return show(_run_many(command, source, config, options, folder), folder)
    return show(_run_one(read_files(command, source, config, settings, notes), folder), folder)
