"""Carrying on when the reader of our output has gone, as `grep -m1` and `head` do.

Snakemake logs a job's failure before it tells its scheduler. If the logging raises, the scheduler waits for ever.
"""

import logging
import os
import sys
from typing import Any, TextIO


class _Unbreakable:
    """A stream that writes to nowhere once its pipe is closed."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except BrokenPipeError:
            nowhere = os.open(os.devnull, os.O_WRONLY)
            os.dup2(nowhere, self._stream.fileno())
            os.close(nowhere)
        return len(text)


def outlive_closed_pipes(logger: logging.Logger) -> None:
    """Make a logger carry on when the reader of its output has gone."""
    for handler in logger.handlers:
        if isinstance(handler, logging.StreamHandler) and handler.stream in (sys.stdout, sys.stderr):
            handler.stream = _Unbreakable(handler.stream)


def say(text: str) -> None:
    """Print a line, even if the reader of our output has gone."""
    _Unbreakable(sys.stdout).write(f"{text}\n")
