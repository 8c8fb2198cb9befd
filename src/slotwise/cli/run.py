"""Running a subcommand, and its short account in the terminal."""

from functools import partial
from pathlib import Path
from typing import Any

from slotwise.cli.lists import run_many
from slotwise.cli.screen import Screen, progress_bar
from slotwise.clinic.inputs.inputs import read_files
from slotwise.commands.book.command import run_book
from slotwise.commands.book.result import BookResult
from slotwise.commands.fit.result import FitResult
from slotwise.commands.runs import run_inputs
from slotwise.commands.shared.result import RunResult
from slotwise.report import tables
from slotwise.report.booking_page import booking_read, class_table
from slotwise.report.files import check_destination, noting_leftovers, write_files, writers_of
from slotwise.report.fit.verdict import verdict_table
from slotwise.report.follow_ups import lever_table
from slotwise.report.sentences.booking import booking_findings
from slotwise.report.sentences.findings import findings
from slotwise.report.sentences.fitting import fit_findings
from slotwise.report.summary import worded
from slotwise.report.understood import understood, what_was_read
from slotwise.settings.config_file import load_settings


def show(result: RunResult | FitResult | BookResult, folder: Path, files: list[Path]) -> None:
    screen = Screen()
    if isinstance(result, FitResult):
        read, found = what_was_read(result.clinic), fit_findings(result)
        shown = verdict_table(result.fit, result.clinic.classes.names)
    elif isinstance(result, BookResult):
        read, found, shown = booking_read(result), booking_findings(result), [class_table(result)]
    else:
        read, found = understood(result), findings(result)
        shown = [tables.comparison(result), *tables.targets(result), *tables.levers(result), *lever_table(result)]

    for label, text in read:
        screen.say(f"{label:<10} {text}")
    for note in worded(result, result.notes):
        if note not in found.warnings:
            screen.say(f"Note: {note}", "yellow")

    def show_tables() -> None:
        for table in shown:
            screen.table(table)
        if isinstance(result, RunResult) and result.comparison.sampled:
            screen.say("Means over sampled futures, with 80% intervals below them.", "dim")

    show_headline = partial(screen.headline, found)
    is_poor = result.clinic.fit is not None and result.clinic.fit.grade == "poor"
    for part in (show_headline, show_tables) if is_poor else (show_tables, show_headline):
        part()
    screen.answers(found)
    screen.say(f"\nOpen {folder / 'report.html'}. Written there: {', '.join(path.name for path in files)}")


def run_command(command: str, source: Path, config: Path | None, options: dict[str, Any]) -> None:
    if command == "book":
        booked, files = run_book(source, config, options, "slotwise-book", check_destination, writers_of)
        show(booked, Path(booked.clinic.settings.out), files)
        return
    settings, notes = load_settings(command, config, options)
    folder = Path(settings.out or f"slotwise-{command}")
    if settings.by:
        run_many(command, source, config, options, folder)
        return
    inputs = read_files(command, source, config, settings, notes)
    check_destination(folder, inputs)
    with progress_bar(command not in ("solve", "fit")) as progress:
        result = run_inputs(inputs, progress)
        files = write_files(result, folder)
    show(noting_leftovers(result, folder), folder, files)
