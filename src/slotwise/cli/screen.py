"""Text, tables and progress in the terminal."""

import textwrap
from collections.abc import Iterator
from contextlib import contextmanager

from rich import box, progress
from rich.console import Console
from rich.table import Table
from rich.text import Text

from slotwise.cli.terminal import harmless
from slotwise.common.progress import Progress
from slotwise.report import layout

WIDEST, LABEL_WIDTH = 80, 11


def _table(shown: layout.Table) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in shown.columns:
        table.add_column(
            harmless(column.heading), justify="left" if column.kind == "text" else "right", overflow="fold"
        )
    for row in shown.cells():
        table.add_row(*(Text(harmless(value)) for value, _ in row))
    return table


class Screen:
    """Prints wrapped text and tables, with anything that a terminal would act on made harmless."""

    def __init__(self) -> None:
        self._console = Console(markup=False, highlight=False, emoji=False)
        self._console.width = min(self._console.width, WIDEST)

    def say(self, text: str, style: str = "", indent: int = 0) -> None:
        """Print text, wrapped to the terminal. No word is broken, so that a flag or a path can be copied."""
        for line in harmless(text).split("\n"):
            wrapped = textwrap.fill(
                line,
                self._console.width,
                subsequent_indent=" " * indent,
                break_long_words=False,
                break_on_hyphens=False,
            )
            self._console.print(wrapped, style=style, soft_wrap=True)

    def labelled(self, label: str, text: str) -> None:
        """Print text beside a label."""
        self.say(f"{label:<{LABEL_WIDTH}}{text}", indent=LABEL_WIDTH)

    def table(self, shown: layout.Table) -> None:
        """Print a table."""
        self._console.print("", _table(shown))


@contextmanager
def progress_bar(is_wanted: bool = True) -> Iterator[Progress]:
    """A context that gives a function to report progress, and draws it as a bar if there is a terminal."""
    columns = (
        progress.TextColumn("{task.description}"),
        *(progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn()),
    )
    console = Console(stderr=True)
    with progress.Progress(
        *columns, console=console, transient=True, disable=not (is_wanted and console.is_terminal)
    ) as bar:
        task = bar.add_task("Starting", total=1)
        yield lambda what, done, of: bar.update(task, description=what, completed=done / of)
