"""What the user has said about how to read a file."""

import datetime as dt
from dataclasses import asdict, dataclass
from typing import Any, Literal

from slotwise.common.questions import Choice


def column_and_value(rule: str) -> tuple[str, str]:
    """The two sides of a rule of `where`, such as "specialty=Urology"."""
    column, _, value = rule.partition("=")
    return column.strip(), value.strip()


@dataclass(frozen=True)
class ReadOptions:
    """The settings that say how to read a file, such as which column is which."""

    date_column: str | None = None
    priority_column: str | None = None
    count_column: str | None = None
    id_column: str | None = None
    seen_column: str | None = None
    removed_column: str | None = None
    waiting_column: str | None = None
    status_column: str | None = None
    visit_column: str | None = None
    means: tuple[str, ...] = ()
    as_of: dt.date | None = None
    priority_columns: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    date_order: str | None = None
    year_start: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    interval: str | None = None
    counts: Literal["new", "running", "waiting"] | None = None
    repeats: Literal["add", "once", "last"] | None = None
    skip_bad_rows: bool = False

    @property
    def column_names(self) -> list[str]:
        """Every column name that the user has given."""
        return [name for name in (*(getattr(self, role) for role in COLUMN_SETTINGS), *self.priority_columns) if name]

    def answered(self, choice: Choice) -> "ReadOptions":
        """These options, with the settings of a choice added."""
        return ReadOptions(**with_lists(choice.applied_to(asdict(self))))


COLUMN_SETTINGS = tuple(name for name in ReadOptions.__annotations__ if name.endswith("_column"))


def with_lists(options: dict[str, Any]) -> dict[str, Any]:
    """The options, with lists of names that were typed with commas split into tuples."""
    lists = [name for name in ("priority_columns", "priorities") if isinstance(options.get(name), str)]
    return options | {name: tuple(options[name].split(",")) for name in lists}
