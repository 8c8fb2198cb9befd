"""Optimal daily capacity plans and fair booking for outpatient clinics.

What is exported here is kept in every later release; the modules below it are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from slotwise.common.errors import SlotwiseError
from slotwise.common.version import VERSION

if TYPE_CHECKING:
    from slotwise.api.functions import backtest, book, fit, plan, size, solve, track
    from slotwise.api.results import BookResult, FitResult, ListsResult, Result, TrackResult
    from slotwise.core.options import SolverOptions
    from slotwise.core.problem import Problem, Roster

__version__ = VERSION
__all__ = [
    "BookResult",
    "FitResult",
    "ListsResult",
    "Problem",
    "Result",
    "Roster",
    "SlotwiseError",
    "SolverOptions",
    "TrackResult",
    "backtest",
    "book",
    "fit",
    "plan",
    "size",
    "solve",
    "track",
]
# Where each class is defined. All else is a function.
_HOMES = {"Problem": "core.problem", "Roster": "core.problem", "SolverOptions": "core.options"}
_HOMES |= dict.fromkeys(["BookResult", "FitResult", "ListsResult", "Result", "TrackResult"], "api.results")


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that workflow jobs do not pay for pandas.
    if name in __all__:
        return getattr(import_module(f"slotwise.{_HOMES.get(name, 'api.functions')}"), name)
    raise AttributeError(f"module 'slotwise' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
