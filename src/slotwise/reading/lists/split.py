"""The lists that some columns of a file tell apart. Each is the rows that a filter would keep."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from slotwise.common.arrays import Ints
from slotwise.common.asking import asking_all
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_LISTS
from slotwise.common.phrases import listing, plural
from slotwise.common.wording import setting
from slotwise.reading.formats.column import CellColumn, groups_of
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.columns import find_date
from slotwise.reading.meanings.dated import Rows, dated_rows
from slotwise.reading.sources.opening import open_table
from slotwise.reading.tables.options import ReadOptions, column_and_value
from slotwise.reading.tables.table import InputTable

BLANK = "(blank)"


@dataclass(frozen=True)
class Part:
    """One list of a file: its name, and the rows that belong to it."""

    name: str
    values: tuple[str, ...]  # one for each column
    where: tuple[str, ...]  # the whole filter for its rows
    places: Ints  # among the file's dated rows


@dataclass(frozen=True)
class SplitFile:
    """A file's rows, divided into lists."""

    rows: Rows
    parts: tuple[Part, ...]  # by name
    notes: tuple[str, ...]

    def extent(self, part: Part) -> str:
        """A sentence on a list's rows and dates, which shows whether it is too short or too small."""
        dates = self.rows.dates[part.places]
        dates = dates[~np.isnat(dates)]
        span = f", dated {dates.min()} to {dates.max()}" if len(dates) else ""
        return f"The list has {plural(len(part.places), 'row')}{span}."

    def digest(self, part: Part) -> str:
        """A hash of a list's own cells and how their dates were read, wherever in the file they stand."""
        table = self.rows.table
        cells = [column.take(part.places).texts().tolist() for column in table.columns]
        content = repr((table.names, cells, self.rows.date_order)).encode() + self.rows.dates[part.places].tobytes()
        return hashlib.sha256(content).hexdigest()[:16]


def name_of(values: Sequence[str]) -> str:
    """A list's name, from its value in each column that splits the file."""
    return " / ".join(value or BLANK for value in values)


def _spellings(column: CellColumn) -> list[list[str]]:
    """A column's cells, grouped into those that a filter takes for one value, the commonest first."""
    rows = dict(zip(column.distinct, np.bincount(column.codes).tolist(), strict=True))
    alike = defaultdict(list)
    for cell in sorted(rows, key=lambda cell: (-rows[cell], cell)):
        alike[key(cell)].append(cell)
    return list(alike.values())


def rows_by_values(table: InputTable, indices: Sequence[int]) -> tuple[dict[tuple[str, ...], Ints], list[str]]:
    """The rows that have each combination of these columns' values, and notes on values written in several ways."""
    columns, notes = [], []
    for index in indices:
        spellings = _spellings(table.columns[index])
        usual = {cell: alike[0] for alike in spellings for cell in alike}
        columns.append(table.columns[index].rewritten(usual.__getitem__))
        notes += [
            f"{table.place(index)}: {listing(alike, 5, True)} were taken for one list."
            for alike in sorted(spellings)
            if len(alike) > 1
        ]
    groups = groups_of(*(column.codes for column in columns))
    if (count := groups.max(initial=-1) + 1) > MAX_LISTS:
        raise SlotwiseError(
            f"{table.source}: {setting('by')} would make {count:,} lists, which is over the limit of {MAX_LISTS:,}. "
            f"Check the column, or narrow the file with {setting('where', 'COLUMN=VALUE')}."
        )
    places = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups)))[:-1]
    return {tuple(column[own[0]] for column in columns): own for own in places}, notes


def _split(source: Any, options: ReadOptions, by: Sequence[str]) -> SplitFile:
    whole = open_table(source, options, by)
    rows = dated_rows(whole, options, find_date(whole, options.date_column) or 0)
    table = rows.table
    columns = {table.pick(name, setting("by")): name for name in by}
    if not table.height:
        raise SlotwiseError(f"{table.source} has no rows to make lists of. Check that the export finished.")
    found, notes = rows_by_values(table, list(columns))
    written = [str(index + 1) if "=" in name else name for index, name in columns.items()]
    # Rules on one column are alternatives, so a list's own takes the place of any others on its columns.
    others = [rule for rule in options.where if table.pick(column_and_value(rule)[0], "") not in columns]
    parts, uses = [], Counter[str]()
    for values in sorted(found, key=lambda values: (name_of(values).casefold(), values)):
        rules = (f"{column}={value}" for column, value in zip(written, values, strict=True))
        part = Part(name_of(values), values, (*others, *rules), found[values])
        uses[part.name] += 1
        parts.append(part if uses[part.name] == 1 else replace(part, name=f"{part.name} ({uses[part.name]})"))
    return SplitFile(rows, tuple(parts), tuple(notes))


def split_file(source: Any, options: ReadOptions, by: Sequence[str]) -> SplitFile:
    """Read a file, and divide its rows into lists by the columns named in `by`."""
    return asking_all(lambda given: _split(source, given, by), options, ReadOptions.answered)


def named(written: str, names: Sequence[str]) -> str | None:
    """The list that a name in another file means."""
    if written in names:
        return written
    alike = [name for name in names if key(name) == key(written)]
    return alike[0] if len(alike) == 1 else None
