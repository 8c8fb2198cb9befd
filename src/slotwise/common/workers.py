"""Whole runs side by side, each in a process of its own. The results never depend on how many there are."""

import os
import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from typing import TypeVar

from slotwise.common.errors import SlotwiseError
from slotwise.common.threads import thread_count

Piece = TypeVar("Piece")
Done = TypeVar("Done")
IDLE_SECONDS = 30
_ONE_RUN_AT_A_TIME = threading.Lock()  # runs share the workers, and cancelling one stops them all


def _end_with(parent: int) -> None:
    """Make this worker exit when its parent does.

    A worker whose command was killed would otherwise wait for ever to hand over its result.
    """
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Ignore Ctrl+C within this context.

    Workers started meanwhile stay so. The command stops them itself, without a traceback from each.
    """
    usual = signal.getsignal(signal.SIGINT)
    if usual is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def in_processes(work: Callable[[Piece], Done], pieces: Sequence[Piece]) -> Generator[Done, None, None]:
    """Apply `work` to each piece in worker processes, and yield the results in order.

    Unlike the standard library's, these workers do not run the caller's script again.
    """
    workers = min(thread_count(), len(pieces))
    if workers < 2:
        yield from map(work, pieces)
        return
    from joblib import Parallel, delayed, parallel_config

    lifetime = {"idle_worker_timeout": IDLE_SECONDS, "initializer": _end_with, "initargs": (os.getpid(),)}
    with parallel_config("loky", inner_max_num_threads=thread_count() // workers, **lifetime):
        # Without a limit on bytes, no patient's row is passed through a temporary file.
        parallel = Parallel(workers, return_as="generator", batch_size=1, max_nbytes=None)
    warnings.filterwarnings("ignore", r"\d+ tasks", module="joblib")  # of work left undone, when the caller cancels
    with _ONE_RUN_AT_A_TIME:
        try:
            with _deaf_to_ctrl_c():
                results = parallel(map(delayed(work), pieces))
            yield from results
        except BrokenExecutor:
            raise SlotwiseError(
                "A worker process was stopped, perhaps for lack of memory. Set OMP_NUM_THREADS to run fewer at once."
            ) from None
