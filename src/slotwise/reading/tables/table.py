"""The table in a sheet: its columns by name, and which of its rows are data."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from slotwise.common.arrays import Bools, Ints
from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing, plural, rows_text
from slotwise.common.questions import choice
from slotwise.common.wording import setting
from slotwise.reading.formats.cells import read_sheets
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.formats.line_filter import LineFilter
from slotwise.reading.formats.sheet import Sheet
from slotwise.reading.formats.text import Knows, key, readable
from slotwise.reading.tables.header import find_header
from slotwise.reading.values.code_lists import CodeList
from slotwise.reading.values.dates import read_date
from slotwise.reading.values.names import TOTAL, heading, measure_of, words
from slotwise.reading.values.numbers import is_missing_number, is_number
from slotwise.reading.values.period_labels import month_of, period_cells

UNIT = re.compile(r"[(\[].*[)\]]|[-=_:]+|[$£€¥%]|[dmy]+[-/.][dmy]+[-/.][dmy]+|units?|number|", re.I)
FAULTS_SHOWN = 20
FURNITURE = "as totals, headings or footnotes"


@dataclass(frozen=True)
class Published:
    """What a publisher's layout says of the lists in a table."""

    by: tuple[str, ...]  # the columns that tell them apart
    never_added: tuple[str, ...]  # the columns whose values are lists of different kinds
    read_from: Mapping[str, str]  # for each fact's column, the publisher's columns and rows, in words


