"""The command's entry point, which sets the process up before anything heavy is imported."""

import atexit
import gc
import io
import os
import sys

from slotwise.cli.terminal import harmless
from slotwise.common.errors import SlotwiseError


def _set_up_process() -> None:
    # slotwise fills the cores with threads of its own, and its matrices are small. OpenBLAS's threads spin while they
    # wait, so they would only slow those down. It reads this when NumPy is first imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(2_000_000)  # libraries and rows live to the end, so frequent collection only costs time
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a terminal that cannot show a name should not stop the run


def main() -> None:
    """Run the `slotwise` command. An error meant for the user is printed without a traceback, with exit status 2."""
    _set_up_process()
    from slotwise.cli.app import app

    try:
        app(prog_name="slotwise")
    except SlotwiseError as error:
        print(harmless(f"Error: {error}"), file=sys.stderr)
        sys.exit(2)
