"""The files behind what a user gives as an export: one or more paths, each a file, a folder or a zip archive."""

import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from slotwise.common.errors import SlotwiseError, file_fault
from slotwise.common.phrases import plural
from slotwise.reading.formats.cells import (
    ABOUT_THE_DATA,
    HIDDEN,
    TABLE_NAME,
    UNPACKING_ERRORS,
    Packed,
    member_bytes,
)
from slotwise.reading.formats.columnar import is_one_parquet_table
from slotwise.reading.formats.sheet import MAX_FILE_BYTES
from slotwise.reading.formats.text import readable
from slotwise.reading.formats.workbook import is_workbook
from slotwise.reading.sources.layout import SUFFIX, PublisherLayout, parse_layout

MAX_FILES = 500
MAX_TOTAL_BYTES = 20_000_000_000
OWN_RESULTS = "summary.json"  # marks a folder that slotwise wrote


@dataclass(frozen=True)
class Files:
    """The tables that were given, with any layouts among them."""

    name: str  # for them all, in messages
    tables: tuple[Any, ...]  # each a path, a DataFrame or a member of an archive
    layouts: tuple[PublisherLayout, ...]
    were_listed: bool  # each was named by the user, and so none may be passed over
    are_one_archive: bool  # and small enough to be read as a workbook is, with its files as sheets


def paths_in(source: Any) -> list[Any]:
    """The paths or DataFrames of an export, which may be one of them or a list."""
    return list(source) if isinstance(source, list | tuple) else [source]


def name_of_file(table: Any) -> str:
    """A file's own name, without its folder or archive."""
    return "DataFrame" if hasattr(table, "columns") else readable(Path(getattr(table, "member", table)).name)


def _in_natural_order(name: object) -> list[str]:
    """A sort key that puts "week 2" before "week 10"."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", str(name).casefold())]


def _wanted(names: Sequence[str]) -> list[str]:
    """The names of the tables, archives and layouts among those in a folder or an archive."""
    shown = sorted((name for name in names if not HIDDEN.search(name)), key=_in_natural_order)
    tables = [name for name in shown if TABLE_NAME.search(name) or name.lower().endswith(".zip")]
    data = [name for name in tables if not ABOUT_THE_DATA.search(Path(name).name)] or tables
    return data + [name for name in shown if name.endswith(SUFFIX)]


def _in_folder(folder: Path) -> Iterator[Any]:
    results = [path.parent for path in folder.rglob(OWN_RESULTS) if path.parent != folder]
    inside = [path for path in folder.rglob("*") if path.is_file() and not any(map(path.is_relative_to, results))]
    if is_one_parquet_table(folder, inside):
        yield folder
        return
    if not (names := _wanted([path.relative_to(folder).as_posix() for path in inside])):
        raise SlotwiseError(f"{folder} is a folder with no tables in it. Give CSV, Excel or Parquet files.")
    for name in names:
        yield from _in_file(folder / name)


def _in_file(path: Path) -> Iterator[Any]:
    try:
        with zipfile.ZipFile(path) as archive:
            names = [] if is_workbook(archive) else _wanted(archive.namelist())
            sizes = [archive.getinfo(name).file_size for name in names]
    except UNPACKING_ERRORS:  # it is no archive, or a damaged one, which is reported when it is read
        names, sizes = [], []
    if len(names) < 2:
        yield path
        return
    for name, size in zip(names, sizes, strict=True):
        yield Packed(f"{path} ({name})", name, size, partial(member_bytes, path, name))


def _size(table: Any) -> int:
    if isinstance(table, Packed):
        return table.size
    return table.stat().st_size if isinstance(table, Path) and table.is_file() else 0


def _layout(file: Path | Packed) -> PublisherLayout:
    read: Callable[[], bytes] = file.read if isinstance(file, Packed) else file.read_bytes
    try:
        return parse_layout(read(), str(file))
    except OSError as error:
        raise SlotwiseError(file_fault("read", Path(str(file)), error)) from None


def find_files(source: Any, opens_archives: bool = True) -> Files:
    """List the tables and layouts of an export. Without `opens_archives`, a zip archive counts as one file."""
    given, found = paths_in(source), []
    for one in given:
        if hasattr(one, "columns"):
            found.append(one)
        elif not isinstance(one, str | Path):
            raise SlotwiseError(f"An export is a path, a DataFrame or a list of them, and not {type(one).__name__}.")
        elif is_folder(one):
            found += _in_folder(Path(one))
        else:
            found += _in_file(Path(one)) if opens_archives else [Path(one)]
    layouts = [one for one in found if name_of_file(one).endswith(SUFFIX)]
    tables = [one for one in found if not name_of_file(one).endswith(SUFFIX)]
    named = [one for one in given if not name_of_file(one).endswith(SUFFIX)]
    if not tables:
        raise SlotwiseError("No table was given. Give a CSV, Excel or Parquet file, a folder or a zip archive.")
    name = "The DataFrames" if hasattr(named[0], "columns") else readable(str(named[0]))
    if len(named) > 1 and not hasattr(named[0], "columns"):
        name += f" and {plural(len(named) - 1, 'other file')}"
    if len(tables) > MAX_FILES or sum(map(_size, tables)) > MAX_TOTAL_BYTES:
        raise SlotwiseError(
            f"{name} is over the limit of {MAX_FILES} files and {MAX_TOTAL_BYTES // 10**9} GB in all. Give fewer."
        )
    is_archive = len(given) == 1 and not is_folder(given[0]) and sum(map(_size, tables)) <= MAX_FILE_BYTES
    return Files(name, tuple(tables), tuple(map(_layout, layouts)), len(named) == len(tables) > 1, is_archive)


def is_folder(path: Any) -> bool:
    """Whether a path is a folder. One that cannot be looked at is reported when it is read."""
    try:
        return isinstance(path, str | Path) and Path(path).is_dir()
    except OSError:
        return False


def files_in(source: Any) -> list[Any]:
    """The paths of an export, with the tables in any folder among them."""
    folders = [Path(one) for one in paths_in(source) if is_folder(one)]
    return [*paths_in(source), *(one for folder in folders for one in _in_folder(folder) if isinstance(one, Path))]