@dataclass
class InputTable:
    """A table from a user's file: its named columns of text, with the notes and faults found so far."""

    source: str
    names: list[str]
    groups: list[str]  # the heading above each column's name, if there are two header rows
    columns: list[CellColumn]
    numbers: Ints  # each row's number as a spreadsheet shows it
    separator: str | None = None
    title: str = ""
    from_1904: bool = False
    spent: frozenset[int] = frozenset()  # columns that another was made from
    unpivoted: bool = False  # its periods were columns
    kinds_in: str | None = None  # the column of a long table whose kinds of row became its columns
    code_lists: tuple[CodeList, ...] = ()  # the published codes that its columns may hold
    filtered_by: frozenset[str] = frozenset()  # rules of the filter that were applied to columns which are now gone
    published: Published | None = None  # if it was read by a publisher's layout, and so has no rows of totals
    numbering: str = ""  # a sentence on how its rows are numbered, if they come from several files
    doubts: tuple[str, ...] = ()  # about how its files were put together, which put every figure in doubt
    notes: list[str] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)  # by row number
    rows_read: int = 0  # under the header, and not blank
    left_out: Mapping[str, int] = field(default_factory=dict)  # how many of them, by the reason

    @property
    def is_stacked(self) -> bool:
        """Whether its rows come from several files, read one under another."""
        return bool(self.numbering)

    @property
    def height(self) -> int:
        """The number of rows."""
        return len(self.numbers)

    def column(self, index: int) -> list[str]:
        """A column's cells, as a list."""
        return list(self.columns[index])

    def sample(self, index: int) -> list[str]:
        """Some filled cells from all over a column."""
        return self.columns[index].sample

    def mostly(self, index: int, test: Callable[[str], object], share: float = 0.6) -> bool:
        """Whether at least `share` of a column's sampled cells pass a test. Missing ones do not count."""
        cells = {cell: n for cell, n in Counter(self.sample(index)).items() if not is_missing_number(cell)}
        return bool(cells) and sum(n for cell, n in cells.items() if test(cell)) >= share * sum(cells.values())

    def holds_numbers(self, index: int) -> bool:
        """Whether a column is mostly numbers, or has nothing at all, as where every count is suppressed."""
        return self.mostly(index, is_number) or all(map(is_missing_number, self.sample(index)))

    def others(self, *taken: int | None) -> list[int]:
        """The columns that have no role yet."""
        return [i for i in range(len(self.names)) if i not in taken and i not in self.spent]

    def words(self, index: int) -> str:
        """A column's name as lower-case words, to match patterns against."""
        return words(self.names[index])

    def name_in_full(self, index: int) -> str:
        """A column's name, with its heading if only that says what it counts, as for "Day case" under "Treated"."""
        name, is_headed = self.names[index], len(set(filter(None, self.groups))) > 1
        return f"{self.groups[index]} {name}" if is_headed and self.groups[index] and not measure_of(name) else name

    def label(self, index: int) -> str:
        """A name that `pick` resolves to this column alone."""
        name = self.names[index]
        if name and self.names.count(name) == 1:
            return name
        full = self._full_names()
        return full[index] if name and full.count(full[index]) == 1 else str(index + 1)

    def as_one_of_several(self, index: int) -> str:
        """A column's label for a list of names, or its position if the label has a comma or an equals sign."""
        return str(index + 1) if {",", "="} & set(self.label(index)) else self.label(index)

    def _full_names(self) -> list[str]:
        return [f"{group}: {name}" for group, name in zip(self.groups, self.names, strict=True)]

    def place(self, index: int) -> str:
        """The file and the column, as a message names them."""
        return f"{self.source}, column '{self.label(index)}'"

    def named(self, keys: frozenset[str]) -> list[int]:
        """The columns whose names, in plain form, are among `keys`."""
        return [i for i, name in enumerate(self.names) if key(name) in keys or heading(name) in keys]

    def called(self, wanted: str) -> list[int]:
        """The columns with this name, or this "heading: name"."""
        found = [i for i, name in enumerate(self.names) if name == wanted] or self.named(frozenset({key(wanted)}))
        return found or [i for i, name in enumerate(self._full_names()) if key(name) == key(wanted)]

    def pick(self, wanted: str, option: str) -> int:
        """The column that the user asked for: by name, by "heading: name", or by position."""
        found = self.called(wanted)
        if not found and wanted.isdecimal() and 0 < int(wanted[:9]) <= len(self.names):
            found = [int(wanted) - 1]
        if not found:
            raise SlotwiseError(
                f"{self.source} has no column '{wanted}'. Set {option} from its columns: "
                f"{listing(map(self.label, range(len(self.names))), 20, quote=True)}."
            )
        return self.only(found, f"'{wanted}'", option)

    def picked(self, wanted: str | None, option: str) -> list[int]:
        """The columns that the user asked for: one, or several as "A+B", or none for "none"."""
        if wanted is None or wanted.lower() == "none":
            return []
        parts = [wanted] if self.called(wanted) else wanted.split("+")
        return list(dict.fromkeys(self.pick(part.strip(), option) for part in parts))

    def joined(self, indices: Iterable[int]) -> str:
        """Name several columns in the form that `picked` reads."""
        if len(indices := list(indices)) == 1:
            return self.label(indices[0])
        return "+".join(str(i + 1) if "+" in self.label(i) else self.label(i) for i in indices) or "none"

    def only(self, found: Sequence[int], role: str, option: str) -> int:
        """The one column `found`; an error that asks for `option` if there are several."""
        if len(found) > 1:
            raise SlotwiseError(
                f"{self._ambiguity(found, role)} Give one of these, or its position (such as {found[0] + 1}), "
                f"to {option}."
            )
        return found[0]

    def one_of(self, found: Sequence[int], role: str, name: str) -> int:
        """The one column `found`. If there are several, the user is asked, and the setting `name` is the answer."""
        if len(found) > 1:
            choices = [choice(self.label(i), **{name: self.label(i)}) for i in found]
            choices.append(choice("None of these", **{name: "none"}))
            raise ask(name, f"{self._ambiguity(found, role)} Which is it?", choices)
        return found[0]

    def _ambiguity(self, found: Sequence[int], role: str) -> str:
        return f"{self.source}: it is ambiguous which column is {role}: {listing(map(self.label, found), 10, True)}."

    def chosen(self, wanted: str | None, name: str, otherwise: Callable[[], int | None]) -> int | None:
        """The column that the setting `name` asks for, which may be "none"; if it is not given, `otherwise()`."""
        if wanted is None:
            return otherwise()
        return None if wanted.lower() == "none" else self.pick(wanted, setting(name))

    def keep(self, wanted: Bools, reason: str | None = None) -> "InputTable":
        """The table of the rows `wanted`. The others are counted as left out, if there is a `reason`."""
        if wanted.all():
            return self
        rows, numbers = np.flatnonzero(wanted), self.numbers[wanted]
        faults = {number: self.faults[number] for number in numbers[np.isin(numbers, list(self.faults))].tolist()}
        left_out = Counter(self.left_out) + Counter({reason: self.height - len(rows)} if reason else {})
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, numbers=numbers, faults=faults, left_out=dict(left_out))

    def copy(self) -> "InputTable":
        """A copy to read again, so that this one does not get that reading's notes and faults."""
        return replace(self, notes=list(self.notes), faults=dict(self.faults))

    def apart_from_its_file(self) -> "InputTable":
        """A copy that holds only its own cells, so that the rest of a large file can be freed."""
        return replace(self, columns=[CellColumn.joined([column]) for column in self.columns])

    def find_fault(self, bad: Bools, index: int, fault: str, if_blank: str = "") -> None:
        """Record a fault in each bad row that has none yet. It follows a quotation of the row's cell."""
        rows = np.flatnonzero(bad)
        for number, cell in zip(self.numbers[rows].tolist(), self.columns[index].take(rows), strict=True):
            self.faults.setdefault(number, f"'{cell[:40]}' {fault}" if cell or not if_blank else if_blank)

    def note_rows(self, numbers: Iterable[int], what: str) -> None:
        """Add a note about some rows, if there are any."""
        if numbers := list(numbers):
            self.notes.append(f"{self.source}: {what} ({rows_text(numbers)}).")

    def faults_text(self) -> str:
        """The faults found so far as a message, with a line for each of the first rows."""
        lines = [f"  row {number}: {fault}" for number, fault in sorted(self.faults.items())[:FAULTS_SHOWN]]
        if len(self.faults) > FAULTS_SHOWN:
            lines.append(f"  also {rows_text(sorted(self.faults)[FAULTS_SHOWN:], 100)}")
        return "\n".join([f"{self.source}: {plural(len(self.faults), 'row')} cannot be used.{self.numbering}", *lines])

    def refuse_faults(self, remedy: str = "Correct them and run again.") -> None:
        """Raise an error that lists the faults, if there are any."""
        if self.faults:
            raise SlotwiseError(f"{self.faults_text()}\n{remedy}")


