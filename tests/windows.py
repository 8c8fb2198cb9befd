"""Windows' rules for files, simulated. Python audits every file operation, so none can go round them."""

import errno
import os
import sys
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

OPERATIONS = {"open", "os.rename", "os.remove", "os.mkdir", "os.chmod", "os.chown", "os.utime", "os.setxattr"}
IN_USE = "The process cannot access the file because it is being used by another process"


@dataclass
class Windows:
    folder: Path
    open_in_excel: tuple = ()  # these can be read, and no more
    failing: range = range(0)  # of the operations in the folder, as they come
    stop: type | None = None  # raised by those, in place of an error
    done: list = field(default_factory=list)
    refused: list = field(default_factory=list)

    def see(self, event, arguments):
        named = arguments[: 2 if event == "os.rename" else 1]
        paths = [Path(os.fsdecode(path)).absolute() for path in named if not isinstance(path, int)]
        if not paths or not paths[0].is_relative_to(self.folder):
            return
        self.done.append((event, paths[0].name))
        if len(self.done) - 1 in self.failing:
            self.refused.append(paths[0])
            raise self.stop() if self.stop else PermissionError(errno.EACCES, IN_USE, str(paths[0]))
        if event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR):
            return
        if set(paths) & set(self.open_in_excel):
            raise PermissionError(errno.EACCES, IN_USE, str(paths[0]))
        read_only = paths[-1].is_file() and not paths[-1].stat().st_mode & 0o200
        if read_only and event in ("open", "os.rename", "os.remove"):
            raise PermissionError(errno.EACCES, "Access is denied", str(paths[-1]))


IN_FORCE = []
sys.addaudithook(lambda event, arguments: IN_FORCE and event in OPERATIONS and IN_FORCE[0].see(event, arguments))


@contextmanager
def windows(folder, **rules):
    IN_FORCE.append(Windows(folder, **rules))
    try:
        yield IN_FORCE[0]
    finally:
        IN_FORCE.clear()
