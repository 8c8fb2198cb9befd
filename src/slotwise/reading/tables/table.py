"""Finding the table in a sheet: its header, and which rows below it are data."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing, plural, rows_text
from slotwise.common.wording import setting
from slotwise.reading.formats.cells import Sheet, read_sheets
from slotwise.reading.formats.text import key, readable
from slotwise.reading.tables.dates import read_date
from slotwise.reading.tables.numbers import is_number

HEADER_SEARCH_ROWS = 100
TOTAL = re.compile(r"(?:.* )?(?:grand ?|sub-?)?totals?\b.*|sum|summe|gesamt|totale?|totaal|[合总總][计計]", re.I)
UNIT = re.compile(r"[(\[].*[)\]]|[-=_:]+|[dmy]+[-/.][dmy]+[-/.][dmy]+|units?|", re.I)


@dataclass
class Table:
    source: str
    names: list[str]
    groups: list[str]  # the heading above each column's name, if there are two header rows
    rows: list[list[str]]
    numbers: list[int]  # each row's number as a spreadsheet shows it
    separator: str | None
    notes: list[str] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def sample(self, index: int) -> list[str]:
        """Filled cells from all over a column, enough to tell what it holds."""
        return [row[index] for row in self.rows[:: len(self.rows) // 300 + 1] if row[index]]

    def label(self, index: int) -> str:
        """A name that `pick` resolves to this column alone."""
        name = self.names[index]
        if name and self.names.count(name) == 1:
            return name
        full = self._full_names()
        return full[index] if name and full.count(full[index]) == 1 else str(index + 1)

    def _full_names(self) -> list[str]:
        return [f"{group}: {name}" for group, name in zip(self.groups, self.names, strict=True)]

    def place(self, index: int) -> str:
        return f"{self.source}, column '{self.label(index)}'"

    def named(self, keys: frozenset[str]) -> list[int]:
        return [i for i, name in enumerate(self.names) if key(name) in keys]

    def pick(self, wanted: str, option: str) -> int:
        """The column that the user asked for: by name, by "heading: name", or by position."""
        found = [i for i, name in enumerate(self.names) if name == wanted] or self.named(frozenset({key(wanted)}))
        found = found or [i for i, name in enumerate(self._full_names()) if key(name) == key(wanted)]
        if not found and wanted.isdecimal() and 0 < int(wanted) <= len(self.names):
            found = [int(wanted) - 1]
        if not found:
            raise SlotwiseError(
                f"{self.source} has no column '{wanted}'. Set {option} from its columns: "
                f"{listing(map(self.label, range(len(self.names))), 20, quote=True)}."
            )
        return self.only(found, f"'{wanted}'", option)

    def only(self, found: Sequence[int], role: str, option: str) -> int:
        if len(found) > 1:
            raise SlotwiseError(
                f"{self.source}: it is ambiguous which column is {role}: "
                f"{listing(map(self.label, found), 10, quote=True)}. "
                f"Give one of these, or its position (such as {found[0] + 1}), to {option}."
            )
        return found[0]

    def keep(self, wanted: Iterable[bool]) -> "Table":
        chosen = list(wanted)
        numbers = list(compress(self.numbers, chosen))
        faults = {number: self.faults[number] for number in numbers if number in self.faults}
        return replace(self, rows=list(compress(self.rows, chosen)), numbers=numbers, faults=faults)

    def note_rows(self, numbers: Sequence[int], what: str) -> None:
        if len(numbers):
            self.notes.append(f"{self.source}: {what} ({rows_text(numbers)}).")

    def refuse_faults(self, remedy: str = "Correct them and run again.") -> None:
        if self.faults:
            lines = [f"  row {number}: {fault}" for number, fault in sorted(self.faults.items())[:20]]
            if len(self.faults) > 20:
                lines.append(f"  also {rows_text(sorted(self.faults)[20:], 100)}")
            head = f"{self.source}: {plural(len(self.faults), 'row')} cannot be used."
            raise SlotwiseError("\n".join([head, *lines, remedy]))


def read_table(
    source: Any, is_known: Callable[[str], bool], sheet: str | None = None, encoding: str | None = None
) -> Table:
    """`is_known` recognises the column names that the caller hopes for."""
    tables = [table for found in read_sheets(source, sheet, encoding) if (table := _table(found, is_known))]
    if not tables:
        raise SlotwiseError(f"{source} is empty. Check that the export finished.")
    scores = [(_has_dates(table), min(2, sum(map(is_known, table.names)))) for table in tables]
    best = [table for table, score in zip(tables, scores, strict=True) if score == max(scores)]
    if len(best) > 1 and max(scores)[0]:
        found = listing(table.source.removeprefix(f"{source} ").strip("()") for table in best)
        raise SlotwiseError(
            f"{source} has a table on more than one sheet: {found}. Choose one with {setting('sheet')}."
        )
    others = [t.source for t, (dated, _) in zip(tables, scores, strict=True) if dated and t is not best[0]]
    if others:
        best[0].notes.append(f"Not read, though dates are there too: {listing(others)}. See {setting('sheet')}.")
    return best[0]


def _has_dates(table: Table) -> bool:
    return any(read_date(cell) for row in table.rows[:20] for cell in row)


def _filled(row: list[str]) -> int:
    return len(row) - row.count("")


def _header_row(rows: list[list[str]], is_known: Callable[[str], bool]) -> int | None:
    top = [(i, row) for i, row in enumerate(rows[:HEADER_SEARCH_ROWS]) if any(row)]
    sizes = Counter(size for row in rows[: 4 * HEADER_SEARCH_ROWS] if (size := _filled(row)))
    width = max(sizes, key=lambda size: (sizes[size], size), default=0)

    def fitness(candidate: tuple[int, list[str]]) -> tuple[bool, bool, int, int]:
        row = candidate[1]
        dated = any(read_date(cell) for cell in row)
        return not dated, _filled(row) >= 0.6 * width, sum(map(is_known, row)), _filled(row)

    return max(top, key=fitness)[0] if top else None


def _table(sheet: Sheet, is_known: Callable[[str], bool]) -> Table | None:
    at = 0 if sheet.has_header else _header_row(sheet.rows, is_known)
    if at is None:
        return None
    header = sheet.rows[at]
    # Without a header, the first data row was chosen, or some footnote below the data.
    above = [i for i in range(at + 1) if any(read_date(cell) for cell in sheet.rows[i])]
    if above and not sheet.has_header and (at in above or not any(map(is_known, header))):
        below = any(read_date(cell) for row in sheet.rows[at + 1 : at + 4] for cell in row)
        if at in above or not below:
            at, header = above[0] - 1, [""] * max(map(len, sheet.rows))
    width = len(header)
    groups = _groups(sheet.rows[at - 1] if at > 0 else [], width)
    table = Table(readable(sheet.source), header, groups, [], [], sheet.separator)
    if sheet.guessed_encoding:
        table.notes.append(
            f"{table.source} is not UTF-8 and was read as {sheet.guessed_encoding}. If names look wrong, "
            f"set {setting('encoding')}."
        )
    for number, row in enumerate(sheet.rows[at + 1 :], at + 2):
        if any(row):
            if len(row) != width:
                if any(row[width:]):
                    table.faults[number] = f"{len(row)} cells under {width} column names; is a quote missing?"
                row = (row + [""] * width)[:width]
            table.rows.append(row)
            table.numbers.append(number)
    stranded = [i + 1 for i in above if i < at and _filled(sheet.rows[i]) >= max(3, _filled(header))]
    table.note_rows(stranded, "dates above the header were taken for a title")
    return table


def _groups(row: list[str], width: int) -> list[str]:
    groups = (row + [""] * width)[:width]
    for i in range(1, width):
        groups[i] = groups[i] or groups[i - 1]  # a merged cell holds its text in its first column
    return groups


def without_furniture(table: Table, is_data: Sequence[bool], anchor: int) -> Table:
    """Set aside totals, units, repeated headers and footnotes, and say so. Other rows stay, bad or not.

    `is_data` marks the rows with a valid cell in the column `anchor`.
    """
    valid = [i for i, good in enumerate(is_data) if good]
    first, last = (valid[0], valid[-1]) if valid else (len(is_data), len(is_data))
    found: dict[str, list[int]] = {}
    keep = list(is_data)
    for i in (i for i, good in enumerate(is_data) if not good):
        row = table.rows[i]
        lead = next(cell for cell in row if cell)
        if TOTAL.fullmatch(lead) or TOTAL.fullmatch(row[anchor]):
            kind = "totals"
        elif row == table.names:
            kind = "a repeated header"
        elif i < first and all(UNIT.fullmatch(cell) for cell in row):
            kind = "units"
        elif i > last and _filled(row) == 1 and _is_footnote(lead, len(row)):
            kind = "a footnote"
        else:
            keep[i] = True
            continue
        found.setdefault(kind, []).append(table.numbers[i])
    for kind, numbers in found.items():
        table.note_rows(numbers, f"left out as {kind}")
    return table.keep(keep) if found else table


def _is_footnote(text: str, width: int) -> bool:
    return text.startswith("```") or (width > 1 and " " in text and not is_number(text))
