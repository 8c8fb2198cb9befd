"""Starting `slotwise serve` and talking to it as the page does. The tests use this too."""

import http.client
import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit


@dataclass(frozen=True)
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    def json(self) -> Any:
        return json.loads(self.body)


@dataclass(frozen=True)
class Served:
    address: str
    process: subprocess.Popen[str]

    @property
    def port(self) -> int:
        return urlsplit(self.address).port or 80

    def send(
        self, method: str, path: str, body: Any = None, headers: dict[str, str] | None = None, **query: str
    ) -> Reply:
        query = dict(parse_qsl(urlsplit(self.address).query)) | query
        content = json.dumps(body) if isinstance(body, dict) else body
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            connection.request(method, f"{path}?{urlencode(query)}", content, headers or {})
            reply = connection.getresponse()
            return Reply(reply.status, reply.headers, reply.read())

    def upload(self, name: str, content: bytes) -> dict[str, str]:
        return self.send("POST", "/api/files", content, name=name).json()

    def order(self, task: str, scenario: dict[str, Any], **more: Any) -> str:
        return self.send("POST", "/api/jobs", {"task": task, "scenario": scenario, **more}).json()["id"]

    def start(self, task: str, files: dict[str, Any], **options: Any) -> str:
        return self.order(task, {"files": files, "options": options})

    def finish(self, job: str) -> dict[str, Any]:
        while (status := self.send("GET", f"/api/jobs/{job}").json())["state"] == "running":
            pass  # each reply waits a while for the job
        return status

    def run(self, task: str, files: dict[str, Any], **options: Any) -> dict[str, Any]:
        return self.finish(self.start(task, files, **options))


@contextmanager
def serving(*arguments: str, **how: Any) -> Iterator[Served]:
    """`how` goes to Popen."""
    command = [sys.executable, "-m", "slotwise", "serve", "--no-browser", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **how) as process:
        try:
            yield Served(process.stdout.readline().split()[-1], process)
        finally:
            process.terminate()
