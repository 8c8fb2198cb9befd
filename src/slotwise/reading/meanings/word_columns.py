"""A column of statuses or of types of visit: in words, in the NHS's codes, or as a tick box."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Ints
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.formats.text import key
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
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
MOSTLY_CODES = 0.98  # any other cell is asked about
FILLED = "filled"  # stands for any cell of a column with too many values to ask about
ATTENDANCE, FIRST_ATTENDANCE = re.compile(r"\battend(?:ed|ance)?\b"), re.compile(r"first ?att")
NHS_UNKNOWN = {"9", "x"}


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


def holds_nhs_codes(table: InputTable, index: int, vocabulary: Vocabulary) -> bool:
    """Whether a column holds the NHS's codes for attendance or type of visit.

    Local codes usually start from 1, which the NHS's codes of attendance lack.
    """
    name, sample = table.words(index), Counter(map(key, table.sample(index)))
    coded = sum(sample[code] for code in (*vocabulary.codes, *NHS_UNKNOWN))
    if not sample or coded < MOSTLY_CODES * sample.total():
        return False
    if vocabulary is VISITS:
        return bool(FIRST_ATTENDANCE.search(name))
    is_named = bool(ATTENDANCE.search(name)) and not FIRST_ATTENDANCE.search(name)
    return "5" in sample and (is_named or (bool(names.STATUS.search(name)) and sample.most_common(1)[0][0] == "5"))


def holds_words(table: InputTable, index: int) -> bool:
    """Whether a column holds statuses or types of visit, which are neither counts nor classes."""
    if any(holds_nhs_codes(table, index, vocabulary) for vocabulary in (STATUSES, VISITS)):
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
    codes = vocabulary.codes if holds_nhs_codes(table, index, vocabulary) else {}
    usual = {
        cell: Meaning.NOTHING if is_blank(cell) else codes.get(key(cell)) or vocabulary.meaning_of(cell)
        for cell in table.columns[index].distinct
    }
    return WordColumn(index, vocabulary, usual)


def sampled_meanings(
    table: InputTable, index: int, vocabulary: Vocabulary, rules: Sequence[str]
) -> Counter[Meaning | None]:
    """Count the meanings in a sample of a column's filled cells."""
    found: Counter[Meaning | None] = Counter()
    for cell, rows in Counter(table.sample(index)).items():
        if not is_blank(cell):
            found[with_rules(vocabulary.meaning_of(cell), cell, rules, vocabulary.covers)] += rows
    return found
