"""Work that runs beside the requests, tells how far it has got, and can be cancelled."""

import gc
import secrets
import threading
from collections.abc import Callable
from contextlib import suppress

from slotwise.common.progress import Progress
from slotwise.web.problems import unexpected
from slotwise.web.tasks import Order, TaskOutcome

MOST_FINISHED = 16
# Each kind waits only for its own, so a what-if never queues behind sizing.
AT_ONCE = {"read": 2, "plan": 2, "compare": 2, "size": 2, "track": 2, "backtest": 1}


class _Cancelled(Exception):
    pass


class Job:
    """One task that runs in the background, with its progress and its outcome."""

    def __init__(self, order: Order) -> None:
        self.id, self.order = secrets.token_hex(16), order
        self.doing, self.share = "Waiting", 0.0
        self.outcome: TaskOutcome | None = None
        self.cancelled, self.finished = threading.Event(), threading.Event()

    def progress(self, what: str, done: int, of: int) -> None:
        """Record how far the job has got, or stop it if it has been cancelled."""
        if self.cancelled.is_set():
            raise _Cancelled
        self.doing, self.share = what, done / max(of, 1)


class Jobs:
    """The server's jobs. Each is known only to the tab that holds its random id."""

    def __init__(self, work: Callable[[Order, Progress], TaskOutcome]) -> None:
        self._work = work
        self._jobs: dict[str, Job] = {}
        self._lock = threading.Lock()
        self._lanes = {task: threading.Semaphore(count) for task, count in AT_ONCE.items()}

    def start(self, order: Order) -> Job:
        """Start a job in a thread of its own, and forget the oldest finished ones."""
        job = Job(order)
        with self._lock:
            finished = [old.id for old in self._jobs.values() if old.finished.is_set()]
            for key in finished[:-MOST_FINISHED]:
                del self._jobs[key]
            self._jobs[job.id] = job
        # A daemon, so that stopping the server does not wait for a solver.
        threading.Thread(target=self._run, args=[job], daemon=True).start()
        return job

    def _run(self, job: Job) -> None:
        with self._lanes[job.order.task]:
            try:
                with suppress(_Cancelled):
                    job.progress("Reading", 0, 1)
                    job.outcome = self._work(job.order, job.progress)
            except BaseException as error:  # a library written in Rust may raise nothing narrower
                if not job.cancelled.is_set():  # one that the server's end overtakes can start no thread
                    job.outcome = TaskOutcome(problem=unexpected(error))
        # Work leaves large arrays in cycles. A what-if's are all young, and a full collection would slow it.
        gc.collect(1 if job.order.task == "plan" else 2)
        job.finished.set()

    def find(self, key: str) -> Job | None:
        """The job with this id, if there is one."""
        return self._jobs.get(key)

    def cancel(self, key: str) -> None:
        """Cancel a job. It stops at its next report of progress, and is forgotten at once."""
        with self._lock:
            if job := self._jobs.pop(key, None):
                job.cancelled.set()

    def cancel_all(self) -> None:
        """Cancel every job."""
        for key in list(self._jobs):
            self.cancel(key)
