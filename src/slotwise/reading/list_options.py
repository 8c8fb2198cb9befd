"""Which of the referrals' options hold for a second file, such as the waiting list."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.questions import choice
from slotwise.reading.meanings.candidates import named_for
from slotwise.reading.meanings.dated import cells_matching
from slotwise.reading.meanings.outcomes import band_columns
from slotwise.reading.tables.options import COLUMN_SETTINGS, ReadOptions, column_and_value
from slotwise.reading.tables.repeats import filtered_columns
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.names import ANY_COUNT, ColumnMeasure
from slotwise.reading.values.numbers import is_number

NO_FILTER = "none"


def fitted_options(
    table: InputTable, referrals: ReadOptions, given: ReadOptions, own: Mapping[str, Any]
) -> ReadOptions:
    """The options for reading a second file, without any inherited column names that it lacks.

    `given` is the referrals' options with the list's `own` over them.
    """
    unfit: dict[str, Any] = {
        role: None
        for role in COLUMN_SETTINGS
        if role not in own and (name := getattr(given, role)) and name.lower() != "none" and not table.called(name)
    }
    own_columns = own.keys() & {"priority_column", "count_column"}
    if "priority_columns" not in own and (own_columns or not all(map(table.called, given.priority_columns))):
        unfit["priority_columns"] = ()
    if "count_column" not in own and _has_its_own_counts(table, given.count_column):
        unfit["count_column"] = None
    options = replace(given, **unfit, where=_filter(table, referrals.where, own.get("where", ())))
    if "count_column" not in own and options.waiting_column and options.waiting_column.lower() != "none":
        options = replace(options, count_column=options.waiting_column, priority_columns=())
    return options


def _has_its_own_counts(table: InputTable, inherited: str | None) -> bool:
    """Whether the list's counts are in a column other than the one inherited from the referrals."""
    if band_columns(table) or any(
        table.mostly(i, is_number) for i in named_for(table, ColumnMeasure.WAITING, table.others())
    ):
        return True
    return (inherited or "").lower() == "none" and bool(table.named(ANY_COUNT))


def _column_of(rule: str) -> str:
    return column_and_value(rule)[0]


def _filter(table: InputTable, inherited: tuple[str, ...], own: tuple[str, ...]) -> tuple[str, ...]:
    """The filter for the list's rows.

    The referrals' rules hold for the list too. One that cannot be applied stops the run, unless it has its own.
    """
    if NO_FILTER in own:
        return tuple(rule for rule in own if rule != NO_FILTER)
    taken = filtered_columns(table, own)
    fitting = [rule for rule in inherited if table.called(_column_of(rule)) or rule in table.filtered_by]
    if len(fitting) < len(inherited) and not own:
        raise _cannot_filter(table, fitting, [rule for rule in inherited if rule not in fitting])
    return (*(rule for rule in fitting if not taken & set(table.called(_column_of(rule)))), *own)


def _cannot_filter(table: InputTable, fitting: list[str], unfit: list[str]) -> SlotwiseError:
    values = [column_and_value(rule)[1] for rule in unfit]
    homes = [[i for i in table.others() if cells_matching(table.columns[i], value)] for value in values]
    choices = []
    for turn in range(max(map(len, homes))):
        pairs = [(found[min(turn, len(found) - 1)], value) for found, value in zip(homes, values, strict=True) if found]
        rules = tuple(f"{table.label(index)}={value}" for index, value in pairs)
        choices.append(choice(f"Only the rows with {listing(rules)}", where=rules))
    choices.append(choice("The list needs no such filter", where=(NO_FILTER, *fitting)))
    return ask(
        "where",
        f"{table.source} has no column '{_column_of(unfit[0])}', so the referrals' filter {listing(unfit)} cannot be "
        f"applied to it. Its columns are {listing(filter(None, table.names), 20, True)}. Which of its rows are wanted?",
        choices,
        favoured=all(len(found) == 1 for found in homes),
    )
