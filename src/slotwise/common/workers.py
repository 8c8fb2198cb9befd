"""Whole runs side by side, each in a process of its own. The results never depend on how many there are."""

import threading
import warnings
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor
from typing import TypeVar

from slotwise.common.errors import SlotwiseError
from slotwise.common.threads import thread_count

Piece = TypeVar("Piece")
Done = TypeVar("Done")
_ONE_RUN_AT_A_TIME = threading.Lock()  # runs share the workers, and cancelling one stops them all


def in_processes(work: Callable[[Piece], Done], pieces: Sequence[Piece]) -> Generator[Done, None, None]:
    """In the order of `pieces`. Unlike the standard library's, these workers do not run the caller's script again."""
    workers = min(thread_count(), len(pieces))
    if workers < 2:
        yield from map(work, pieces)
        return
    from joblib import Parallel, delayed, parallel_config

    # Without a limit on bytes, no patient's row is passed through a temporary file.
    with parallel_config("loky", inner_max_num_threads=thread_count() // workers, idle_worker_timeout=30):
        parallel = Parallel(workers, return_as="generator", batch_size=1, max_nbytes=None)
    warnings.filterwarnings("ignore", r"\d+ tasks", module="joblib")  # of work left undone, when the caller cancels
    with _ONE_RUN_AT_A_TIME:
        try:
            yield from parallel(map(delayed(work), pieces))
        except BrokenExecutor:
            raise SlotwiseError(
                "A worker process was stopped, perhaps for lack of memory. Set OMP_NUM_THREADS to run fewer at once."
            ) from None
