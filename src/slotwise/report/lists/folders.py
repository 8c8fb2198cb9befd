"""Where each list's own files go. A name is never used as a path."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from slotwise.storage.file_names import WINDOWS_DEVICE

LONGEST = 40


def _plain(name: str) -> str:
    return re.sub(r"\W+", "-", unicodedata.normalize("NFKC", name).casefold())[:LONGEST].strip("-")


def folders_of(names: Iterable[str]) -> dict[str, str]:
    """A safe folder name for each list.

    One that would clash, or could not be a folder's, ends in a digest of the name.
    """
    plain = {name: _plain(name) for name in names}
    uses = Counter(plain.values())

    def folder(name: str, own: str) -> str:
        if own and uses[own] == 1 and not WINDOWS_DEVICE.fullmatch(own):
            return own
        return f"{own or 'list'}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"

    return {name: folder(name, own) for name, own in plain.items()}
