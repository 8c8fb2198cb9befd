"""`slotwise serve`: the page's server, from its start to Ctrl+C."""

import signal
import sys
import threading
import webbrowser
from functools import cache

from slotwise.cli.starter import example_appointments
from slotwise.web.server import listening

STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # no system has them all


@cache
def example_file() -> bytes:
    """The synthetic export, as `slotwise init` writes it."""
    return example_appointments().encode()


def serve_page(port: int, open_browser: bool) -> None:
    """Serve the page until the process is stopped, and then delete the uploads."""
    for name in STOP_SIGNALS:
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: sys.exit())  # unwinding deletes the uploads
    with listening(port, example_file) as server:
        print(f"slotwise is at {server.address}")
        print(
            "Only this machine can reach it. Press Ctrl+C to stop it and delete its copies of your files.", flush=True
        )
        if open_browser:
            # A browser that runs in the terminal does not return until it is closed.
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.run()
