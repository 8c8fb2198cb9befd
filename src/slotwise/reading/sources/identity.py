"""Telling whether an export is one that was seen before, and whether it has the same columns."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from slotwise.common.errors import SlotwiseError
from slotwise.reading.formats.cells import read_sheets
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.columns import known_names
from slotwise.reading.sources.files import files_in, find_files
from slotwise.reading.tables.header import find_header
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.values.period_labels import period_cells

DIGEST_LENGTH, COLUMN_LENGTH = 32, 8


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest_of(source: Any) -> str:
    """A digest of an export's content, whatever its files are called. Blank for a DataFrame or an unreadable file."""
    files = files_in(source)
    if not all(isinstance(one, str | Path) for one in files):
        return ""
    try:
        each = sorted(_digest(Path(one)) for one in files if not Path(one).is_dir())
    except OSError:  # which is reported when the file is read
        return ""
    return hashlib.sha256("".join(each).encode()).hexdigest()[:DIGEST_LENGTH]


def _headings(table: Any) -> Iterator[str]:
    knows = known_names(ReadOptions())
    for sheet in read_sheets(table, knows=knows):
        if header := find_header(sheet, knows):
            # A table with its months across gains a column every month, and is still the same table.
            periods = period_cells(header.names)
            yield from (name for place, name in enumerate(header.names) if place not in periods)


def columns_of(source: Any) -> tuple[str, ...]:
    """Short digests of an export's column names; none if it cannot be read.

    They are digests so that they can be saved: a row of patients' data might be mistaken for a header.
    """
    names: set[str] = set()
    with suppress(SlotwiseError):
        names = {key(name) for table in find_files(source).tables for name in _headings(table)}
    return tuple(sorted(hashlib.sha256(name.encode()).hexdigest()[:COLUMN_LENGTH] for name in names - {""}))
