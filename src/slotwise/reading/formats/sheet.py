"""What every format is turned into, and how large it may be."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from slotwise.common.arrays import Ints
from slotwise.common.errors import SlotwiseError
from slotwise.reading.formats.column import CellColumn, Coded, encode
from slotwise.reading.formats.text import clean, clean_all

MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000
MAX_FILE_BYTES = 500_000_000


@dataclass(frozen=True)
class Sheet:
    """A grid of text cells from a file of any format, before a header has been found."""

    source: str  # as named in messages
    columns: list[CellColumn]
    name: str = ""  # within its workbook or archive
    header: list[list[str]] | None = None  # the rows of names, where the format keeps them apart from the cells
    first_row: int = 1  # the number that a spreadsheet would show for the columns' first cell
    widths: Ints | None = None  # each row's number of cells, where rows may differ
    separator: str | None = None
    guessed_encoding: str | None = None
    from_1904: bool = False  # its day numbers count from 1904, not 1900

    @property
    def height(self) -> int:
        """The number of rows."""
        return len(self.columns[0]) if self.columns else 0

    def top(self, count: int) -> list[list[str]]:
        """The first `count` rows, as lists of cells."""
        rows = np.arange(min(count, self.height))
        return [list(row) for row in zip(*(column.take(rows) for column in self.columns), strict=True)]


def too_large(source: object, limit: str) -> SlotwiseError:
    """The error for a file that is over a limit of size."""
    return SlotwiseError(
        f"{source} is over the limit of {limit}. Export only the columns needed, or counts by date and class."
    )


def check_size(source: object, rows: int, columns: int) -> None:
    """Refuse a table with too many rows or cells."""
    if rows > MAX_ROWS:
        raise too_large(source, f"{MAX_ROWS:,} rows")
    if rows * columns > MAX_CELLS:
        raise too_large(source, f"{MAX_CELLS:,} cells")


def cell_text(value: object) -> str:
    """A cell's value as clean text: blank for nothing, "3" for 3.0, and ISO form for a date."""
    if isinstance(value, str):
        return clean(value)
    if value is None or (isinstance(value, float) and value != value):
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, dt.date):
        return value.isoformat()[:19].removesuffix("T00:00:00")
    return clean(value.decode(errors="replace") if isinstance(value, bytes) else str(value))


def cell_texts(values: list[Any]) -> list[str]:
    """`cell_text` of each value."""
    return clean_all(values) if set(map(type, values)) == {str} else list(map(cell_text, values))


def ragged_columns(cells: list[Any], widths: Ints, as_text: Callable[[list[Any]], list[str]]) -> list[CellColumn]:
    """Make columns from rows of differing lengths. `cells` holds the rows end to end, and `widths` their lengths."""
    cells.append("")  # stands for what a short row lacks
    flat, starts = np.fromiter(cells, object, len(cells)), np.cumsum(widths) - widths

    def fetch(index: int, rows: Ints) -> Coded:
        return encode(flat[np.where(index < widths[rows], starts[rows] + index, -1)].tolist(), as_text)

    every_row = np.arange(len(widths))
    return [CellColumn(partial(fetch, index), every_row) for index in range(widths.max(initial=0))]
