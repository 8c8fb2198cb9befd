"""Digests of source code. Snakemake does not notice when an imported package changes; a parameter does."""

import hashlib
import re
from functools import cache
from pathlib import Path

from slotwise.study.bundle import PACKAGE

IMPORT = re.compile(rb"^ *from (slotwise[\w.]*) import (\([^)]*|.*)", re.MULTILINE)


def _file(module: str) -> Path:
    return PACKAGE.parent / f"{module.replace('.', '/')}.py"


@cache
def _imports(module: str) -> frozenset[str]:
    named = set()
    for origin, names in IMPORT.findall(_file(module).read_bytes()):
        named |= {
            origin.decode(),
            *(f"{origin.decode()}.{name}" for name in re.findall(r"\w+", names.decode())),
        }
    return frozenset(name for name in named if _file(name).is_file())


def sources(module: str) -> list[Path]:
    """The module's file, those of all it imports from this package, and the templates it may render."""
    found, pending = set(), {module}
    while pending:
        found |= pending
        pending = {name for parent in pending for name in _imports(parent)} - found
    files = [_file(name) for name in found]
    if "slotwise.report.html" in found:
        files += [path for path in (PACKAGE / "report" / "templates").rglob("*") if path.is_file()]
    return sorted(files)


def digest(module: str) -> str:
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in sources(module))).hexdigest()[:16]
