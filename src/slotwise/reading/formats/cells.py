"""Any supported file as sheets of text cells. Nothing is interpreted here."""

import csv
import datetime as dt
import io
import itertools
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.formats.text import clean, decode, key

MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000
MAX_FILE_BYTES = 500_000_000
MAX_WORKBOOK_BYTES = 1_000_000_000  # once unpacked
SEPARATORS = ",;\t|"


@dataclass(frozen=True)
class Sheet:
    source: str  # as named in messages
    rows: list[list[str]]
    separator: str | None = None
    guessed_encoding: str | None = None
    has_header: bool = False  # the first row is known to be the header


def read_sheets(source: Any, sheet: str | None = None, encoding: str | None = None) -> Iterator[Sheet]:
    """`source` is a path or a DataFrame. The format is told from the content, not the extension."""
    if hasattr(source, "columns"):
        yield _frame_sheet(source)
        return
    path = Path(source)
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise _too_large(path, f"{MAX_FILE_BYTES // 10**6} MB")
        data = path.read_bytes()
    except OSError as error:
        raise SlotwiseError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        yield from _workbook_sheets(path, data, sheet)
    elif data.startswith(b"PAR1"):
        yield _parquet_sheet(path, data)
    elif data.startswith((b"%PDF", b"\x1f\x8b", b"\x89PNG", b"\xff\xd8\xff")):
        raise SlotwiseError(f"{path} is not a table. Give a CSV, TSV, Excel or Parquet file.")
    else:
        yield _text_sheet(path, *decode(data, str(path), encoding))


def _too_large(source: object, limit: str) -> SlotwiseError:
    return SlotwiseError(
        f"{source} is over the limit of {limit}. Export only the columns needed, or counts by date and class."
    )


def _check_size(source: object, rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise _too_large(source, f"{MAX_ROWS:,} rows")
    if rows * columns > MAX_CELLS:
        raise _too_large(source, f"{MAX_CELLS:,} cells")


def _text_sheet(path: Path, text: str, guessed: str | None) -> Sheet:
    declared = re.match(r'"?sep=(.)"?[ \t,;]*(?=[\r\n])', text)
    if declared:
        text = text[declared.end() :]
    text = text.replace("\x00", "")
    csv.field_size_limit(MAX_FILE_BYTES)
    separator = declared[1] if declared else max(SEPARATORS, key=lambda s: _regularity(text[:200_000], s))
    lines = max(text.count("\n"), text.count("\r"), 1)
    _check_size(path, lines, text.count(separator) // lines + 1)
    rows: list[list[str]] = []
    try:
        for row in _split(text, separator, strict=True):
            rows.append([clean(cell) for cell in row])
    except csv.Error:
        # Loose quotes are harmless unless they swallow the rows that follow.
        for row in itertools.islice(_split(text, separator), len(rows), None):
            if any("\n" in cell or "\r" in cell for cell in row):
                raise SlotwiseError(
                    f'{path}, row {len(rows) + 1}: a quotation mark (") is not closed, so the rows after it '
                    "cannot be told apart. Close or remove it."
                ) from None
            rows.append([clean(cell) for cell in row])
    return Sheet(str(path), rows, separator, guessed)


def _split(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _regularity(sample: str, separator: str) -> tuple[int, int]:
    """How many rows `separator` cuts into the same number of cells, and that number."""
    widths = Counter(len(row) for row in itertools.islice(_split(sample, separator), 200) if len(row) > 1)
    return max(((rows, width) for width, rows in widths.items()), default=(0, 0))


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return clean(value)
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, dt.date):
        return value.isoformat()[:19].removesuffix("T00:00:00")
    return clean(value.decode(errors="replace") if isinstance(value, bytes) else str(value))


def _workbook_sheets(path: Path, data: bytes, wanted: str | None) -> Iterator[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if data.startswith(b"PK"):
            _check_workbook(path, zipfile.ZipFile(io.BytesIO(data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if wanted is not None:
            names = [sheet.name for sheet in sheets if key(sheet.name) == key(wanted)]
            if not names:
                found = listing(book.sheet_names, quote=True)
                raise SlotwiseError(f"{path} has no sheet '{wanted}'. Set {setting('sheet')} to one of {found}.")
        for name in names:
            sheet = book.get_sheet_by_name(name)
            _check_size(path, sheet.height, sheet.width)
            rows = [[cell_text(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
            yield Sheet(f"{path} (sheet '{name}')", rows)
    except (CalamineError, zipfile.BadZipFile) as error:
        raise SlotwiseError(
            f"{path} cannot be opened as a workbook ({error}). If it is damaged or has a password, "
            "save it again without one."
        ) from None


def _check_workbook(path: Path, archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
        raise _too_large(path, f"{MAX_WORKBOOK_BYTES // 10**6:,} MB unpacked")
    # The reader allocates the whole used range, so one stray cell far away could exhaust memory.
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            with archive.open(name) as member:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', member.read(4096))
            if corner:
                columns = sum((letter - 64) * 26**place for place, letter in enumerate(corner[1][::-1]))
                if columns * int(corner[2]) > 4 * MAX_CELLS:
                    raise _too_large(f"{path}, which reaches column {corner[1].decode()},", f"{MAX_CELLS:,} cells")


def _parquet_sheet(path: Path, data: bytes) -> Sheet:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        _check_size(path, file.metadata.num_rows, file.metadata.num_columns)
        table = file.read()
    except (pa.ArrowException, OSError) as error:
        raise SlotwiseError(f"{path} cannot be opened as Parquet ({error}). Export it again.") from None
    return _column_sheet(str(path), table.column_names, [column.to_pylist() for column in table.columns])


def _frame_sheet(frame: Any) -> Sheet:
    _check_size("The DataFrame", *frame.shape)
    if any(name is not None for name in frame.index.names) or frame.index.dtype.kind == "M":
        frame = frame.reset_index(allow_duplicates=True)
    columns = [column.astype(object).where(column.notna(), None).tolist() for _, column in frame.items()]
    return _column_sheet("The DataFrame", list(frame.columns), columns)


def _column_sheet(source: str, names: list[Any], columns: list[list[Any]]) -> Sheet:
    rows = [[cell_text(value) for value in row] for row in [names, *zip(*columns, strict=True)]]
    return Sheet(source, rows, has_header=True)
