"""Work in other processes."""

import os

import pytest

from slotwise.common.errors import SlotwiseError
from slotwise.common.workers import in_processes


def test_a_worker_that_dies_is_an_error_and_neither_that_nor_cancelling_spoils_the_next_run(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    with pytest.raises(SlotwiseError, match="A worker process was stopped"):
        list(in_processes(os._exit, [1, 1]))
    cancelled = in_processes(abs, range(-50, 0))
    assert next(cancelled) == 50
    cancelled.close()
    assert list(in_processes(abs, [-3, -1, -2])) == [3, 1, 2]
