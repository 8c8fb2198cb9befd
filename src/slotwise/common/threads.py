"""Independent pieces of work on the machine's cores. The pieces never depend on how many there are."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

Piece = TypeVar("Piece")
Done = TypeVar("Done")
MOST_THREADS = 8


def thread_count() -> int:
    """The number of threads or workers to use.

    Snakemake and clusters' schedulers give a job its share of the cores as OMP_NUM_THREADS.
    """
    allowed = os.environ.get("OMP_NUM_THREADS", "")
    if allowed.isdecimal() and int(allowed):
        return int(allowed)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_THREADS)


def in_threads(work: Callable[[Piece], Done], pieces: Sequence[Piece]) -> list[Done]:
    """Apply `work` to each piece in parallel threads, and return the results in order.

    It gains only where `work` is compiled or NumPy's, and so frees the interpreter.
    """
    threads = min(thread_count(), len(pieces))
    if threads < 2:
        return list(map(work, pieces))
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, pieces))


def side_by_side(main: Callable[[], Done], other: Callable[[], Piece]) -> tuple[Done, Piece]:
    """Run two functions and return both results: at once if there is a second thread to use, and otherwise in turn.

    `main` stays in this thread, where Ctrl+C can reach it. `other` uses the same cache of results as the caller.
    """
    if thread_count() < 2:
        return main(), other()
    with ThreadPoolExecutor(1) as pool:
        pending = pool.submit(copy_context().run, other)
        return main(), pending.result()
