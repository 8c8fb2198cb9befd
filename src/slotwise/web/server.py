"""Listening on this machine alone, and leaving nothing behind."""

import logging
import secrets
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from waitress.server import create_server

from slotwise.common.errors import SlotwiseError
from slotwise.reading.formats.sheet import MAX_FILE_BYTES
from slotwise.web.app import make_app
from slotwise.web.guard import LOOPBACK, Guard
from slotwise.web.jobs import Jobs
from slotwise.web.private_folder import private_folder
from slotwise.web.tasks import Tasks
from slotwise.web.uploads import Uploads

REQUESTS_AT_ONCE = 12


@dataclass(frozen=True)
class Server:
    """A server that is ready to run, and its address."""

    address: str  # with its token
    run: Callable[[], None]  # until the process is told to stop


def _bound(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0].rstrip(".")
        raise SlotwiseError(f"Cannot listen on port {port}: {cause}. Choose another, or leave it out.") from None


@contextmanager
def listening(port: int, example: Callable[[], bytes]) -> Iterator[Server]:
    """A context that gives a server bound to this machine alone; on any free port if `port` is 0.

    `example` makes the synthetic export.
    """
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is no news to the user
    with _bound(port) as listener, private_folder() as folder:
        uploads = Uploads(folder)
        guard, jobs = Guard(listener.getsockname()[1], secrets.token_urlsafe(32)), Jobs(Tasks(uploads))
        server = create_server(
            make_app(guard, uploads, jobs, example),
            sockets=[listener],
            threads=REQUESTS_AT_ONCE,
            max_request_body_size=MAX_FILE_BYTES + 1,  # the least that is refused
            ident="slotwise",
        )
        try:
            yield Server(guard.address, server.run)
        finally:
            jobs.cancel_all()
