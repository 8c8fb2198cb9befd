"""Publishers' layouts: small data files that say how to read a publication, which is recognised by its header."""

import tomllib
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import Literal, Self

from pydantic import model_validator

from slotwise.common.errors import SlotwiseError
from slotwise.reading.formats.text import key
from slotwise.reading.validation import Strict, validated
from slotwise.reading.values.code_lists import CodeList
from slotwise.reading.values.statuses import STATUSES, VISITS

SUFFIX = ".layout.toml"


class FactSource(Strict):
    """Where a publication has one fact: in a column, in its columns of bands, or in both; and in which rows."""

    column: str | None = None
    bands: bool = False
    rows: dict[str, list[str]] = {}

    @model_validator(mode="after")
    def _says_where(self) -> Self:
        if not (self.column or self.bands):
            raise ValueError("give its 'column', or 'bands = true'")
        return self


class TableLayout(Strict):
    """One kind of file in a publication. The reference on layouts describes each key."""

    period: str
    period_prefix: str = ""
    covers: Literal["week", "month", "quarter"]
    recognised_by: list[str] = []
    lists: list[str] = []
    by: list[str] = []
    never_added: list[str] = []
    totals: dict[str, list[str]] = {}
    reads_totals: bool = False
    waits_end_at: Literal["treatment"] | None = None
    referrals: FactSource | None = None
    seen: FactSource | None = None
    removed: FactSource | None = None
    waiting: FactSource | None = None

    @model_validator(mode="after")
    def _has_a_fact(self) -> Self:
        if not self.figures:
            raise ValueError("give at least one of 'referrals', 'seen', 'removed' and 'waiting'")
        return self

    @property
    def figures(self) -> dict[str, FactSource]:
        """Each fact that it has, by the name of the column that it becomes."""
        found = {"referrals": self.referrals, "seen": self.seen, "removed": self.removed, "waiting": self.waiting}
        return {name: figure for name, figure in found.items() if figure}

    @property
    def columns(self) -> list[str]:
        """Every column that a file must have to be of this kind."""
        of_figures = (name for one in self.figures.values() for name in (one.column, *one.rows) if name)
        named = (self.period, *self.recognised_by, *self.lists, *self.never_added, *self.totals, *of_figures)
        return list(dict.fromkeys(named))


class PublisherLayout(Strict):
    """A publication: its kinds of file, and its lists of codes."""

    name: str
    download: str = ""
    about: str = ""
    tables: list[TableLayout] = []
    code_lists: list[CodeList] = []

    @model_validator(mode="after")
    def _has_known_meanings(self) -> Self:
        if not (self.tables or self.code_lists):
            raise ValueError("give at least one [[tables]] or [[code_lists]]")
        for one in self.code_lists:
            known = {"status": STATUSES, "visit": VISITS}.get(one.role)
            if known and (unknown := set(one.codes.values()) - set(known.covers.names)):
                raise ValueError(f"'{min(unknown)}' is not one of the meanings {', '.join(known.covers.names)}")
        return self

    def applies_to(self, header: Sequence[str]) -> bool:
        """Whether a file with this header is of one of its kinds, or has a column named for its codes."""
        has_codes = any(codes.may_be_called(name) for codes in self.code_lists for name in header)
        return has_codes or any(matching([self], header))


def parse_layout(data: bytes, source: str) -> PublisherLayout:
    """Read and check a layout's file."""
    try:
        given = tomllib.loads(data.decode("utf-8-sig"))
        shared = given.pop("each_table", {})
        given["tables"] = [shared | table for table in given.get("tables", [])]
    except (ValueError, TypeError) as error:
        raise SlotwiseError(f"{source} cannot be read as a layout ({error}).") from None
    return validated(PublisherLayout, given, f"{source} has faults")


@cache
def built_in_layouts() -> tuple[PublisherLayout, ...]:
    """The layouts that come with slotwise."""
    found = sorted(files(__package__).joinpath("layouts").iterdir(), key=lambda file: file.name)
    return tuple(parse_layout(file.read_bytes(), file.name) for file in found if file.name.endswith(SUFFIX))


def matching(
    layouts: Sequence[PublisherLayout], header: Sequence[str]
) -> Iterator[tuple[PublisherLayout, TableLayout]]:
    """The kinds of file whose columns are all in a header."""
    present = set(map(key, header))
    return ((one, table) for one in layouts for table in one.tables if present.issuperset(map(key, table.columns)))
