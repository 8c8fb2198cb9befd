"""The values of the status and visit columns: what each is taken to mean, and asking where that is not known."""

from collections.abc import Iterable, Sequence

import numpy as np

from slotwise.common.arrays import Bools
from slotwise.common.phrases import plural
from slotwise.common.questions import Choice, Question, Value, choice
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.word_columns import WordColumn
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.statuses import NOT_KEPT, VISITS, Meaning, rule_value

MOST_VALUES_ASKED = 30
SOMETHING_ELSE = "The column is about something else"
LABELS = {
    Meaning.ATTENDED: "attended",
    Meaning.MISSED: "missed",
    Meaning.CANCELLED: "cancelled",
    Meaning.BOOKED: "booked",
    Meaning.WAITING: "still waiting",
    Meaning.REMOVED: "removed",
    Meaning.REBOOKED: "rebooked on another row",
    Meaning.OPEN: "open",
    Meaning.CLOSED: "closed",
    Meaning.FIRST: "first visit",
    Meaning.FOLLOW_UP: "follow-up",
    Meaning.ADMINISTRATIVE: "not a visit",
}
AFTERWARDS = (Meaning.WAITING, Meaning.REMOVED, Meaning.REBOOKED)
PLAIN_STATUSES = (Meaning.ATTENDED, *NOT_KEPT, Meaning.BOOKED, Meaning.WAITING, Meaning.REMOVED)
EVERY_STATUS = (*PLAIN_STATUSES, Meaning.CLOSED, *(lost | then for lost in NOT_KEPT for then in AFTERWARDS))
EVERY_VISIT = (Meaning.FIRST, Meaning.FOLLOW_UP, Meaning.ADMINISTRATIVE)


def label_of(meaning: Meaning) -> str:
    """A meaning in the words that the user is shown."""
    return ", then ".join(LABELS[part] for part in meaning) or "says nothing"


def meaning_choice(cell: str, meaning: Meaning) -> Choice:
    """The choice that gives a cell this meaning."""
    return choice(label_of(meaning).capitalize(), means=tuple(f"{rule_value(cell)}={name}" for name in meaning.names))


def values_of(table: InputTable, columns: Iterable[WordColumn], rules: Sequence[str]) -> tuple[Value, ...]:
    """Every value of these columns with what it is taken to mean, column by column, the commonest first."""
    found = []
    for column in columns:
        cells, meanings = column.cells(table), column.meanings(table, rules)
        offered = EVERY_VISIT if column.vocabulary is VISITS else EVERY_STATUS
        counted = sorted(zip(np.bincount(cells.codes).tolist(), cells.distinct, strict=True), key=lambda one: -one[0])
        for rows, cell in counted[: 2 * MOST_VALUES_ASKED]:
            choices = tuple(meaning_choice(cell, meaning) for meaning in offered)
            meaning = "not known" if meanings[cell] is None else label_of(meanings[cell] or Meaning.NOTHING)
            found.append(Value(table.label(column.index), rule_value(cell), rows, meaning, choices))
    return tuple(found)


def cells_among(table: InputTable, column: WordColumn, rows: Bools) -> list[tuple[str, Bools]]:
    """The values that those rows have, the commonest first, each with its rows."""
    cells = column.cells(table)
    alike = cells.rewritten(lambda cell: key(rule_value(cell)))  # as a rule takes "No Show" and "no-show" to be
    counts = np.bincount(alike.codes[rows])
    order = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), MOST_VALUES_ASKED)]
    found = [rows & (alike.codes == code) for code in order.tolist()]
    return [(cells.distinct[np.bincount(cells.codes[own]).argmax()], own) for own in found]


def shown(cell: str) -> str:
    """A cell as a message quotes it: in quotation marks, or as "a blank"."""
    return f"'{rule_value(cell)[:80]}'" if rule_value(cell) == cell else "a blank"


def without_column(table: InputTable, statuses: Iterable[WordColumn], unwanted: WordColumn) -> Choice:
    """The choice that says that a column is not a status after all."""
    return choice(SOMETHING_ELSE, status_column=table.joined(one.index for one in statuses if one is not unwanted))


def value_question(
    table: InputTable, column: WordColumn, cell: str, question: str, choices: Iterable[Choice], favoured: bool = False
) -> Question:
    """A question about what one value of a column means."""
    about = (table.label(column.index), rule_value(cell))
    return Question("means", f"{table.place(column.index)}: {question}", tuple(choices), favoured, about)


def unknown_value(
    table: InputTable, column: WordColumn, cell: str, rows: Bools, likeliest: Meaning, favoured: bool = False
) -> Question:
    """The question for a value that is not understood, with its `likeliest` meaning as the first choice."""
    is_visit = column.vocabulary is VISITS
    offered = dict.fromkeys((likeliest, *(EVERY_VISIT if is_visit else PLAIN_STATUSES)))
    choices = [meaning_choice(cell, meaning) for meaning in offered]
    if is_visit:
        choices.append(choice(SOMETHING_ELSE, visit_column="none"))
    question = f"what does {shown(cell)} mean? It is in {plural(rows.sum(), 'row')}, the first being row "
    return value_question(table, column, cell, f"{question}{table.numbers[rows][0]}.", choices, favoured)
