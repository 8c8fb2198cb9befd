"""Digests of code and data, as parameters: Snakemake misses a changed import, and a file replaced by an older one."""

import hashlib
import json
from pathlib import Path

from slotwise.common.source_files import PACKAGE, content_digest, with_imports

TEMPLATES = PACKAGE / "report" / "templates"
VALUES, SOURCES = PACKAGE / "reading" / "values", PACKAGE / "reading" / "sources"
DATA_READ = {
    PACKAGE / "report" / "html.py": [TEMPLATES],
    VALUES / "vocabulary.py": [VALUES / "columns.toml", VALUES / "words.toml"],
    SOURCES / "layout.py": [SOURCES / "layouts"],
}


def sources(module: str) -> list[Path]:
    """The files of one of our modules: its own, those that it imports, and the data files that they read."""
    file = PACKAGE.parent / f"{module.replace('.', '/')}.py"
    files = with_imports(file, PACKAGE.parent, within=PACKAGE)
    return files + [data for reader, own in DATA_READ.items() if reader in files for data in own]


def code_digest(module: str) -> str:
    """A hash of a module's source, and of all that it imports or renders."""
    return content_digest(sources(module))


def value_digest(value: object) -> str:
    """A digest of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