def read_table(
    source: Any,
    is_known: Knows,
    sheet: str | None = None,
    encoding: str | None = None,
    shorten: LineFilter | None = None,
) -> InputTable:
    """Read the table in a file, choosing among its sheets if need be.

    `is_known` recognises the column names that the caller hopes for.
    """
    sheets = read_sheets(source, sheet, encoding, is_known, shorten)
    tables = {found.name: table for found in sheets if (table := _table(found, is_known))}
    if not tables:
        raise SlotwiseError(f"{source} is empty. Check that the export finished.")
    if len(tables) == 1:
        table = tables.popitem()[1]
        return table if shorten is None or shorten.kept is None else _numbered_as_in_the_file(table, shorten.kept)
    dated = {name: _dated_rows(table) for name, table in tables.items()}
    scores = {name: (min(2, dated[name]), _known_columns(table, is_known)) for name, table in tables.items()}
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1 and any(scores[best[0]]):
        raise ask(
            "sheet",
            f"{source} has a table on more than one sheet: {listing(best, quote=True)}. Which is to be read?",
            (choice(name, sheet=name) for name in best),
        )
    table = tables[best[0]]
    if others := [other.source for name, other in tables.items() if dated[name] and other is not table]:
        table.notes.append(f"Not read, though dates are there too: {listing(others)}. See {setting('sheet')}.")
    return table


def _numbered_as_in_the_file(table: InputTable, lines: Ints) -> InputTable:
    faults = {int(lines[number - 1]): fault for number, fault in table.faults.items()}
    return replace(table, numbers=lines[table.numbers - 1], faults=faults)


def has_dates(table: InputTable) -> bool:
    """Whether a table has dates or months, down a column or across its header."""
    return _dated_rows(table) > 0


def _dated_rows(table: InputTable) -> int:
    top = np.arange(min(20, table.height))
    down = (sum(bool(read_date(cell) or month_of(cell)) for cell in column.take(top)) for column in table.columns)
    return max(len(period_cells(table.names)), len(period_cells(table.groups)), *down)


