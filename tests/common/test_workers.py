"""Work in other processes."""

import os
import signal
import subprocess
import sys

import psutil
import pytest
from support import PATIENCE

from slotwise.common.errors import SlotwiseError
from slotwise.common.workers import in_processes


def test_a_worker_that_dies_is_an_error_and_neither_that_nor_cancelling_spoils_the_next_run(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    with pytest.raises(SlotwiseError, match="A worker process was stopped"):
        list(in_processes(signal.raise_signal, [signal.SIGKILL] * 2))
    cancelled = in_processes(abs, range(-50, 0))
    assert next(cancelled) == 50
    cancelled.close()
    assert list(in_processes(abs, [-3, -1, -2])) == [3, 1, 2]


WAITING = """
import time
from slotwise.common.workers import in_processes
try:
    for _ in in_processes(time.sleep, [0, 1000, 1000]):
        print(flush=True)
except KeyboardInterrupt:
    pass
"""


@pytest.mark.parametrize("how", ["killed", "interrupted"])
def test_workers_end_with_their_command(how):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    env = os.environ | {"OMP_NUM_THREADS": "2"}
    with psutil.Popen([sys.executable, "-c", WAITING], env=env, start_new_session=True, **pipes) as command:
        command.stdout.readline()
        workers = command.children()
        command.kill() if how == "killed" else os.killpg(command.pid, signal.SIGINT)
        command.wait()
        # The pipes close only when every process that holds them has ended.
        said = command.communicate(timeout=PATIENCE)[1]
    assert len(workers) >= 2 and b"Traceback" not in said
