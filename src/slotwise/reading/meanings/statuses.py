"""The columns that say what became of a row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Bools, Ints
from slotwise.common.wording import setting
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.meanings.word_columns import (
    WordColumn,
    as_one_word,
    code_list_in,
    has_few_values,
    sampled_meanings,
    tick_box,
    word_column,
)
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.dates import read_date
from slotwise.reading.values.statuses import NOT_KEPT, STATUSES, Meaning

ABOUT_AN_APPOINTMENT = re.compile(r"\b(?:app|attend|visit|dna|slot|booking)")
UNMISTAKABLE = Meaning.MISSED | Meaning.REMOVED  # a scan, too, can be completed, awaited or cancelled


@dataclass(frozen=True)
class DatedRows:
    """Which rows have the date of an appointment, or of a removal."""

    appointment: Bools | None  # None if there is no such column
    removal: Bools
    means_seen: bool  # the column's name says that the appointment was kept


def _is_plainly_named(table: InputTable, index: int) -> bool:
    """Whether a column's name is plainly that of the status, as "appointment status" is and "triage status" is not."""
    name = table.words(index)
    return bool(names.STATUS.search(name)) and not re.search(r"[^\W\d]", names.OF_A_PLAIN_STATUS.sub("", name))


def _agrees_with_the_dates(said: Ints, dated: Bools) -> bool:
    """Whether those whom a status calls attended have a date, and those waiting or removed seldom do."""
    attended, others = (dated[said & wanted != 0] for wanted in (Meaning.ATTENDED, Meaning.WAITING | Meaning.REMOVED))
    return bool(attended.sum() >= 0.9 * len(attended) and others.sum() <= 0.5 * len(others))


def _could_change_the_answer(column: CellColumn, dated: DatedRows) -> bool:
    """Whether a column could tell more than the dates do.

    It cannot if it has one value for those with a date and one for the rest, or if all its values go with both.
    """
    if dated.appointment is None:
        return False
    with_date = set(np.unique(column.codes[dated.appointment]).tolist())
    without = set(np.unique(column.codes[~dated.appointment & ~dated.removal]).tolist())
    common = set(np.flatnonzero(np.bincount(column.codes) * 20 >= len(column)).tolist())
    if common <= with_date & without and len(common) > 1:
        return False
    return len(without) > 1 or (len(with_date) > 1 and not dated.means_seen)


def _is_a_status(table: InputTable, index: int, dated: DatedRows, rules: Sequence[str], is_a_list: bool) -> bool:
    """Whether a column says what became of each row.

    Under any but a plain name, it must show that it is about these appointments and not something else.
    """
    if box := tick_box(table, index, STATUSES):
        return not (box.ticked_as and box.has(NOT_KEPT) and dated.means_seen)  # then it is of an earlier appointment
    if names.NOT_A_STATUS.search(table.words(index)) or not has_few_values(table, index):
        return False
    if code_list_in(table, index, STATUSES.name):
        return True
    sampled, is_plain = sampled_meanings(table, index, STATUSES, rules), _is_plainly_named(table, index)
    is_named = bool(names.STATUS.search(table.words(index))) and not table.mostly(index, read_date)
    if not is_named and 2 * sampled[None] >= sampled.total():
        return False
    said = word_column(table, index, STATUSES).said(table, rules)
    if not said.any():
        if is_a_list and dated.appointment is None:
            return is_plain and len(table.columns[index].distinct) > 1
        return is_named and _could_change_the_answer(table.columns[index], dated)
    if is_plain or dated.appointment is None:
        return is_plain or bool((said & UNMISTAKABLE).any())
    could_matter = (said & (Meaning.ATTENDED | NOT_KEPT | Meaning.REMOVED)).any()
    return bool(could_matter) and _agrees_with_the_dates(said, dated.appointment)


def _says_most(table: InputTable, column: WordColumn) -> tuple[bool, ...]:
    return (
        column.has(Meaning.ATTENDED) and column.has(NOT_KEPT),
        column.ticked_as is None,
        bool(ABOUT_AN_APPOINTMENT.search(table.words(column.index))),
        not column.is_tick_box,
        column.has(Meaning.ATTENDED),
    )


def _named_for_its_ticks(table: InputTable, box: WordColumn) -> WordColumn:
    """A tick box with its column's name in place of each tick.

    Beside other columns, "Y" would not say which box is meant.
    """
    lost = [meaning for meaning in box.usual.values() if meaning and meaning & NOT_KEPT]
    return as_one_word(box.index, table.label(box.index), lost[0]) if box.is_tick_box and lost else box


def statuses_given(table: InputTable, options: ReadOptions) -> list[int]:
    """The columns that the user named as statuses."""
    return table.picked(options.status_column, setting("status_column"))


def find_statuses(
    table: InputTable, options: ReadOptions, free: list[int], dated: DatedRows, is_a_list: bool
) -> tuple[WordColumn, ...]:
    """Find the columns that say what became of each row. The one that says most of the appointment comes first."""
    indices = statuses_given(table, options)
    if options.status_column is None:
        indices = [i for i in free if _is_a_status(table, i, dated, options.means, is_a_list)]
    columns = (word_column(table, index, STATUSES) for index in indices)
    found = sorted(columns, key=lambda column: _says_most(table, column), reverse=True)
    return (*found[:1], *(_named_for_its_ticks(table, column) for column in found[1:]))
