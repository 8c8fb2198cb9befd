"""Tables, findings and progress in the terminal."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich import box, progress
from rich.console import Console
from rich.table import Table
from rich.text import Text

from slotwise.cli.terminal import harmless
from slotwise.common.progress import Progress
from slotwise.report import layout
from slotwise.report.html import Findings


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


class Screen:
    def __init__(self) -> None:
        self._console = Console(markup=False, highlight=False, emoji=False)

    def say(self, text: str, style: str = "") -> None:
        self._console.print(harmless(text), style=style, soft_wrap=True)

    def table(self, shown: layout.Table) -> None:
        self._console.print("", _table(shown))

    def headline(self, found: Findings) -> None:
        self.say(f"\n{found.headline}", "bold")
        for warning in found.warnings:
            self.say(warning, "yellow")

    def answers(self, found: Findings) -> None:
        for question, sentences in found.answers.items():
            self.say(f"{question}{' ' if question.endswith('?') else ': '}{' '.join(sentences)}")


@contextmanager
def progress_bar(is_wanted: bool = True) -> Iterator[Progress]:
    columns = (
        progress.TextColumn("{task.description}"),
        *(progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn()),
    )
    with progress.Progress(*columns, console=Console(stderr=True), disable=not is_wanted) as bar:
        task = bar.add_task("Starting", total=1)
        yield lambda what, done, of: bar.update(task, description=what, completed=done / of)
        bar.update(task, description="Done", completed=1)
