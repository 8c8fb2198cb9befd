"""Writing a set of files so that all are replaced or none is, and no reader sees half of one.

Every file is first written as a draft. The old files are then set aside, which is where Windows refuses one that is
open, and only after that do the drafts take their names. So old and new never stand together, even after a kill.
"""

import os
import re
import stat
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from slotwise.common.errors import SlotwiseError, file_fault
from slotwise.common.processes import has_ended
from slotwise.storage.permissions import copy_permissions

Writer = Callable[[Path], object]
LEFTOVER = re.compile(r"\..+\.(?:(?P<process>\d{1,9})-[0-9a-f]{8}\.(?:part|old)|[0-9a-f]{8}\.part)")


@dataclass(frozen=True)
class _Replacement:
    path: Path
    draft: Path
    old: Path  # where the file waits while it is replaced

    @classmethod
    def of(cls, path: Path) -> "_Replacement":
        hidden = f".{path.name}.{os.getpid()}-{os.urandom(4).hex()}"
        return cls(path, path.with_name(f"{hidden}.part"), path.with_name(f"{hidden}.old"))


class NotWritten(SlotwiseError):
    """A file could not be written, and all are as they were."""


class PartlyWritten(SlotwiseError):
    """A file could not be written, and not all of the others could be put back as they were."""


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise NotWritten(file_fault("write", path, error)) from None


def to_disk(path: Path) -> None:
    """Flush a file to the disk, so that a power cut cannot leave its name on an empty file."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def durable_writer(content: bytes) -> Writer:
    """A writer that puts `content` at a path and flushes it to the disk."""

    def write(path: Path) -> None:
        path.write_bytes(content)
        to_disk(path)

    return write


def content_of(path: Path) -> bytes:
    """A file's bytes; an error with a remedy if it cannot be read."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise NotWritten(file_fault("read", path, error)) from None


def copy_of(source: Path) -> Writer:
    """A writer that copies `source` to a path."""
    return lambda path: durable_writer(content_of(source))(path)


def text_writer(content: str) -> Writer:
    """A writer that puts text at a path as UTF-8, with its line ends unchanged."""
    return lambda path: path.write_text(content, encoding="utf-8", newline="")


def _discard(path: Path) -> None:
    """Delete a file if possible.

    One that cannot go now, as when a virus scanner has it open, goes with a later run's leftovers.
    """
    with suppress(OSError):
        try:
            path.unlink(missing_ok=True)
        except PermissionError:
            path.chmod(stat.S_IWRITE)  # Windows deletes no read-only file
            path.unlink()


def _draft(path: Path, write: Writer, model: Path) -> None:
    """Write a file's new content to a temporary `path`, with the permissions of the file `model`.

    The permissions come before the content, which may name patients.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    if model.exists():
        path.touch(0o600)
        copy_permissions(model, path)
    write(path)


def _check_replaceable(path: Path) -> None:
    if path.is_dir():
        raise NotWritten(f"Cannot write {path}: it is a folder. Move it away, and run again.")
    if path.parent.is_file():
        raise NotWritten(f"Cannot write {path}: {path.parent} is a file, and not a folder.")
    if path.exists() and not path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
        raise NotWritten(f"Cannot write {path}: it is read-only. Allow changes to it, and run again.")


def _swap(first: _Replacement, others: list[_Replacement]) -> None:
    for file in others:
        with _naming(file.path), suppress(FileNotFoundError):
            file.path.replace(file.old)
    for file in (first, *others):
        with _naming(file.path):
            file.draft.replace(file.path)


def _undo(first: _Replacement, others: list[_Replacement]) -> None:
    """Put the old files back, from wherever `_swap` stopped."""
    for file in others:
        if not file.draft.exists():
            with _naming(file.path):
                file.path.unlink()
    if others and not first.draft.exists():
        with _naming(first.path):
            if first.old.exists():
                first.old.replace(first.path)
            else:
                first.path.unlink()
    for file in others:
        if file.old.exists():
            with _naming(file.path):
                file.old.replace(file.path)


def _swap_or_undo(first: _Replacement, others: list[_Replacement]) -> None:
    try:
        _swap(first, others)
    except BaseException:
        try:
            _undo(first, others)
        except NotWritten as error:
            raise PartlyWritten(
                f"{error.message} Until then some files are missing. The earlier ones are kept in the same folder, "
                "under names that end in .old."
            ) from None
        raise


def write_together(writers: Mapping[Path, Writer], permissions_of: Mapping[Path, Path] | None = None) -> None:
    """Write several files so that all are replaced or none is.

    The first file is never absent. Each keeps its permissions, or takes those of its `permissions_of`.
    """
    first, *others = files = [_Replacement.of(path) for path in writers]
    spent = [first.old, *(file.draft for file in files)]
    try:
        for file in files:
            with _naming(file.path):
                _check_replaceable(file.path)
                _draft(file.draft, writers[file.path], (permissions_of or {}).get(file.path, file.path))
        with _naming(first.path):
            if others and first.path.exists():
                _draft(first.old, copy_of(first.path), first.path)
        _swap_or_undo(first, others)
        spent += [file.old for file in others]
    except PartlyWritten:
        spent.remove(first.old)
        raise
    finally:
        for path in spent:
            _discard(path)


def write_text(path: str | Path, content: str) -> None:
    """Write one text file, so that no reader sees half of it."""
    write_together({Path(path): text_writer(content)})


def remove_leftovers(folder: Path) -> None:
    """Delete the drafts that a killed run left in a folder, which may hold patients' ids. A live run's are left."""
    with suppress(OSError):
        for path in list(folder.glob(".*")):
            found = LEFTOVER.fullmatch(path.name)
            if found and (not found["process"] or has_ended(int(found["process"]), path)):
                _discard(path)
