"""Excel and OpenDocument workbooks."""

import io
import itertools
import re
import zipfile
import zlib
from contextlib import suppress
from typing import Any

import numpy as np

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.formats.sheet import MAX_CELLS, Sheet, cell_texts, check_size, ragged_columns, too_large
from slotwise.reading.formats.text import key
from slotwise.reading.formats.wild_cells import as_plain_numbers, is_a_sheet, would_panic

MAX_WORKBOOK_BYTES = 1_000_000_000  # once unpacked
DECLARED_CORNER = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]+)(\d+)"')
FILLED_CELL = re.compile(rb'\br="([A-Z]{1,3})(\d+)"[^<>]*(?<!/)>\s*<(?:\w+:)?(?:v|is|f)\b')
XLSX_1904 = re.compile(rb"""date1904=["'](?:1|true)""")
XLS_1904 = re.compile(rb"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00")  # DATEMODE set, and the record after it


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Whether a zip archive is an Excel or OpenDocument workbook."""
    return any(name in ("[Content_Types].xml", "mimetype") or name.startswith("xl/") for name in archive.namelist())


def cannot_open(source: str, error: Exception) -> SlotwiseError:
    """The error for a workbook or archive that cannot be opened."""
    return SlotwiseError(
        f"{source} cannot be opened as a workbook or archive ({error}). If it is damaged or has a password, "
        "save it again without one."
    )


def workbook_sheets(source: str, data: bytes, wanted: str | None) -> list[Sheet]:
    """Read a workbook's sheets, or only the one `wanted`."""
    from python_calamine import CalamineError

    try:
        if not data.startswith(b"PK"):
            return _sheets(source, data, wanted, bool(XLS_1904.search(data)))
        archive = zipfile.ZipFile(io.BytesIO(data))
        _check_extent(source, archive)
        from_1904 = "xl/workbook.xml" in archive.namelist() and bool(XLSX_1904.search(archive.read("xl/workbook.xml")))
        if not would_panic(archive):
            with suppress(OverflowError):
                return _sheets(source, data, wanted, from_1904)
        return _sheets(source, as_plain_numbers(archive), wanted, from_1904)
    except (CalamineError, zipfile.BadZipFile, zlib.error) as error:
        raise cannot_open(source, error) from None
    except BaseException as error:
        if not isinstance(error, OverflowError) and type(error).__name__ != "PanicException":  # it cannot be imported
            raise
        raise SlotwiseError(
            f"{source} has a cell that cannot be read, such as a huge number formatted as a date or a time. Correct "
            "it, or save the file as .xlsx or CSV."
        ) from None


def _sheets(source: str, data: bytes, wanted: str | None, from_1904: bool) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    book, found = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
    for name in _sheet_names(source, book, wanted):
        sheet = book.get_sheet_by_name(name)
        top, left = sheet.start or (0, 0)
        check_size(source, sheet.height, left + sheet.width)
        rows = sheet.to_python()
        _fill_merged(rows, sheet.merged_cell_ranges or [], top, left)
        if left:
            rows = [[""] * left + row for row in rows]  # so that a column's position is the spreadsheet's
        widths = np.fromiter(map(len, rows), np.int64, len(rows))
        columns = ragged_columns(list(itertools.chain.from_iterable(rows)), widths, cell_texts)
        found.append(Sheet(f"{source} (sheet '{name}')", columns, name, first_row=top + 1, from_1904=from_1904))
    return found


def _sheet_names(source: str, book: Any, wanted: str | None) -> list[str]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    return sheets_called(wanted, [sheet.name for sheet in sheets], source)


def sheets_called(wanted: str, names: list[str], source: str) -> list[str]:
    """The sheets' names that match the one `wanted`; an error that lists them all if none does."""
    found = [name for name in names if name == wanted] or [name for name in names if key(name) == key(wanted)]
    if not found:
        raise SlotwiseError(
            f"{source} has no sheet '{wanted}'. Set {setting('sheet')} to one of {listing(names, 20, True)}."
        )
    return found


def _fill_merged(rows: list[list[Any]], ranges: list[Any], top: int, left: int) -> None:
    """Repeat a label that is merged down over several rows. A count, which no other figure follows, is not repeated."""
    for (first, column), (last, _) in ranges:
        first, column = first - top, column - left
        if not (0 <= first < len(rows) and 0 <= column < len(rows[first])):
            continue
        value = rows[first][column]
        for row in rows[first + 1 : last - top + 1]:
            if not isinstance(value, int | float) or any(not isinstance(cell, str) for cell in row[column + 1 :]):
                row[column] = value


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))


def _check_extent(source: str, archive: zipfile.ZipFile) -> None:
    """Refuse a workbook that is too large to read.

    The reader allocates the whole range that holds values, so one stray cell far away could exhaust memory.
    """
    if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
        raise too_large(source, f"{MAX_WORKBOOK_BYTES // 10**6:,} MB unpacked")
    for name in filter(is_a_sheet, archive.namelist()):
        with archive.open(name) as member:
            corner = DECLARED_CORNER.search(member.read(4096))
        if corner and _column_number(corner[1]) * int(corner[2]) <= MAX_CELLS:
            continue
        # The declared range also covers cells that are only formatted.
        letters, row = {b"A"}, 1
        for cell in FILLED_CELL.finditer(archive.read(name)):
            letters.add(cell[1])
            row = max(row, int(cell[2]))
        column = max(letters, key=_column_number)
        if _column_number(column) * row > MAX_CELLS:
            raise SlotwiseError(
                f"{source} has values as far as column {column.decode()} and row {row:,}, which is over the limit of "
                f"{MAX_CELLS:,} cells. Delete any stray cell there, or export only the columns needed."
            )
