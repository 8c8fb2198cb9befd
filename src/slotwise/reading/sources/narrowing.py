"""Applying the filter to each file as it is read, so that only the rows wanted are ever held together."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from slotwise.common.arrays import Bools
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.dated import cells_matching
from slotwise.reading.tables.options import column_and_value
from slotwise.reading.tables.table import InputTable


@dataclass(frozen=True)
class RowsWanted:
    """What a run needs of some files: the rows that pass a filter, and the columns that it splits them by."""

    rules: tuple[str, ...]
    by: tuple[str, ...] = ()

    @property
    def columns(self) -> list[str]:
        """The columns that it names."""
        return list(dict.fromkeys([*(column_and_value(rule)[0] for rule in self.rules), *self.by]))

    def values_in(self, column: str) -> list[str]:
        """The values that the filter allows in a column; none if it allows all."""
        return [value for name, value in map(column_and_value, self.rules) if key(name) == key(column)]

    def includes(self, other: "RowsWanted") -> bool:
        """Whether what was read for this has every row that the `other` needs, as it has for each of its lists."""
        allowed = [({*map(key, self.values_in(name))}, {*map(key, other.values_in(name))}) for name in self.columns]
        has_the_columns = {*map(key, other.columns)} <= {*map(key, self.columns)}
        return has_the_columns and all(not mine or (theirs and theirs <= mine) for mine, theirs in allowed)


@dataclass
class Narrowing:
    """A filter on its way through several files. It remembers their values, to report one that none of them has."""

    wanted: RowsWanted
    _values: dict[str, dict[str, None]] = field(default_factory=dict)  # by column, in order of appearance

    def rows_in(self, table: InputTable, columns: Sequence[int]) -> Bools:
        """Mark the rows of a table that pass the rules on those `columns`."""
        keep = np.ones(table.height, dtype=bool)
        for name in self.wanted.columns:
            found, values = table.called(name), self.wanted.values_in(name)
            if values and len(found) == 1 and found[0] in columns:
                cells = table.columns[found[0]]
                self._values.setdefault(name, {}).update(dict.fromkeys(cells.distinct))
                keep &= cells.where(set().union(*(cells_matching(cells, value) for value in values)).__contains__)
        return keep

    def applied_rules(self, source: str) -> frozenset[str]:
        """The rules that were applied to some file. It is an error if no file has a rule's value."""
        rules = [rule for rule in self.wanted.rules if column_and_value(rule)[0] in self._values]
        for name, value in map(column_and_value, rules):
            if key(value) not in map(key, present := self._values[name]):
                alike = [cell for cell in present if key(value) in key(cell)]
                raise SlotwiseError(
                    f"{setting('where')}: {source}, column '{name}' has no '{value}'. It has "
                    f"{listing(dict.fromkeys([*alike, *present]), 20, True)}."
                )
        return frozenset(rules)
