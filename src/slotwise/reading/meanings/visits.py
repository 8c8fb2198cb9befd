"""The column that says whether a visit is a first one, and the rows that it makes follow-ups."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Bools
from slotwise.common.asking import ask_several
from slotwise.common.questions import Value
from slotwise.reading.formats.column import groups_of
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.values import cells_among, unknown_value
from slotwise.reading.meanings.word_columns import (
    WordColumn,
    code_list_in,
    has_few_values,
    sampled_meanings,
    tick_box,
    word_column,
)
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.statuses import VISITS, Meaning, is_blank

NOT_ABOUT_A_VISIT = re.compile(r"\b(?:referral|patient|source)\b")


def _follow_first_visits(table: InputTable, column: WordColumn, referral_keys: Sequence[int]) -> bool:
    """Whether most of the rows that it calls follow-ups share a referral with another kind of row."""
    if not referral_keys:
        return False
    said, referral = column.said(table, ()), groups_of(*(table.columns[i].codes for i in referral_keys))
    follows = np.isin(referral[said == Meaning.FOLLOW_UP], referral[said != Meaning.FOLLOW_UP])
    return bool(2 * follows.sum() > len(follows))


def _could_mean_something_else(table: InputTable, column: WordColumn) -> bool:
    """Whether a column's "follow-up" may not be a type of visit.

    A box called "follow-up" may say that one is needed, and a "returning" patient may need a first visit.
    """
    words = [key(cell) for cell, meaning in column.usual.items() if meaning is Meaning.FOLLOW_UP]
    if column.is_tick_box or any(len(word) == 1 for word in words):
        return True
    return bool(NOT_ABOUT_A_VISIT.search(table.words(column.index))) and not all("follow" in word for word in words)


def _tells_visits_apart(table: InputTable, index: int, referral_keys: Sequence[int], rules: Sequence[str]) -> bool:
    if not has_few_values(table, index):
        return False
    if code_list_in(table, index, VISITS.name):
        return True
    sampled, box = sampled_meanings(table, index, VISITS, rules), tick_box(table, index, VISITS)
    if index in table.named(names.VISIT):
        return bool(box) or sampled[None] < sampled.total() or any(map(VISITS.hinted_by, table.sample(index)))
    has_both = Meaning.FIRST in sampled and Meaning.FOLLOW_UP in sampled and 2 * sampled[None] < sampled.total()
    if not (box or has_both):
        return False
    column = word_column(table, index, VISITS)
    return not _could_mean_something_else(table, column) or _follow_first_visits(table, column, referral_keys)


def find_visit(
    table: InputTable, options: ReadOptions, free: list[int], referral_keys: Sequence[int]
) -> WordColumn | None:
    """Find the column that tells first visits from follow-ups, if there is one."""

    def search() -> int | None:
        found = [i for i in free if _tells_visits_apart(table, i, referral_keys, options.means)]
        found = [i for i in found if i in table.named(names.VISIT)] or found
        # A code and its description say the same.
        said = {word_column(table, i, VISITS).said(table, options.means).tobytes(): i for i in reversed(found)}
        return table.one_of(sorted(said.values()), "the type of visit", "visit_column") if found else None

    index = table.chosen(options.visit_column, "visit_column", search)
    return None if index is None else word_column(table, index, VISITS)


def follow_ups(
    table: InputTable, visit: WordColumn, has_appointment: Bools | None, rules: Sequence[str], values: tuple[Value, ...]
) -> Bools:
    """Mark the rows that are follow-ups, asking about any type of visit that is not understood.

    Someone without an appointment has no type of visit yet, and a column may mark only the follow-ups.
    """
    said = visit.said(table, rules)
    in_doubt = (said == 0) & ~visit.cells(table).where(is_blank)
    if has_appointment is not None and (said == Meaning.FIRST).any():
        in_doubt |= (said == 0) & has_appointment
    questions = []
    for cell, rows in cells_among(table, visit, in_doubt):
        hint = VISITS.hinted_by(cell) if VISITS.meaning_of(cell) is None else None
        questions.append(unknown_value(table, visit, cell, rows, hint or Meaning.FIRST, favoured=hint is not None))
    if questions:
        raise ask_several([replace(question, values=values) for question in questions])
    return said == Meaning.FOLLOW_UP
