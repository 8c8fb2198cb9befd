"""Running a subcommand, and its short account in the terminal."""

from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from slotwise.clinic.clinic import read_clinic
from slotwise.clinic.commands import RUNS
from slotwise.clinic.result import RunResult
from slotwise.report import tables
from slotwise.report.files import check_destination, noting_leftovers, write_files
from slotwise.report.sentences.findings import findings
from slotwise.report.summary import worded


def _table(view: tables.Table) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in view.columns:
        table.add_column(column.heading, justify="left" if column.kind == "text" else "right", overflow="fold")
    for row in view.cells():
        table.add_row(*(Text.assemble(value, (f"\n{spread}" if spread else "", "dim")) for value, spread in row))
    return table


def show(result: RunResult, folder: Path, files: list[Path]) -> None:
    console, found = Console(markup=False, highlight=False, emoji=False), findings(result)

    def say(text: str, style: str = "") -> None:
        console.print(text, style=style, soft_wrap=True)

    for label, text in tables.understood(result):
        say(f"{label:<10} {text}")
    for note in worded(result, result.notes):
        say(f"Note: {note}", "yellow")
    for view in (tables.comparison(result), *tables.targets(result)):
        console.print("", _table(view))
    if result.comparison.sampled:
        say("Means over sampled futures, with 80% intervals below them.", "dim")
    say(f"\n{found.headline}", "bold")
    for warning in found.warnings:
        say(warning, "yellow")
    for question, sentences in found.answers.items():
        say(f"{question}: {' '.join(sentences)}")
    say(f"\nOpen {folder / 'report.html'}. Written there: {', '.join(path.name for path in files)}")


def run_command(command: str, source: Path, config: Path | None, options: dict[str, Any]) -> None:
    clinic = read_clinic(command, source, config, options)
    folder = Path(clinic.settings.out or f"slotwise-{command}")
    check_destination(folder, clinic)
    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), disable=command == "solve") as bar:
        task = bar.add_task("Starting", total=1)
        result = RUNS[command](clinic, lambda what, done, of: bar.update(task, description=what, completed=done / of))
        files = write_files(result, folder)
        bar.update(task, description="Done", completed=1)
    show(noting_leftovers(result, folder), folder, files)
