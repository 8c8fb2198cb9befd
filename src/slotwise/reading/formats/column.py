"""A column of text cells. It is converted only when used, and each distinct cell only once."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from slotwise.common.arrays import Array, Bools, Ints

SAMPLE_CELLS = 300


@dataclass(frozen=True)
class Coded:
    """Cells in dictionary encoding: the distinct texts, and each cell's place among them."""

    distinct: list[str]  # in order of appearance
    codes: Ints  # each cell's place in `distinct`

    def take(self, rows: Ints) -> "Coded":
        """The cells at those rows."""
        used, first, codes = np.unique(self.codes[rows], return_index=True, return_inverse=True)
        order = np.argsort(first)
        return Coded([self.distinct[code] for code in used[order].tolist()], np.argsort(order)[codes])


def encode(values: list[Any], as_text: Callable[[list[Any]], list[str]] = list) -> Coded:
    """Dictionary-encode values, turning each distinct one into text once."""
    raw = list(dict.fromkeys(values))
    return converted(raw, np.arange(len(values)) if len(raw) == len(values) else _places(values, raw), as_text)


def converted(raw: list[Any], codes: Ints, as_text: Callable[[list[Any]], list[str]]) -> Coded:
    """Turn distinct raw values into text, and merge those that come to the same text."""
    texts = as_text(raw)
    if texts == raw:
        return Coded(texts, codes)
    distinct = list(dict.fromkeys(texts))
    return Coded(distinct, _places(texts, distinct)[codes])


def _places(values: list[Any], distinct: list[Any]) -> Ints:
    place = dict(zip(distinct, range(len(distinct)), strict=True))
    return np.fromiter(map(place.__getitem__, values), np.int64, len(values))


class CellColumn:
    """One column of a table as text, which is converted from its source only when it is used."""

    def __init__(self, fetch: Callable[[Ints], Coded], rows: Ints) -> None:
        """Make a column of some `rows` of a source, whose cells `fetch` converts to text."""
        self._fetch, self._rows = fetch, rows

    @classmethod
    def of(cls, cells: "Iterable[str] | CellColumn") -> "CellColumn":
        """A column of these cells."""
        return cells if isinstance(cells, CellColumn) else cls._ready(encode(list(cells)))

    @classmethod
    def joined(cls, columns: "list[CellColumn]") -> "CellColumn":
        """One column of the cells of several, end to end."""
        distinct = list(dict.fromkeys(cell for column in columns for cell in column.distinct))
        place = dict(zip(distinct, range(len(distinct)), strict=True))
        codes = [column.map(place.__getitem__, np.int64) for column in columns]
        return cls._ready(Coded(distinct, np.concatenate(codes)))

    @classmethod
    def _ready(cls, coded: Coded) -> "CellColumn":
        column = cls(coded.take, np.arange(len(coded.codes)))
        column.__dict__["_coded"] = coded
        return column

    @cached_property
    def _coded(self) -> Coded:
        return self._fetch(self._rows)

    @property
    def distinct(self) -> list[str]:
        """Its different texts, in order of appearance."""
        return self._coded.distinct

    @property
    def codes(self) -> Ints:
        """Each cell's place in `distinct`."""
        return self._coded.codes

    @cached_property
    def sample(self) -> list[str]:
        """Filled cells from all over the column, enough to tell what it holds."""
        rows = np.arange(len(self))
        if len(self) > SAMPLE_CELLS:
            # Not at even steps, which could meet the same class or site every time.
            rows = np.unique((np.arange(SAMPLE_CELLS) * 0.6180339887 % 1 * len(self)).astype(np.int64))
        return [cell for cell in self.take(rows) if cell]

    def take(self, rows: Ints) -> "CellColumn":
        """The column of the cells at those rows."""
        if "_coded" in self.__dict__:  # already converted
            return CellColumn(self._coded.take, rows)
        return CellColumn(self._fetch, self._rows[rows])

    def map(self, convert: Callable[[str], Any], dtype: Any) -> Array:
        """An array of `convert(cell)` for each cell. Each distinct cell is converted once."""
        return np.array([convert(cell) for cell in self.distinct], dtype=dtype)[self.codes]

    def where(self, test: Callable[[str], object]) -> Bools:
        """For each cell, whether it passes the test."""
        return np.fromiter(map(bool, map(test, self.distinct)), bool)[self.codes]

    def rewritten(self, rewrite: Callable[[str], str]) -> "CellColumn":
        """The column with each cell replaced by `rewrite(cell)`."""
        return CellColumn._ready(converted(self.distinct, self.codes, lambda cells: list(map(rewrite, cells))))

    def texts(self) -> Array:
        """Every cell's text, as an array."""
        return np.array(self.distinct, dtype=object)[self.codes]

    def first_row(self, cell: str) -> int:
        """The index of the first cell with this text."""
        return int(np.argmax(self.codes == self.distinct.index(cell)))

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[str]:
        return iter(self.texts().tolist())

    def __getitem__(self, row: int | np.integer) -> str:
        return self.distinct[self.codes[row]]


def groups_of(*keys: Array) -> Ints:
    """A number from 0 for each row, shared by the rows that agree in every key."""
    groups = np.zeros(len(keys[0]), dtype=np.int64)
    for values in keys:
        codes = np.unique(values, return_inverse=True)[1]
        groups = np.unique(groups * len(codes) + codes, return_inverse=True)[1]
    return groups


def places_within(groups: Ints) -> Ints:
    """For each row, how many earlier rows are of the same group."""
    order, sizes = np.argsort(groups, kind="stable"), np.bincount(groups)
    places = np.empty(len(groups), dtype=np.int64)
    places[order] = np.arange(len(groups)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return places
