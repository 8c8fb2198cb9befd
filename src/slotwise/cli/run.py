"""Running a subcommand, for one list or for many."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from slotwise.calibration.inputs.inputs import read_files
from slotwise.calibration.inputs.lists import read_lists
from slotwise.cli.screen import progress_bar
from slotwise.cli.summary import TerminalSummary, show
from slotwise.commands.book.command import run_book
from slotwise.commands.book.result import BookingRun
from slotwise.commands.fit.result import FitRun
from slotwise.commands.lists.command import run_lists
from slotwise.commands.plan.result import PlanResult
from slotwise.commands.runs import run_inputs
from slotwise.commands.shared.result import RunResult
from slotwise.common.phrases import plural
from slotwise.report.booking_page import booking_read, class_table
from slotwise.report.files import check_destination, noting_leftovers, write_files, writers_of
from slotwise.report.first_screen.booking import booking_findings
from slotwise.report.first_screen.findings import findings
from slotwise.report.fit.findings import fit_findings
from slotwise.report.frames import revisions
from slotwise.report.html import Findings
from slotwise.report.input_summary import lists_read, understood, what_was_read
from slotwise.report.layout import Table
from slotwise.report.lists.files import check_lists_destination, keeping_files, noting_other_runs, write_lists
from slotwise.report.lists.sentences import lists_findings
from slotwise.report.sentences.certainty import tracking
from slotwise.settings.config_file import load_settings
from slotwise.settings.settings import flags_of

REPORT = "report.html"
MOST_ROWS = 5


def _table(found: Findings) -> Table | None:
    """Its first rows alone, to leave room for the warnings."""
    if found.panel is None:
        return None
    table = found.panel.as_table()
    return replace(table, frame=table.frame.head(MOST_ROWS))


def _review(result: RunResult) -> list[tuple[str, str]]:
    if not (isinstance(result, PlanResult) and result.review):
        return []
    changes = f"revisions.csv has the {plural(len(revisions(result)), 'day')} to change."
    return [("Review", " ".join([*tracking(result, result.review), changes]))]


def _account(result: RunResult | FitRun | BookingRun, folder: Path) -> TerminalSummary:
    notes, report = result.clinic.worded(result.notes), folder / REPORT
    if isinstance(result, BookingRun):
        return TerminalSummary(
            booking_read(result), booking_findings(result), replace(class_table(result), note=""), notes, report
        )
    if isinstance(result, FitRun):
        read, found = what_was_read(result.clinic), fit_findings(result)
    else:
        read, found = [*understood(result), *_review(result)], findings(result)
    return TerminalSummary(read, found, _table(found), notes, report)


def _run_many(
    command: str, source: Path, config: Path | None, options: dict[str, Any], folder: Path
) -> TerminalSummary:
    with progress_bar() as progress:
        split = read_lists(command, source, config, options, progress)
        check_lists_destination(folder, split.whole)
        run = run_lists(split, keeping_files((one.part.name for one in split.lists), folder), progress)
        progress("Writing", 99, 100)
        write_lists(run, folder)
    run, say = noting_other_runs(run, folder), flags_of(command).say
    found, read = lists_findings(run, say), [(label, say(text)) for label, text in lists_read(split)]
    notes = [*(f"{one.name} was not answered: {one.reason}" for one in run.refused), *run.whole.notes]
    return TerminalSummary(read, found, _table(found), list(map(say, notes)), folder / REPORT)


def _run(command: str, source: Path, config: Path | None, options: dict[str, Any]) -> TerminalSummary:
    if command == "book":
        booked, _ = run_book(source, config, options, "slotwise-book", check_destination, writers_of)
        return _account(booked, Path(booked.clinic.settings.out))
    settings, notes = load_settings(command, config, options)
    folder = Path(settings.out or f"slotwise-{command}")
    if settings.by:
        return _run_many(command, source, config, options, folder)
    inputs = read_files(command, source, config, settings, notes)
    check_destination(folder, inputs)
    with progress_bar(command not in ("solve", "fit")) as progress:
        result = run_inputs(inputs, progress)
        write_files(result, folder)
    return _account(noting_leftovers(result, folder), folder)


def run_command(command: str, source: Path, config: Path | None, options: dict[str, Any]) -> None:
    show(_run(command, source, config, options))
