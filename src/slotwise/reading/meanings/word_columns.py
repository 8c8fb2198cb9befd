"""A column of statuses or of types of visit: in words, in published codes, or as a tick box."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Ints
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.formats.text import key
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.code_lists import CodeList
from slotwise.reading.values.statuses import (
    NO,
    STATUSES,
    STAYS,
    VISITS,
    YES,
    Meaning,
    Vocabulary,
    is_blank,
    tick_box_called,
    with_rules,
)

MOST_VALUES = 60
FILLED = "filled"  # stands for any cell of a column with too many values to ask about


@dataclass(frozen=True)
class WordColumn:
    """A column of statuses or of types of visit, with the usual meaning of each of its values."""

    index: int
    vocabulary: Vocabulary
    usual: Mapping[str, Meaning | None]  # by cell; None if it is not known
    is_tick_box: bool = False
    ticked_as: str | None = None  # the word that stands for every ticked cell

    def cells(self, table: InputTable) -> CellColumn:
        """Its cells, with one word in place of every tick if it is a tick box."""
        column, word = table.columns[self.index], self.ticked_as
        return column if word is None else column.rewritten(lambda cell: word if is_ticked(cell) else "")

    def meanings(self, table: InputTable, rules: Sequence[str]) -> dict[str, Meaning | None]:
        """The meaning of each value, after the user's rules; None where it is not known."""
        covers = self.vocabulary.covers
        return {cell: with_rules(self.usual[cell], cell, rules, covers) for cell in self.cells(table).distinct}

    def said(self, table: InputTable, rules: Sequence[str]) -> Ints:
        """Each row's `Meaning`."""
        meanings = self.meanings(table, rules)
        return self.cells(table).map(lambda cell: meanings[cell] or 0, np.int64)

    def has(self, wanted: Meaning) -> bool:
        """Whether any of its values usually has some part of this meaning."""
        return any(meaning and meaning & wanted for meaning in self.usual.values())


def is_ticked(cell: str) -> bool:
    """Whether a cell of a tick box says yes. A date or a reason is a tick, but not one such as "not removed"."""
    if is_blank(cell) or key(cell) in NO or cell.lower().startswith("not app"):
        return False
    return cell[0].isdecimal() or not (STATUSES.meaning_of(cell) or Meaning.NOTHING) & STAYS


def has_few_values(table: InputTable, index: int) -> bool:
    """Whether a column has few enough different values to be a set of categories."""
    return 0 < len(set(table.sample(index))) <= MOST_VALUES


def code_list_in(table: InputTable, index: int, role: str) -> CodeList | None:
    """The published codes for a status, a type of visit or a priority that a column holds, if it holds any."""
    name, sample = table.names[index], table.sample(index)
    found = next((one for one in table.code_lists if one.is_in(name, sample, table.names)), None)
    return found if found and found.role == role else None


def holds_words(table: InputTable, index: int) -> bool:
    """Whether a column holds statuses or types of visit, which are neither counts nor classes."""
    if any(code_list_in(table, index, vocabulary.name) for vocabulary in (STATUSES, VISITS)):
        return True
    return has_few_values(table, index) and any(table.mostly(index, one.meaning_of) for one in (STATUSES, VISITS))


def as_one_word(index: int, word: str, meaning: Meaning | None) -> WordColumn:
    """A status column in which every ticked cell counts as one word with one meaning."""
    return WordColumn(index, STATUSES, {word: meaning, "": Meaning.NOTHING}, is_tick_box=True, ticked_as=word)


def tick_box(table: InputTable, index: int, vocabulary: Vocabulary) -> WordColumn | None:
    """The column as a tick box, if it is one.

    That is a column of yes and no whose name says to what; or one that only some rows fill, as reasons for removal do.
    """
    box = tick_box_called(table.names[index])
    if box is None or not (box.ticked | box.unticked) & vocabulary.covers:
        return None
    cells = table.columns[index].distinct
    if {key(cell) for cell in cells if not is_blank(cell)} <= YES | NO:
        usual = {
            cell: Meaning.NOTHING if is_blank(cell) else box.ticked if is_ticked(cell) else box.unticked
            for cell in cells
        }
        return WordColumn(index, vocabulary, usual, is_tick_box=True) if any(usual.values()) else None
    if box.takes_any_text and not all(map(is_ticked, cells)):
        return as_one_word(index, table.label(index), box.ticked)
    return None


def word_column(table: InputTable, index: int, vocabulary: Vocabulary) -> WordColumn:
    """Read a column as statuses or as types of visit, by the vocabulary given."""
    if box := tick_box(table, index, vocabulary):
        return box
    if vocabulary is STATUSES and len(set(table.sample(index))) > MOST_VALUES:
        return as_one_word(index, FILLED, None)
    codes = code_list_in(table, index, vocabulary.name)

    def usual(cell: str) -> Meaning | None:
        coded = codes and codes.meaning_of(cell)
        return Meaning.NOTHING if is_blank(cell) else Meaning.called(coded) if coded else vocabulary.meaning_of(cell)

    return WordColumn(index, vocabulary, {cell: usual(cell) for cell in table.columns[index].distinct})


def sampled_meanings(
    table: InputTable, index: int, vocabulary: Vocabulary, rules: Sequence[str]
) -> Counter[Meaning | None]:
    """Count the meanings in a sample of a column's filled cells."""
    found: Counter[Meaning | None] = Counter()
    for cell, rows in Counter(table.sample(index)).items():
        if not is_blank(cell):
            found[with_rules(vocabulary.meaning_of(cell), cell, rules, vocabulary.covers)] += rows
    return found
