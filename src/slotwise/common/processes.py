"""Whether the process that left a file is still at work."""

from pathlib import Path

CLOCKS_APART = 60  # seconds, as between this machine and a file server


def has_ended(process: int, left: Path) -> bool:
    """Whether the process with this id, which wrote the file `left`, is no longer running.

    Ids are used again, so a process that started after the file was last changed is not the one that left it.
    """
    import psutil

    try:
        changed = left.stat()
        return psutil.Process(process).create_time() > max(changed.st_mtime, changed.st_ctime) + CLOCKS_APART
    except psutil.NoSuchProcess:
        return True
    except (psutil.Error, OSError):
        return False
