"""The source files that a module depends on, and a digest of their contents, to tell when a cached result is stale."""

import ast
import hashlib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
OWN_IMPORT = re.compile(rb"^ *((?:from|import) slotwise[\w. ]*?(?:\([^)]*\)|[\w, ]*(?=[#\r\n])))", re.MULTILINE)


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Every statement under a node, even inside functions. Expressions hold no imports, so they are skipped."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)


def _code(file: Path) -> bytes:
    """The source to search for imports.

    Our own files are cut to their imports, as parsing all would slow every start.
    """
    code = file.read_bytes()
    return b"\n".join(OWN_IMPORT.findall(code)) if file.is_relative_to(PACKAGE) else code


def _imported_paths(file: Path, root: Path) -> Iterator[Path]:
    """Where each name that `file` imports would lie under `root`, without a suffix."""
    try:
        tree = ast.parse(_code(file))
    except SyntaxError:
        return  # importing it reports that
    for statement in _statements(tree):
        if isinstance(statement, ast.Import):
            yield from (root.joinpath(*alias.name.split(".")) for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom):
            base = file.parents[statement.level - 1] if statement.level else root
            origin = base.joinpath(*(statement.module or "").split("."))
            yield origin
            yield from (origin / alias.name for alias in statement.names)


@cache
def _files_at(path: Path) -> list[Path]:
    return [file for file in (Path(f"{path}.py"), path / "__init__.py") if file.is_file()]


@cache
def _imports(file: Path, root: Path) -> frozenset[Path]:
    return frozenset(found for path in _imported_paths(file, root) for found in _files_at(path))


def with_imports(file: Path, root: Path, within: Path) -> list[Path]:
    """`file`, and all that it imports from the folder `within`. Absolute imports start at `root`."""
    found, pending = set(), {file}
    while pending:
        found |= pending
        imported = {path for parent in pending for path in _imports(parent, root)}
        pending = {path for path in imported - found if path.is_relative_to(within)}
    return sorted(found)


def _file_digest(file: Path) -> bytes:
    try:
        with file.open("rb") as content:
            return hashlib.file_digest(content, "sha256").digest()
    except OSError:
        return b"unreadable"  # the job that reads it says why


def content_digest(paths: Iterable[str | Path]) -> str:
    """A short hash of the files' contents. A folder counts with the names and contents of all its files."""
    whole = hashlib.sha256()
    for path in map(Path, paths):
        for file in sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]:
            whole.update(bytes(file.relative_to(path)) + _file_digest(file))
    return whole.hexdigest()[:16]
