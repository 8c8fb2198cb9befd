"""The columns that say what became of a row, and whether it is a first visit."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Bools, Ints
from slotwise.reading.formats.column import Column
from slotwise.reading.formats.text import key
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import Table
from slotwise.reading.values import names
from slotwise.reading.values.dates import read_date
from slotwise.reading.values.statuses import (
    GONE,
    NO,
    NOT_KEPT,
    OF_A_VISIT,
    OF_AN_APPOINTMENT,
    STATUSES,
    VISITS,
    YES,
    Meaning,
    Vocabulary,
    is_blank,
    with_rules,
)

MOST_VALUES = 60
MOSTLY = 0.6
ABOUT_AN_APPOINTMENT = re.compile(r"\b(?:app|attend|visit|dna|slot|booking)")
ATTENDANCE, FIRST_ATTENDANCE = re.compile(r"\battend(?:ed|ance)?\b"), re.compile(r"first ?att")
NOT_ABOUT_A_VISIT = re.compile(r"\b(?:referral|patient|source)\b")
NHS_UNKNOWN = {"9", "x"}


@dataclass(frozen=True)
class WordColumn:
    """A column of statuses, or of types of visit."""

    index: int
    vocabulary: Vocabulary
    usual: Mapping[str, Meaning | None]  # by cell; None if it is not known
    is_tick_box: bool = False
    ticked_as: str | None = None  # the word that stands for a tick, where "Y" would not say which box is meant

    def cells(self, table: Table) -> Column:
        column, word = table.columns[self.index], self.ticked_as
        return column if word is None else column.rewritten(lambda cell: word if _is_ticked(cell) else "")

    def meanings(self, table: Table, rules: Sequence[str]) -> dict[str, Meaning | None]:
        covers = self.vocabulary.covers
        return {cell: with_rules(self.usual[cell], cell, rules, covers) for cell in self.cells(table).distinct}

    def said(self, table: Table, rules: Sequence[str]) -> Ints:
        """Each row's `Meaning`."""
        meanings = self.meanings(table, rules)
        return self.cells(table).map(lambda cell: meanings[cell] or 0, np.int64)

    def has(self, wanted: Meaning) -> bool:
        return any(meaning and meaning & wanted for meaning in self.usual.values())


@dataclass(frozen=True)
class DatedRows:
    """Which rows have the date of an appointment, or of a removal."""

    appointment: Bools | None  # None if there is no such column
    removal: Bools
    means_seen: bool  # the column's name says that the appointment was kept


def _is_ticked(cell: str) -> bool:
    return not is_blank(cell) and key(cell) not in NO


def has_few_values(table: Table, index: int) -> bool:
    return 0 < len(set(table.sample(index))) <= MOST_VALUES


def _filled_keys(table: Table, index: int) -> set[str]:
    return {key(cell) for cell in table.columns[index].distinct if not is_blank(cell)}


def holds_nhs_codes(table: Table, index: int, vocabulary: Vocabulary) -> bool:
    """Local codes usually start from 1, which the NHS's codes of attendance lack."""
    name, sample = table.words(index), Counter(map(key, table.sample(index)))
    if not sample or not set(sample) <= {*vocabulary.codes, *NHS_UNKNOWN}:
        return False
    if vocabulary is VISITS:
        return bool(FIRST_ATTENDANCE.search(name))
    is_named = bool(ATTENDANCE.search(name)) and not FIRST_ATTENDANCE.search(name)
    return "5" in sample and (is_named or (bool(names.STATUS.search(name)) and sample.most_common(1)[0][0] == "5"))


def _ticks(table: Table, index: int, vocabulary: Vocabulary) -> dict[str, Meaning | None] | None:
    """A column of yes and no, whose name says to what."""
    name = table.words(index)
    ticked = vocabulary.meaning_of(name)
    if not ticked or not names.TICK_BOX.search(name) or not _filled_keys(table, index) <= YES | NO:
        return None
    if ticked & GONE and not ticked & OF_AN_APPOINTMENT:
        ticked = Meaning.CLOSED  # perhaps after being seen
    unticked = OF_A_VISIT & ~ticked if vocabulary is VISITS else Meaning.NOTHING
    cells = table.columns[index].distinct
    return {cell: Meaning.NOTHING if is_blank(cell) else ticked if _is_ticked(cell) else unticked for cell in cells}


def word_column(table: Table, index: int, vocabulary: Vocabulary) -> WordColumn:
    if ticks := _ticks(table, index, vocabulary):
        return WordColumn(index, vocabulary, ticks, is_tick_box=True)
    codes = vocabulary.codes if holds_nhs_codes(table, index, vocabulary) else {}
    usual = {
        cell: Meaning.NOTHING if is_blank(cell) else codes.get(key(cell)) or vocabulary.meaning_of(cell)
        for cell in table.columns[index].distinct
    }
    return WordColumn(index, vocabulary, usual)


def _sampled_meanings(
    table: Table, index: int, vocabulary: Vocabulary, rules: Sequence[str]
) -> Counter[Meaning | None]:
    found: Counter[Meaning | None] = Counter()
    for cell, rows in Counter(table.sample(index)).items():
        if not is_blank(cell):
            usual = vocabulary.meaning_of(cell) or (vocabulary.hinted_by(cell) if vocabulary is VISITS else None)
            found[with_rules(usual, cell, rules, vocabulary.covers)] += rows
    return found


def _is_mostly_known(meanings: Counter[Meaning | None]) -> bool:
    return meanings.total() - meanings[None] >= MOSTLY * meanings.total() > 0


