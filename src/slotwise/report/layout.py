"""Tables, figures and bars for people: what is shown, under what headings, in what form."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from slotwise.common import display


@dataclass(frozen=True)
class Column:
    """One column of a table as it is shown: its heading, and the form of its values."""

    name: str
    heading: str
    kind: str = "text"  # or whole, decimal, fine, percent, signed, date, month

    def show(self, value: object) -> str:
        """A value as text, in this column's form."""
        return FORMS[self.kind](value)


FORMS: dict[str, Callable[[Any], str]] = {
    "text": str,
    "whole": display.number,
    "decimal": lambda value: display.number(value, 1),
    "fine": display.fine,
    "percent": display.percent,
    "signed": display.signed,
    "date": display.date,
    "month": display.month,
}


@dataclass(frozen=True)
class ListLink:
    """A link to one list of many: from a report, the address of its own; on the page, the name to open."""

    address: str = ""
    name: str = ""


@dataclass(frozen=True)
class Table:
    """A table as it is shown: its data, its columns, a title and a note."""

    title: str
    frame: pd.DataFrame
    columns: list[Column]
    note: str = ""
    links: Mapping[str, ListLink] = field(default_factory=dict)  # by the text in the first column

    def cells(self) -> list[list[tuple[str, str]]]:
        """Each value as text, with its 80% interval if it has one."""
        return [[self._cell(row, column) for column in self.columns] for row in self.frame.to_dict("records")]

    @staticmethod
    def _cell(row: dict[str, object], column: Column) -> tuple[str, str]:
        ends = [column.show(row[name]) for end in ("low", "high") if (name := f"{column.name}_{end}") in row]
        return column.show(row[column.name]), " to ".join(ends) if len(set(ends)) > 1 else ""


@dataclass(frozen=True)
class Figure:
    """One of the large figures under a headline."""

    label: str
    value: str
    beside: str = ""  # its 80% range, or what to set it against
    with_no_change: str = ""  # if the figure is a plan's


@dataclass(frozen=True)
class VerdictLine:
    """How far to trust a result: in a word, and in a sentence."""

    word: str
    line: str
    caveat: str = ""  # on what its target measures
    label: str = "Model verdict"  # stands before the word

    def __str__(self) -> str:
        return f"{self.line} {self.caveat}".strip()


@dataclass(frozen=True)
class Bar:
    """One bar of the first screen: a lever, a strategy or a number of slots."""

    name: str
    length: float
    value: str
    cost: str = ""
    leads: bool = False
    is_set_apart: bool = False  # it is not advised, whatever its length
    detail: str = ""  # under its name
    more: tuple[str, ...] = ()  # its cells under `Bars.more_headings`


@dataclass(frozen=True)
class Bars:
    """The first screen's ranked bars, with their headings."""

    title: str
    name_heading: str
    value_heading: str
    cost_heading: str
    bars: list[Bar]
    least_full_length: float = 0  # so that a slight gain does not fill the width
    note: str = ""
    more_headings: tuple[str, ...] = ()  # of further columns of figures
    rows_in_terminal: int = 5  # to leave room for the warnings

    @property
    def has_costs(self) -> bool:
        """Whether any bar has a cost to show."""
        return any(bar.cost for bar in self.bars)

    def share(self, bar: Bar) -> float:
        """A bar's length, as a share of the full width."""
        if not bar.length > 0:
            return 0
        return bar.length / max(self.least_full_length, *(other.length for other in self.bars if other.length > 0))

    def as_table(self) -> Table:
        """The bars as a table."""
        columns = [Column("name", self.name_heading), Column("value", self.value_heading)]
        costs = [Column("cost", self.cost_heading)] if self.has_costs else []
        rows = [vars(bar) | dict(zip(self.more_headings, bar.more, strict=True)) for bar in self.bars]
        more = [Column(heading, heading) for heading in self.more_headings]
        return Table(self.title, pd.DataFrame(rows), [*columns, *more, *costs], self.note)


STRATEGY, CLASS = Column("strategy", "Strategy"), Column("priority", "Class")


def plain_table(title: str, frame: pd.DataFrame, note: str = "") -> Table:
    """A table under its own column names."""
    columns = [
        Column(
            name,
            name.capitalize().replace("_pct", ", %").replace("_hkd", ", HKD").replace("_", " ").replace("cpu", "CPU"),
            "fine" if kind.kind in "if" else "text",
        )
        for name, kind in frame.dtypes.items()
    ]
    return Table(title, frame, columns, note)
