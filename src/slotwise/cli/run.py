"""Running a subcommand, and its short account in the terminal."""

from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from slotwise.api import RUNS
from slotwise.clinic.inputs import read_inputs
from slotwise.clinic.outcome import Outcome
from slotwise.clinic.outputs import check_destination, write_outputs
from slotwise.report import views
from slotwise.report.findings import findings


def _table(view: views.View) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in view.columns:
        table.add_column(column.heading, justify="left" if column.kind == "text" else "right", overflow="fold")
    for row in view.cells():
        table.add_row(*(Text.assemble(value, (f"\n{spread}" if spread else "", "dim")) for value, spread in row))
    return table


def show(outcome: Outcome, folder: Path, files: list[Path]) -> None:
    console, found = Console(markup=False, highlight=False, emoji=False), findings(outcome)

    def say(text: str, style: str = "") -> None:
        console.print(text, style=style, soft_wrap=True)

    for label, text in views.understood(outcome):
        say(f"{label:<10} {text}")
    for note in outcome.inputs.notes:
        say(f"Note: {note}", "yellow")
    for view in (views.comparison(outcome), *views.targets(outcome)):
        console.print("", _table(view))
    if outcome.sampled:
        say("Means over sampled futures, with 80% intervals below them.", "dim")
    say(f"\n{found.headline}", "bold")
    for warning in found.warnings:
        say(warning, "yellow")
    for question, sentences in found.answers.items():
        say(f"{question}: {' '.join(sentences)}")
    say(f"\nOpen {folder / 'report.html'}. Written there: {', '.join(path.name for path in files)}")


def run_command(command: str, source: Path, config: Path | None, options: dict[str, Any]) -> None:
    inputs = read_inputs(command, source, config, options)
    folder = Path(inputs.settings.out or f"slotwise-{command}")
    check_destination(folder, command, inputs.files)
    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), disable=command == "solve") as bar:
        task = bar.add_task("Starting", total=1)
        outcome = RUNS[command](inputs, lambda what, done, of: bar.update(task, description=what, completed=done / of))
        files = write_outputs(outcome, folder)
        bar.update(task, description="Done", completed=1)
    show(outcome, folder, files)
