"""Keeping the diary's file: one run at a time, never half written, and with the one before beside it."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting
from slotwise.diary.entries import Diary
from slotwise.diary.file import write_diary
from slotwise.storage.atomic import remove_stale_drafts, replacing

PATIENCE = 120  # seconds


def previous_of(path: Path) -> Path:
    return path.with_name(f"{path.stem}.previous.csv")


def _cannot_write(path: Path, error: OSError) -> SlotwiseError:
    return SlotwiseError(
        f"Cannot write {path}: {error.strerror}. Nobody was booked. Close it if it is open, make room, or check "
        f"{setting('diary')}."
    )


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """The system drops the lock when its process ends, however that happens."""
    lock = FileLock(path.with_name(f".{path.name}.lock"), timeout=PATIENCE)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise SlotwiseError(f"Another run is booking into {path}. Nobody was booked; run again when it ends.") from None
    except OSError as error:
        raise _cannot_write(path, error) from None
    try:
        yield
    finally:
        lock.release()


def _to_disk(draft: Path) -> None:
    """Or a power cut could leave the new name on an empty file."""
    with draft.open("rb+") as file:
        os.fsync(file.fileno())


def save(diary: Diary, path: Path) -> None:
    """A run that changes nothing leaves the copy of the one before as it is."""
    try:
        remove_stale_drafts(path.parent)
        with replacing(path) as draft:
            write_diary(diary, draft)
            _to_disk(draft)
            if not path.exists():
                return
            shutil.copymode(path, draft)  # it names patients, so who may read it must not widen
            if draft.read_bytes() != path.read_bytes():
                with replacing(previous_of(path)) as copy:
                    shutil.copyfile(path, copy)
                    _to_disk(copy)
                    shutil.copymode(path, copy)
    except OSError as error:
        raise _cannot_write(path, error) from None
