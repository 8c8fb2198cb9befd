"""Running a subcommand, and its short account in the terminal."""

from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from slotwise.cli.terminal import harmless
from slotwise.clinic.inputs.inputs import read_inputs
from slotwise.commands.book.command import run_book
from slotwise.commands.book.result import BookResult
from slotwise.commands.fit.command import run_fit
from slotwise.commands.fit.result import FitResult
from slotwise.commands.runs import RUNS
from slotwise.commands.shared.result import RunResult
from slotwise.report import layout, tables
from slotwise.report.booking_page import booking_read, class_table
from slotwise.report.files import check_destination, noting_leftovers, write_files, writers_of
from slotwise.report.fit.verdict import verdict_table
from slotwise.report.follow_ups import lever_table
from slotwise.report.sentences.booking import booking_findings
from slotwise.report.sentences.findings import findings
from slotwise.report.sentences.fitting import fit_findings
from slotwise.report.summary import worded
from slotwise.report.understood import understood, what_was_read


def _table(shown: layout.Table) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in shown.columns:
        table.add_column(
            harmless(column.heading), justify="left" if column.kind == "text" else "right", overflow="fold"
        )
    for row in shown.cells():
        table.add_row(
            *(Text.assemble(harmless(value), (f"\n{spread}" if spread else "", "dim")) for value, spread in row)
        )
    return table


def show(result: RunResult | FitResult | BookResult, folder: Path, files: list[Path]) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    if isinstance(result, FitResult):
        read, found = what_was_read(result.clinic), fit_findings(result)
        shown = verdict_table(result.fit, result.clinic.classes.names)
    elif isinstance(result, BookResult):
        read, found, shown = booking_read(result), booking_findings(result), [class_table(result)]
    else:
        read, found = understood(result), findings(result)
        shown = [tables.comparison(result), *tables.targets(result), *tables.levers(result), *lever_table(result)]

    def say(text: str, style: str = "") -> None:
        console.print(harmless(text), style=style, soft_wrap=True)

    for label, text in read:
        say(f"{label:<10} {text}")
    for note in worded(result, result.notes):
        if note not in found.warnings:
            say(f"Note: {note}", "yellow")

    def show_tables() -> None:
        for table in shown:
            console.print("", _table(table))
        if isinstance(result, RunResult) and result.comparison.sampled:
            say("Means over sampled futures, with 80% intervals below them.", "dim")

    def show_headline() -> None:
        say(f"\n{found.headline}", "bold")
        for warning in found.warnings:
            say(warning, "yellow")

    is_poor = result.clinic.fit is not None and result.clinic.fit.grade == "poor"
    for part in (show_headline, show_tables) if is_poor else (show_tables, show_headline):
        part()
    for question, sentences in found.answers.items():
        say(f"{question}{' ' if question.endswith('?') else ': '}{' '.join(sentences)}")
    say(f"\nOpen {folder / 'report.html'}. Written there: {', '.join(path.name for path in files)}")


def run_command(command: str, source: Path, config: Path | None, options: dict[str, Any]) -> None:
    if command == "book":
        booked, files = run_book(source, config, options, "slotwise-book", check_destination, writers_of)
        show(booked, Path(booked.clinic.settings.out), files)
        return
    inputs = read_inputs(command, source, config, options)
    folder = Path(inputs.settings.out or f"slotwise-{command}")
    check_destination(folder, inputs)
    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), disable=command in ("solve", "fit")) as bar:
        task = bar.add_task("Starting", total=1)

        def progress(what: str, done: int, of: int) -> None:
            bar.update(task, description=what, completed=done / of)

        result = run_fit(inputs) if command == "fit" else RUNS[command](inputs, progress)
        files = write_files(result, folder)
        bar.update(task, description="Done", completed=1)
    show(noting_leftovers(result, folder), folder, files)
