"""CSV and its kin."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from slotwise.common.errors import SlotwiseError
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.formats.columnar import arrow_columns
from slotwise.reading.formats.sheet import MAX_FILE_BYTES, Sheet, check_size, ragged_columns
from slotwise.reading.formats.text import clean_all

SEPARATORS = ",;\t|"
MANY_LINES = 20_000
MAX_COLUMNS = 16_384  # as in a spreadsheet


def text_sheet(source: str, text: str, guessed_encoding: str | None) -> Sheet:
    """Split delimited text into a sheet, finding its separator."""
    declared = re.match(r'"?sep=([^"\r\n])"?[ \t,;]*(?=[\r\n])', text)
    if declared:
        text = text[declared.end() :]
    text = text.replace("\x00", "")
    csv.field_size_limit(MAX_FILE_BYTES)
    separator = declared[1] if declared else max(SEPARATORS, key=lambda s: _regularity(text[:200_000], s))
    lines = max(text.count("\n"), text.count("\r"), 1)
    check_size(source, lines, text.count(separator) // lines + 1)
    if lines > MANY_LINES and (columns := _regular_columns(text, separator)):
        return Sheet(source, columns, separator=separator, guessed_encoding=guessed_encoding)
    cells: list[str] = []
    widths: list[int] = []
    # The rows go end to end: a list for each would keep the garbage collector busier than the parser.
    for row in _rows(source, text, separator):
        cells += row
        widths.append(len(row))
    if max(widths, default=0) > MAX_COLUMNS:
        raise SlotwiseError(f"{source} has a row of more than {MAX_COLUMNS:,} cells. Export it with a line per row.")
    lengths = np.array(widths, dtype=np.int64)
    columns = ragged_columns(cells, lengths, clean_all)
    return Sheet(source, columns, widths=lengths, separator=separator, guessed_encoding=guessed_encoding)


def _regular_columns(text: str, separator: str) -> list[CellColumn] | None:
    """Split text with Arrow, if each line is one row of the same width; otherwise None.

    Arrow is several times faster than `csv`, and agrees with it on such text.
    """
    import pyarrow as pa
    import pyarrow.csv

    from slotwise.storage.arrow_memory import arrow_file

    names = [str(i) for i in range(len(next(_split(text[:200_000], separator))))]
    if not 0 < len(names) <= MAX_COLUMNS or not separator.isascii() or f'{separator} "' in text or '  "' in text:
        return None
    try:
        table = pyarrow.csv.read_csv(
            arrow_file(text.encode(errors="replace")),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=True, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return arrow_columns(table) if table.num_rows == text.count("\n") + (text[-1] != "\n") else None


def _rows(source: str, text: str, separator: str) -> Iterator[list[str]]:
    done = 0
    try:
        for row in _split(text, separator, strict=True):
            yield row
            done += 1
    except csv.Error:
        # Loose quotes are harmless unless they swallow the rows that follow.
        for number, row in enumerate(itertools.islice(_split(text, separator), done, None), done + 1):
            if any("\n" in cell or "\r" in cell for cell in row):
                raise SlotwiseError(
                    f'{source}, row {number}: a quotation mark (") is not closed, so the rows after it '
                    "cannot be told apart. Close or remove it."
                ) from None
            yield row


def _split(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=strict)


def _regularity(sample: str, separator: str) -> tuple[int, bool, int]:
    """How many rows `separator` cuts into the same number of cells. In a tie, a comma is the likeliest to be text."""
    widths = Counter(len(row) for row in itertools.islice(_split(sample, separator), 200) if len(row) > 1)
    return max(((rows, separator == "\t", width) for width, rows in widths.items()), default=(0, False, 0))
