"""Inner loops compiled by Numba. The first call takes some seconds; the machine code is then kept on disk.

It is kept beside the source or, if that is read-only, in the user's own cache folder.

Numba builds constants and called functions into the machine code, but renews its copy only when the function's own
file changes. So the copy's name here includes a digest of that file and of all that it imports from slotwise.
"""

import inspect
import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from slotwise.common.source_files import PACKAGE, content_digest, with_imports

OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "nsz"},  # sums may be taken in any order
}
AS_A_STEP: dict[str, Any] = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


FIRST_RUN = (
    "slotwise is compiling its simulator for this computer, which takes about 20 seconds. That is needed only once "
    "after an install or an upgrade."
)
EVERY_RUN = (
    "slotwise is compiling its simulator, which takes about 20 seconds. It found no folder in which to keep the "
    "result, so every run will do so. Set the environment variable NUMBA_CACHE_DIR to a folder that you can write to."
)


class _Announcer(event.Listener):
    """Says once that code is being compiled, so that the wait is not taken for a hang."""

    def __init__(self) -> None:
        self.message, self.has_spoken, self.under_way = FIRST_RUN, False, 0

    def _is_ours(self, started: event.Event) -> bool:
        return str(started.data["dispatcher"].py_func.__module__).startswith("slotwise.")

    def on_start(self, event: event.Event) -> None:
        self.under_way += self._is_ours(event)
        if self.under_way and not self.has_spoken:
            self.has_spoken = True
            logging.getLogger("slotwise").warning(self.message)

    def on_end(self, event: event.Event) -> None:
        self.under_way -= self._is_ours(event)


_ANNOUNCER = _Announcer()
event.register("numba:compile", _ANNOUNCER)


def is_compiling() -> bool:
    """Whether some code is being compiled at this moment."""
    return _ANNOUNCER.under_way > 0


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
        _ANNOUNCER.message = EVERY_RUN
        return numba.njit(**OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A decorator for a step of a compiled function. It can make no array, as counting references would be slow."""
    return numba.njit(**OPTIONS, **AS_A_STEP)(function)
