"""The server's copies of uploaded files."""

import re
import secrets
import shutil
import unicodedata
from pathlib import Path
from typing import IO

from slotwise.common.errors import SlotwiseError
from slotwise.reading.validation import Strict
from slotwise.storage.file_names import WINDOWS_DEVICE

MAX_TOTAL_BYTES = 2_000_000_000
MAX_NAME_BYTES = 200
ID_BYTES = 16


class FileRef(Strict):
    """A file as the page knows it: its name, and the id of the server's copy."""

    name: str
    id: str | None = None  # None: a config names it, but it has not been added yet


def plain_name(name: str) -> str:
    """The last part of a file's name, without anything that a file system or a message would act on."""
    last = re.split(r"[/\\]", name)[-1]
    last = "".join("_" if unicodedata.category(sign)[0] == "C" or sign in '<>:"|?*' else sign for sign in last)
    last = last.encode()[-MAX_NAME_BYTES:].decode(errors="ignore").strip(". ")
    return f"_{last}" if WINDOWS_DEVICE.fullmatch(last) else last or "file"


class Uploads:
    """The server's copies of the user's files. Each is found by its random id alone, and never changes."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._paths: dict[str, Path] = {}
        self._bytes = 0
        self._own_path = re.compile(rf"{re.escape(str(folder))}[/\\][0-9a-f]{{{2 * ID_BYTES}}}[/\\]")

    def add(self, name: str, content: IO[bytes], size: int) -> FileRef:
        """Keep a copy of a file; an error if the files would be too large in all."""
        key, name = secrets.token_hex(ID_BYTES), plain_name(name)
        if self._bytes + size > MAX_TOTAL_BYTES:
            raise SlotwiseError(
                f"With {name}, the files added would pass the limit of {MAX_TOTAL_BYTES // 10**6:,} MB in all. "
                "Download your settings, and start slotwise again."
            )
        path = self.folder / key / name
        try:
            path.parent.mkdir()
            with path.open("wb") as copy:
                shutil.copyfileobj(content, copy)
        except OSError as error:
            shutil.rmtree(path.parent, ignore_errors=True)
            raise SlotwiseError(f"Cannot keep a copy of {name}: {error.strerror}.") from None
        self._paths[key] = path
        self._bytes += size
        return FileRef(name=name, id=key)

    def path(self, file: FileRef) -> Path | None:
        """The path of a file's copy, if it has been added."""
        return self._paths.get(file.id or "")

    def by_name(self, text: str) -> str:
        """Text with each copy's path cut to the name that the user knows it by."""
        return self._own_path.sub("", text)
