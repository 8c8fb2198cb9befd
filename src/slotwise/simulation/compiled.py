"""Inner loops compiled by Numba. The first call takes a few seconds; the machine code is then kept on disk.

That copy is renewed only when its own file changes, so a compiled function calls none from another file.
"""

from collections.abc import Callable
from typing import Any

import numba

OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "nsz"},  # sums may be taken in any order
}
AS_A_STEP: dict[str, Any] = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(cache=True, **OPTIONS)(function)
    except RuntimeError:  # there is nowhere to keep it
        return numba.njit(**OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A step of a compiled function. It can make no array, as counting references would take most of its time."""
    return numba.njit(**OPTIONS, **AS_A_STEP)(function)
