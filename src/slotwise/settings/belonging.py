"""What each setting belongs to, which decides what becomes of it when a newer export takes the place of the last.

- How to read the file belongs to its columns, and is kept if they are still there.
- Its dates, a separate waiting list and what-ifs belong to that one export, and are set aside.
- All else, such as actions and targets, belongs to the clinic, and is carried over.
"""

from collections.abc import Callable, Collection
from enum import StrEnum

from slotwise.reading.validation import Strict
from slotwise.settings.file_settings import FileSettings

OF_ITS_DAY = ("as_of", "start", "today", "used", "cut", "backlog", "backlog_option")
# Each stands in for a figure that an export may show, so last month's would hide this month's.
WHAT_IFS = ("capacity", "extra", "follow_up_slots", "growth", "no_show", "removal", "out_of_turn", "returns")
HOW_TO_READ = (*(name for name in FileSettings.model_fields if name not in OF_ITS_DAY), "by")


class Owner(StrEnum):
    """What a setting belongs to."""

    COLUMNS = "columns"
    EXPORT = "export"
    CLINIC = "clinic"


def owner_of(name: str) -> Owner:
    """What the named setting belongs to."""
    if name in HOW_TO_READ:
        return Owner.COLUMNS
    return Owner.EXPORT if name in (*OF_ITS_DAY, *WHAT_IFS) else Owner.CLINIC


class KnownExport(Strict):
    """The export that some settings were given for. Settings saved by an early release know only its name."""

    name: str
    digest: str = ""
    columns: tuple[str, ...] = ()

    def outdated_by(self, name: str, digest: str, columns: Callable[[], Collection[str]]) -> set[Owner]:
        """The owners whose settings do not hold for another export. Its `columns` are read only if they matter."""
        if digest == self.digest if self.digest and digest else name == self.name:
            return set()
        # A column that was added changes nothing about the others.
        has_its_columns = not self.columns or set(self.columns) <= set(columns())
        return {Owner.EXPORT} if has_its_columns else {Owner.EXPORT, Owner.COLUMNS}
