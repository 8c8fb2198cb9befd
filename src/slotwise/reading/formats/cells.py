"""Any supported file as sheets of text cells. The format is told from the content, and nothing is interpreted."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from slotwise.common.errors import SlotwiseError, file_fault
from slotwise.reading.formats.columnar import frame_sheet, parquet_sheet
from slotwise.reading.formats.delimited import text_sheet
from slotwise.reading.formats.markup import is_markup, markup_sheets
from slotwise.reading.formats.sheet import MAX_FILE_BYTES, Sheet, too_large
from slotwise.reading.formats.text import Knows, decode
from slotwise.reading.formats.workbook import cannot_open, is_workbook, sheets_called, workbook_sheets

COMPRESSED: dict[bytes, Callable[[Any], Any]] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
NOT_TABLES = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"7z\xbc\xaf", b"Rar!\x1a")
UNPACKING_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
TABLE_NAME = re.compile(r"\.(?:csv|tsv|tab|txt|dat|xls[xmb]?|ods|parquet|gz)$", re.I)
ABOUT_THE_DATA = re.compile(r"meta_?data|read_?me|licen[cs]e|dictionary", re.I)
HIDDEN = re.compile(r"/$|(?:^|/)(?:\.|__MACOSX|~\$)")  # "~$" starts the lock file of an open workbook
MAX_NESTING = 3


@dataclass(frozen=True)
class Packed:
    """A file in a zip archive, which is unpacked only when it is read."""

    source: str  # as named in messages
    member: str
    size: int
    read: Callable[[], bytes]

    def __str__(self) -> str:
        return self.source


def member_bytes(path: Path, name: str) -> bytes:
    """Unpack one file of a zip archive."""
    with zipfile.ZipFile(path) as archive:
        return _unpacked(f"{path} ({name})", archive.open, name)


@dataclass(frozen=True)
class _Request:
    sheet: str | None
    encoding: str | None
    knows: Knows | None
    shorten: Callable[[bytes], bytes] | None = None
    depth: int = 0  # archives opened on the way


def read_sheets(
    source: Any,
    sheet: str | None = None,
    encoding: str | None = None,
    knows: Knows | None = None,
    shorten: Callable[[bytes], bytes] | None = None,
) -> Iterator[Sheet]:
    """Read any supported file, or a DataFrame, as sheets of text cells.

    The files of a zip archive count as its sheets. `shorten` may drop lines from a text file.
    """
    if hasattr(source, "columns"):
        return iter([frame_sheet(source)])
    if isinstance(source, Packed):
        return _sheets(source.source, source.read(), _Request(sheet, encoding, knows, shorten, depth=1))
    path = Path(source)
    try:
        if path.is_dir():
            return iter([parquet_sheet(str(path), path)])
        if path.stat().st_size > MAX_FILE_BYTES:
            raise too_large(path, f"{MAX_FILE_BYTES // 10**6} MB")
        data = path.read_bytes()
    except OSError as error:
        raise SlotwiseError(file_fault("read", path, error)) from None
    return _sheets(str(path), data, _Request(sheet, encoding, knows, shorten))


def _sheets(source: str, data: bytes, request: _Request) -> Iterator[Sheet]:
    inner = replace(request, depth=request.depth + 1)
    opener = next((opener for magic, opener in COMPRESSED.items() if data.startswith(magic)), None)
    if data.startswith(NOT_TABLES) or data[257:263] == b"ustar\0" or request.depth > MAX_NESTING:
        raise SlotwiseError(f"{source} is not a table. Give a CSV, TSV, Excel or Parquet file, or a zip of one.")
    if opener:
        yield from _sheets(source, _unpacked(source, opener, io.BytesIO(data)), inner)
    elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        try:
            archive = zipfile.ZipFile(io.BytesIO(data))
        except UNPACKING_ERRORS as error:
            raise cannot_open(source, error) from None
        workbook = is_workbook(archive)
        yield from workbook_sheets(source, data, request.sheet) if workbook else _members(source, archive, inner)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        yield from workbook_sheets(source, data, request.sheet)
    elif data.startswith(b"PAR1"):
        yield parquet_sheet(source, data)
    else:
        text, guessed = decode(
            request.shorten(data) if request.shorten else data, source, request.encoding, request.knows
        )
        yield from (
            markup_sheets(source, text, guessed, request.sheet)
            if is_markup(text)
            else [text_sheet(source, text, guessed)]
        )


def _unpacked(source: str, opener: Callable[[Any], Any], packed: Any) -> bytes:
    data = bytearray()
    try:
        with opener(packed) as file:
            while len(data) <= MAX_FILE_BYTES and (chunk := file.read(1 << 20)):
                data += chunk
    except UNPACKING_ERRORS as error:
        raise cannot_open(source, error) from None
    if len(data) > MAX_FILE_BYTES:
        raise too_large(source, f"{MAX_FILE_BYTES // 10**6} MB unpacked")
    return bytes(data)


def _members(source: str, archive: zipfile.ZipFile, request: _Request) -> Iterator[Sheet]:
    files = [name for name in archive.namelist() if not HIDDEN.search(name)]
    tables = [name for name in files if TABLE_NAME.search(name)] or files
    names = [name for name in tables if not ABOUT_THE_DATA.search(name)] or tables
    several = len(names) > 1
    request = replace(request, shorten=None) if several else request
    if several and request.sheet is not None:
        member, _, sheet = request.sheet.partition(":")
        names, request = sheets_called(member, tables, source), replace(request, sheet=sheet or None)
    if sum(archive.getinfo(name).file_size for name in names) > MAX_FILE_BYTES:
        raise too_large(source, f"{MAX_FILE_BYTES // 10**6} MB unpacked")
    for name in names:
        for found in _sheets(f"{source} ({name})", _unpacked(source, archive.open, name), request):
            yield replace(found, name=f"{name}:{found.name}".removesuffix(":")) if several else found
