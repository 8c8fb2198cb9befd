"""Who may talk to the server, and what the browser may do with its replies."""

import hmac
from dataclasses import dataclass

from flask import Response, request

LOOPBACK = "127.0.0.1"
HEADERS = {
    # ECharts styles its drawings inline. Scripts come from the server's own files only.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Guard:
    """The check that a request comes from this machine's own page, by its host, its origin and a secret token.

    The token travels in every address. A cookie would also go to any other server on this machine.
    """

    port: int
    token: str

    @property
    def address(self) -> str:
        """The page's address, with its token."""
        return f"http://{LOOPBACK}:{self.port}/?token={self.token}"

    def refusal(self) -> Response | None:
        """A 403 reply if the current request fails the check; None if it may go on."""
        suffix = "" if self.port == 80 else f":{self.port}"
        host = request.headers.get("Host", "")
        own_host = host in (LOOPBACK + suffix, "localhost" + suffix)
        own_origin = request.headers.get("Origin") in (None, f"http://{host}")
        has_token = hmac.compare_digest(request.args.get("token", "").encode(), self.token.encode())
        if own_host and own_origin and has_token:
            return None
        return Response("Open the whole address that slotwise serve printed.\n", 403, mimetype="text/plain")


def with_headers(response: Response) -> Response:
    """Add the security headers to a reply."""
    response.headers.update(HEADERS)
    return response