def _could_change_the_answer(column: Column, dated: DatedRows) -> bool:
    """Not if it has one value for those with a date and one for the rest, nor if all its values go with both."""
    if dated.appointment is None:
        return False
    with_date, without = (
        set(np.unique(column.codes[rows]).tolist()) for rows in (dated.appointment, ~dated.appointment & ~dated.removal)
    )
    usual = set(np.flatnonzero(np.bincount(column.codes) * 20 >= len(column)).tolist())
    if usual <= with_date & without and len(usual) > 1:
        return False
    return len(without) > 1 or (len(with_date) > 1 and not dated.means_seen)


def _is_a_status(table: Table, index: int, dated: DatedRows, rules: Sequence[str], is_a_list: bool) -> bool:
    name = table.words(index)
    if names.NOT_A_STATUS.search(name) or not has_few_values(table, index):
        return False
    if holds_nhs_codes(table, index, STATUSES) or _ticks(table, index, STATUSES):
        return True
    sampled = _sampled_meanings(table, index, STATUSES, rules)
    known = [meaning for meaning in sampled if meaning]
    if _is_mostly_known(sampled) and (len(known) > 1 or known[0] & (NOT_KEPT | Meaning.REMOVED)):
        return True
    if not names.STATUS.search(name) or table.mostly(index, read_date):
        return False
    column = table.columns[index]
    if any(with_rules(STATUSES.meaning_of(cell), cell, rules, STATUSES.covers) for cell in column.distinct):
        return True
    return (
        len(column.distinct) > 1 if is_a_list and dated.appointment is None else _could_change_the_answer(column, dated)
    )


def _dates_a_lost_appointment(table: Table, index: int) -> bool:
    """As "date cancelled" does."""
    meaning = STATUSES.meaning_of(table.words(index))
    return bool(meaning and meaning & NOT_KEPT and names.TICK_BOX.search(table.words(index))) and table.mostly(
        index, read_date
    )


def _as_a_word(table: Table, index: int, meaning: Meaning | None) -> WordColumn:
    word = table.label(index)
    return WordColumn(index, STATUSES, {word: meaning, "": Meaning.NOTHING}, is_tick_box=True, ticked_as=word)


def _says_most(table: Table, column: WordColumn) -> tuple[bool, ...]:
    return (
        column.has(Meaning.ATTENDED) and column.has(NOT_KEPT),
        bool(ABOUT_AN_APPOINTMENT.search(table.words(column.index))),
        not column.is_tick_box,
        column.has(Meaning.ATTENDED),
    )


def find_statuses(
    table: Table, options: ReadOptions, free: list[int], dated: DatedRows, is_a_list: bool
) -> tuple[WordColumn, ...]:
    """The one that says most of the appointment comes first. Only its unknown values are asked about."""
    given = table.chosen(options.status_column, "status_column", lambda: None)
    if options.status_column and given is None:
        return ()
    indices = [i for i in free if i != given and _is_a_status(table, i, dated, options.means, is_a_list)]
    found = sorted((word_column(table, i, STATUSES) for i in indices), key=lambda one: _says_most(table, one))[::-1]
    if given is not None:
        found.insert(0, word_column(table, given, STATUSES))
    others = [
        _as_a_word(table, one.index, max(filter(None, one.usual.values()), default=None)) if one.is_tick_box else one
        for one in found[1:]
    ]
    lost = [] if dated.means_seen else [i for i in free if i != given and _dates_a_lost_appointment(table, i)]
    return (*found[:1], *others, *(_as_a_word(table, i, STATUSES.meaning_of(table.words(i))) for i in lost))


def _tells_visits_apart(table: Table, index: int, rules: Sequence[str]) -> bool:
    if not has_few_values(table, index):
        return False
    if holds_nhs_codes(table, index, VISITS) or _ticks(table, index, VISITS):
        return True
    sampled = _sampled_meanings(table, index, VISITS, rules)
    if names.heading(table.names[index]) in names.VISIT:
        return Meaning.FIRST in sampled or Meaning.FOLLOW_UP in sampled
    return Meaning.FIRST in sampled and Meaning.FOLLOW_UP in sampled and _is_mostly_known(sampled)


def find_visit(table: Table, options: ReadOptions, free: list[int]) -> WordColumn | None:
    def search() -> int | None:
        found = [i for i in free if _tells_visits_apart(table, i, options.means)]
        found = [i for i in found if i in table.named(names.VISIT)] or found
        # A code and its description say the same.
        said = {word_column(table, i, VISITS).said(table, options.means).tobytes(): i for i in reversed(found)}
        return table.one_of(sorted(said.values()), "the type of visit", "visit_column") if found else None

    index = table.chosen(options.visit_column, "visit_column", search)
    if index is None:
        return None
    column = word_column(table, index, VISITS)
    if options.visit_column or column.is_tick_box or not NOT_ABOUT_A_VISIT.search(table.words(index)):
        return column
    # A "repeat" referral, or a "returning" patient, may well need a first visit.
    doubtful = [cell for cell, one in column.usual.items() if one is Meaning.FOLLOW_UP and "follow" not in key(cell)]
    return WordColumn(index, VISITS, {**column.usual, **dict.fromkeys(doubtful)})


def holds_words(table: Table, index: int) -> bool:
    """Statuses or types of visit, which are neither counts nor classes."""
    if any(holds_nhs_codes(table, index, vocabulary) for vocabulary in (STATUSES, VISITS)):
        return True
    return has_few_values(table, index) and any(table.mostly(index, one.meaning_of) for one in (STATUSES, VISITS))
