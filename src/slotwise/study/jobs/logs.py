"""What every workflow job does around its work."""

import gc
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

from slotwise.common.errors import SlotwiseError


@contextmanager
def logged(path: str) -> Iterator[None]:
    """Send the job's output, and the reason for any failure, to its log. A failure sets the exit status."""
    # A job is short, and nearly all it makes lives to its end: frequent collection only slows it.
    gc.set_threshold(200_000)
    with Path(path).open("w", encoding="utf-8") as log, redirect_stdout(log), redirect_stderr(log):
        try:
            yield
        except SlotwiseError as error:
            print(f"Error: {error}")
            sys.exit(2)
        except Exception:
            traceback.print_exc()
            sys.exit(1)
