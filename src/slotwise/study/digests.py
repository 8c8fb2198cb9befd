"""Digests of code and data, as parameters: Snakemake misses a changed import, and a file replaced by an older one."""

import hashlib
import json
from pathlib import Path

from slotwise.common.source_files import PACKAGE, content_digest, with_imports

TEMPLATES = PACKAGE / "report" / "templates"
RENDERS_TEMPLATES = PACKAGE / "report" / "html.py"


def sources(module: str) -> list[Path]:
    """The files of one of our modules: its own, those that it imports, and the templates that it may render."""
    file = PACKAGE.parent / f"{module.replace('.', '/')}.py"
    files = with_imports(file, PACKAGE.parent, within=PACKAGE)
    return [*files, TEMPLATES] if RENDERS_TEMPLATES in files else files


def code_digest(module: str) -> str:
    """A hash of a module's source, and of all that it imports or renders."""
    return content_digest(sources(module))


def value_digest(value: object) -> str:
    """A digest of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
