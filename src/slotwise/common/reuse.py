"""Keeping the slow steps of one run for the next, so that a what-if repeats only what it changes.

Nothing is kept outside `StepCache.in_use`. A file is known by its path, so none may change while a cache lives.
"""

import hashlib
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")
LARGEST_ARRAY_BYTES = 64_000_000


@dataclass(frozen=True, eq=False)
class Step(Generic[Value]):
    """A step of a run, of which a cache keeps the results most recently used."""

    most_kept: int
    is_of_a_whole_file: bool = False  # too large to keep from run to run, so it is kept only between a file's lists

    def reused(self, make: Callable[[], Value], *inputs: object, of: object = None) -> Value:
        """Return the result of `make()`, from the active cache if it has one for the same inputs.

        `inputs` must be all that `make` depends on, besides `of`, which is too large to compare but by identity.
        """
        cache = _ACTIVE_CACHE.get()
        if cache is None or cache.of_whole_files != self.is_of_a_whole_file:
            return make()
        key = id(of), hashlib.sha256(pickle.dumps(inputs)).digest()
        if kept := cache.find(self, key):
            return kept.value
        value = make()
        if getattr(value, "nbytes", 0) <= LARGEST_ARRAY_BYTES:
            cache.keep(self, key, _Kept(value, of))
        return value


@dataclass(frozen=True)
class _Kept:
    value: Any
    of: object  # held, so that no other object can take its id


class StepCache:
    """A cache of steps' results, which drops the least recently used.

    Threads may share it. What it hands out is shared too, and must not be changed.
    """

    def __init__(self, of_whole_files: bool = False) -> None:
        self.of_whole_files = of_whole_files
        self._kept: dict[Step[Any], OrderedDict[object, _Kept]] = {}
        self._lock = threading.Lock()

    def find(self, step: Step[Any], key: object) -> _Kept | None:
        """The result kept for a step under this key, if any."""
        with self._lock:
            results = self._kept.setdefault(step, OrderedDict())
            if key in results:
                results.move_to_end(key)
            return results.get(key)

    def keep(self, step: Step[Any], key: object, kept: _Kept) -> None:
        """Keep a step's result, and drop its oldest if it has too many."""
        with self._lock:
            results = self._kept[step]
            results[key] = kept
            if len(results) > step.most_kept:
                results.popitem(last=False)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """A context in which steps keep their results in this cache."""
        token = _ACTIVE_CACHE.set(self)
        try:
            yield
        finally:
            _ACTIVE_CACHE.reset(token)


_ACTIVE_CACHE: ContextVar[StepCache | None] = ContextVar("cache", default=None)


def whole_files_kept() -> AbstractContextManager[None]:
    """A context in which each file is opened only once: that already in use, or else a new one."""
    active = _ACTIVE_CACHE.get()
    return nullcontext() if active and active.of_whole_files else StepCache(of_whole_files=True).in_use()
