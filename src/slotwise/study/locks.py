"""A killed Snakemake leaves its locks behind. A lock that the system releases tells whether they are stale."""

import sys
from pathlib import Path
from typing import IO

_held: list[IO[str]] = []  # open for as long as the process lives


def clear_stale_locks(state: Path = Path(".snakemake")) -> None:
    if sys.platform == "win32" or _held:
        return
    import fcntl

    try:
        state.mkdir(exist_ok=True)
        _held.append(guard := (state / "slotwise.running").open("a+"))
        try:
            fcntl.flock(guard, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for lock in (state / "locks").glob("*.lock"):
                lock.unlink()
        except BlockingIOError:
            pass  # another run is alive, and its locks stand
        fcntl.flock(guard, fcntl.LOCK_SH)
    except OSError:
        return  # no file locks here: `snakemake --unlock` still works
