"""Replacing files so that a reader never sees half of one."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

DRAFT = re.compile(r"\..+\.(?:(?P<process>\d+)-)?[0-9a-f]{8}\.part")


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """A draft to write to, which takes the place of `path` only if the block finishes."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}-{os.urandom(4).hex()}.part")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: str | Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def remove_stale_drafts(folder: Path) -> None:
    """Those that a killed run left, which may hold patients' ids. A live run's are its own."""
    import psutil

    for path in folder.glob(".*.part"):
        if (draft := DRAFT.fullmatch(path.name)) and not (
            draft["process"] and psutil.pid_exists(int(draft["process"]))
        ):
            path.unlink(missing_ok=True)
