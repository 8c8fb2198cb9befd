"""Keeping the diary's file: one run at a time, never half written, and with the one before beside it."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from slotwise.booking.entries import Diary
from slotwise.booking.file import diary_bytes
from slotwise.common.errors import SlotwiseError, file_fault
from slotwise.storage.atomic import (
    NotWritten,
    Writer,
    content_of,
    copy_of,
    durable_writer,
    remove_leftovers,
    write_together,
)

PATIENCE = 120  # seconds


def previous_of(path: Path) -> Path:
    """The path at which the diary from before the last change is kept."""
    return path.with_name(f"{path.stem}.previous.csv")


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """A context in which this process alone may book into a diary.

    The system drops the lock when its process ends, however that happens.
    """
    lock = FileLock(path.with_name(f".{path.name}.lock"), timeout=PATIENCE, mode=0o666)  # for all who share the diary
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise SlotwiseError(f"Another run is booking into {path}. Nobody was booked; run again when it ends.") from None
    except OSError as error:
        raise SlotwiseError(f"{file_fault('write', lock.lock_file, error)} Nobody was booked.") from None
    try:
        yield
    finally:
        lock.release()


def save(diary: Diary, path: Path, lists: Mapping[Path, Writer]) -> None:
    """Write the diary together with the run's `lists`, or nothing at all.

    A run that changes nothing leaves the copy of the one before as it is.
    """
    content, previous = diary_bytes(diary), previous_of(path)
    writers = {path: durable_writer(content)}
    try:
        if path.exists() and not os.access(path, os.W_OK):  # the folder's permissions alone would let it be replaced
            raise NotWritten(f"Cannot write {path}: it is read-only to you. Ask to be allowed to change it.")
        if path.exists() and content_of(path) != content:
            writers[previous] = copy_of(path)
        write_together({**writers, **lists}, permissions_of={previous: path})
    except NotWritten as error:
        raise SlotwiseError(f"{error.message} Nobody was booked.") from None
    for folder in {file.parent for file in (path, *lists)}:
        remove_leftovers(folder)
