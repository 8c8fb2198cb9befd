"""Columns that were given no meaning, tested against whether and when people are seen."""

import re

from slotwise.common.arrays import Ints
from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.questions import choice
from slotwise.common.wording import setting
from slotwise.reading.appointments.pathways import Pathways
from slotwise.reading.appointments.people import People
from slotwise.reading.appointments.signs import (
    always_come_again,
    never_seen,
    not_yet_seen,
    referrals_to_try,
    wait_apart,
)
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.meanings.outcomes import band_label_column
from slotwise.reading.meanings.word_columns import FILLED, has_few_values
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.repeats import filtered_columns
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.dates import read_date
from slotwise.reading.values.statuses import Meaning, is_blank

# These are worked out from the dates, and so differ with the wait without causing it.
DERIVED = re.compile(r"\b(?:wait\w*|breach\w*|target|within|overdue|days?|weeks?|wks|months?|quarter|year|fy|period)\b")
MAY_BE_A_VISIT = re.compile(
    r"\b(?:visit|appointment|appt|attendance|contact|encounter|follow\w*|first|fu)\b|^(?:(?:patient )?type|kind|new)$"
)


def _is_worth_testing(table: InputTable, index: int) -> bool:
    name = table.words(index)
    if DERIVED.search(name) and not (names.SERVICE.search(name) or "list" in name):
        return False
    return bool(table.sample(index)) and band_label_column(table, [index]) is None


def _groups_in(table: InputTable, index: int, rows: Ints) -> CellColumn:
    """A column's cells as groups to compare.

    Of dates, times and free text, all that can tell is whether they are filled in.
    """
    cells = table.columns[index].take(rows)
    if has_few_values(table, index) and not table.mostly(index, read_date):
        return cells
    return cells.rewritten(lambda cell: "" if is_blank(cell) else FILLED)


def _unused(people: People, options: ReadOptions) -> list[int]:
    table, columns = people.settled.rows.table, people.settled.columns
    free = table.others(*columns.used, *columns.seen, *columns.removed, *filtered_columns(table, options.where))
    return [index for index in free if _is_worth_testing(table, index)]


def _ask_whether_it_is_a_status(people: People, index: int, sign: str) -> SlotwiseError:
    table, columns = people.settled.rows.table, people.settled.columns
    in_use = [status.index for status in columns.statuses]
    choices = [
        choice("Yes", status_column=table.joined([*in_use, index])),
        choice("No", status_column=table.joined(in_use)),
    ]
    if table.mostly(index, read_date) and not columns.removed:
        choices.insert(0, choice("Yes, it dates their leaving the list", removed_column=table.label(index)))
    question = f"{table.place(index)} was not used, but {sign}. Does it say what became of a row?"
    return ask("status_column", question, choices)


def _ask_whether_it_is_a_visit(table: InputTable, index: int, sign: str) -> SlotwiseError:
    choices = [choice("Yes", visit_column=table.label(index)), choice("No", visit_column="none")]
    question = f"{table.place(index)} was not used, but {sign}. Does it say which visits are first ones?"
    return ask("visit_column", question, choices)


def check_unused_columns(people: People, pathways: Pathways, options: ReadOptions) -> list[str]:
    """Test the columns that were given no meaning, and return warnings of any that may separate lists.

    One that acts like a status or a type of visit is asked about.
    """
    table, columns = people.settled.rows.table, people.settled.columns
    if not (unused := _unused(people, options)):
        return []
    tried, warnings = referrals_to_try(people, pathways), []
    shows_lost = pathways.written.says(Meaning.MISSED).any() and pathways.written.says(Meaning.CANCELLED).any()
    for index in unused:
        cells, label = _groups_in(table, index, tried.rows), table.label(index)
        sign = never_seen(cells, tried) or (None if shows_lost else always_come_again(cells, tried))
        if sign and options.status_column is None:
            raise _ask_whether_it_is_a_status(people, index, sign)
        if sign := sign or not_yet_seen(cells, tried):
            as_status = setting("status_column", table.joined([*(status.index for status in columns.statuses), index]))
            table.notes.append(
                f"{table.place(index)} was not used, though {sign}. If it is a status, give {as_status}."
            )
        elif sign := wait_apart(cells, tried):
            if MAY_BE_A_VISIT.search(table.words(index)) and not (columns.visit or options.visit_column):
                raise _ask_whether_it_is_a_visit(table, index, sign)
            warnings.append(
                f"The column '{label}' was not used, but {sign}. If it separates lists, these figures mix them and fit "
                f"none, and the order of booking only seems to be out of turn. Plan each list alone, with "
                f"{setting('where', f'{label}=VALUE')}. "
                f"{setting('by', table.as_one_of_several(index))} plans them all in one run."
            )
    return warnings