def _known_columns(table: InputTable, is_known: Knows) -> int:
    return min(2, sum(map(is_known, table.names)) + len(period_cells(table.names)))


def blank_rows(columns: Sequence[CellColumn], height: int) -> Bools:
    """Mark the rows that are blank in all these columns.

    Later columns are converted only where all before them are blank.
    """
    rows = np.arange(height)
    # Ids are the dearest to convert, so the columns with the fewest distinct cells go first.
    for column in sorted(columns, key=lambda one: len(set(one.sample)) or height):
        if len(rows):
            cells = column if len(rows) == height else column.take(rows)
            rows = rows[cells.codes == cells.distinct.index("")] if "" in cells.distinct else rows[:0]
    return np.bincount(rows, minlength=height).astype(bool)


def _table(sheet: Sheet, is_known: Knows) -> InputTable | None:
    header = find_header(sheet, is_known)
    if header is None:
        return None
    rows, width = np.arange(header.body, sheet.height), len(header.names)
    columns = [column.take(rows) for column in sheet.columns]
    table = InputTable(readable(sheet.source), header.names, header.groups, columns[:width], rows + sheet.first_row)
    table = replace(table, separator=sheet.separator, title=header.title, from_1904=sheet.from_1904)
    if sheet.guessed_encoding:
        table.notes.append(
            f"{table.source} is not UTF-8 and was read as {sheet.guessed_encoding}. If names look wrong, "
            f"set {setting('encoding')}."
        )
    if sheet.widths is not None:
        for row in rows[~blank_rows(columns[width:], len(rows))].tolist():
            fault = f"{sheet.widths[row]} cells under {width} column names; is a quote missing?"
            table.faults[row + sheet.first_row] = fault
    table.note_rows((i + sheet.first_row for i in header.stranded), "dates above the header were taken for a title")
    table = table.keep(~blank_rows(columns, len(rows)))
    return replace(table, rows_read=table.height)


def without_furniture(table: InputTable, is_data: Sequence[bool] | Bools, anchor: int) -> InputTable:
    """The table without its rows of totals, units, repeated headers and footnotes."""
    return table.keep(~furniture(table, is_data, anchor), FURNITURE)


def furniture(table: InputTable, is_data: Sequence[bool] | Bools, anchor: int) -> Bools:
    """The rows of totals, units, repeated headers and footnotes, which are noted. Other rows are data, bad or not.

    `is_data` marks the rows with a valid cell in the column `anchor`.
    """
    keep = np.array(is_data, dtype=bool)
    valid, doubtful = np.flatnonzero(keep), np.flatnonzero(~keep)
    first, last = (valid[0], valid[-1]) if len(valid) else (len(keep), len(keep))
    found: dict[str, list[int]] = {}
    cells = zip(*(column.take(doubtful) for column in table.columns), strict=True)
    for i, row in zip(doubtful.tolist(), cells, strict=True):
        filled = [cell for cell in row if cell] or [""]
        if TOTAL.fullmatch(filled[0]) or TOTAL.fullmatch(row[anchor]):
            kind = "totals"
        elif list(row) == table.names:
            kind = "a repeated header"
        elif i < first and all(UNIT.fullmatch(cell) for cell in row):
            kind = "units"
        elif i > last and _is_footnote(filled, len(row)):
            kind = "a footnote"
        else:
            keep[i] = True
            continue
        found.setdefault(kind, []).append(table.numbers[i])
    for kind, numbers in found.items():
        table.note_rows(numbers, f"left out as {kind}")
    return ~keep


def _is_footnote(filled: list[str], width: int) -> bool:
    lead = filled[0]
    if lead.startswith("```") or re.match(r"(?:foot)?notes?\b|sources?\b|quelle|fonte|fuente|[*†©\[]", lead, re.I):
        return True
    if len(filled) == 2 and len(lead) <= 3:  # a mark, and what it means
        return filled[1].count(" ") >= 2 and not read_date(filled[1])
    return len(filled) == 1 and width > 1 and " " in lead and not is_number(lead)
