"""Locks that a killed run does not leave standing, in a folder that other Snakefiles may use too.

A run signs its lock files and holds a system lock on them, which ends with the process. So a file that is signed
on this host, and that nobody holds, is ours and stale. No other is ever removed.
"""

import os
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from snakemake.persistence import PersistenceBase
from snakemake.persistence.file import FilePersistence

# Snakemake takes this line for one more locked path. On some shared disks a system lock is seen only on its host.
SIGNATURE = f"locked by slotwise on {socket.gethostname()}\n".encode()


def _hold(lock: BinaryIO) -> None:
    """Take a system lock on a file. Raises OSError if a live run holds it, or the file system has no locks."""
    import fcntl

    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _remove(lock: BinaryIO) -> None:
    """Delete a lock file, unless another run's has taken its name."""
    path = Path(lock.name)
    with suppress(FileNotFoundError):
        if os.path.samestat(os.fstat(lock.fileno()), path.stat()):
            path.unlink()


def _clear_stale(folder: Path) -> None:
    for path in folder.glob("*.lock"):
        with suppress(OSError), path.open("r+b") as lock:
            if lock.read().endswith(SIGNATURE):
                _hold(lock)
                _remove(lock)


@contextmanager
def _signed_locks(persistence: Any) -> Iterator[None]:
    """Lock the working folder as Snakemake does, but sign the locks, and release only this run's."""
    if hasattr(persistence, "_lockfile"):  # private, so a later Snakemake without it locks in its own way
        persistence.unlock = lambda: None
    with ExitStack() as held, PersistenceBase.lock(persistence):
        for path in getattr(persistence, "_lockfile", {}).values():
            lock = held.enter_context(Path(path).open("ab", buffering=0))
            held.callback(_remove, lock)
            with suppress(OSError):  # unsigned, it needs `snakemake --unlock` after a kill
                _hold(lock)
                lock.write(SIGNATURE)
        yield


def manage_locks() -> None:
    """Clear stale locks, and have Snakemake sign its new ones.

    Call this from the workflow, which is read before Snakemake locks. It has no hook at that point.
    """
    if sys.platform != "win32":
        _clear_stale(Path(".snakemake", "locks"))
        FilePersistence.lock = _signed_locks
