"""Inner loops compiled by Numba. The first call takes a few seconds; the machine code is then kept on disk.

Numba builds constants and called functions into the machine code, but renews its copy only when the function's own
file changes. So the copy's name here includes a digest of that file and of all that it imports from slotwise.
"""

import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

from slotwise.common.source_files import PACKAGE, content_digest, with_imports

OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "nsz"},  # sums may be taken in any order
}
AS_A_STEP: dict[str, Any] = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


@cache
def _source_digest(file: Path) -> str:
    return content_digest(with_imports(file, PACKAGE.parent, within=PACKAGE))


def compiled(function: Callable[..., Any]) -> Any:
    """A decorator that compiles a function, and keeps the machine code until any source that it depends on changes."""
    # Numba names the cached file after the function.
    function.__qualname__ += "_" + _source_digest(Path(inspect.getfile(function)).resolve())
    try:
        return numba.njit(cache=True, **OPTIONS)(function)
    except RuntimeError:  # there is nowhere to keep it
        return numba.njit(**OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A decorator for a step of a compiled function. It can make no array, as counting references would be slow."""
    return numba.njit(**OPTIONS, **AS_A_STEP)(function)
