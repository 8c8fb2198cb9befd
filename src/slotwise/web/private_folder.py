"""The folder for the server's copies of patients' files, which goes however the server stops."""

import ctypes
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from slotwise.common.processes import has_ended

PREFIX = "slotwise-page-"
LOCK = "in-use.lock"
CONSOLE_ENDS = (2, 5, 6)  # Windows' events for a closed window, a log-off and a shutdown


def _is_abandoned(folder: Path) -> bool:
    """Whether the server that made a folder has ended.

    The system drops a lock when its process ends. A folder has none only just after it is made.
    """
    if not (folder / LOCK).exists():
        owner = re.match(rf"{PREFIX}(\d{{1,9}})-", folder.name)
        return owner is not None and has_ended(int(owner[1]), folder)
    with FileLock(folder / LOCK, timeout=0):
        return True


def _remove_abandoned() -> None:
    """Delete the folders of servers that were killed, and so could not delete their own."""
    for folder in Path(tempfile.gettempdir()).glob(f"{PREFIX}*"):
        with suppress(OSError):  # it is in use, or another user's
            if _is_abandoned(folder):
                shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _when_the_console_ends(clean_up: Callable[[], None]) -> Iterator[None]:
    """A context in which closing the console on Windows calls `clean_up`.

    Windows ends the process as soon as its handlers return, before Python would run one for a signal.
    """
    if sys.platform != "win32":
        yield
        return

    @ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)
    def handler(event: int) -> bool:
        if event in CONSOLE_ENDS:
            clean_up()
        return False  # the usual handling follows

    ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)


@contextmanager
def private_folder() -> Iterator[Path]:
    """A context that gives a temporary folder for uploads, and deletes it however the server stops."""
    _remove_abandoned()
    folder = Path(tempfile.mkdtemp(prefix=f"{PREFIX}{os.getpid()}-"))
    lock = FileLock(folder / LOCK, thread_local=False)

    def remove() -> None:
        lock.release()
        shutil.rmtree(folder, ignore_errors=True)

    try:
        lock.acquire()
        with _when_the_console_ends(remove):
            yield folder
    finally:
        remove()
