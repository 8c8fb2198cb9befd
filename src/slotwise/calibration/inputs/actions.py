"""The actions that a run's settings name: those of its own list, and the options that they record."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing, rows_text
from slotwise.common.wording import setting
from slotwise.reading.actions.rows import SHARE, SLOT, ActionRow, ActionTable, SettingRow
from slotwise.reading.actions.table import read_actions
from slotwise.reading.lists.split import name_of, named
from slotwise.reading.tables.options import column_and_value
from slotwise.reading.validation import validated
from slotwise.settings.settings import FILE_KEYS, PLAN_KEYS, Settings, about

NO_ACTIONS = ActionTable("")


def _chosen_values(settings: Settings) -> dict[str, str]:
    """The value that the filter asks for in each of its columns. Of several spellings, the first."""
    chosen: dict[str, str] = {}
    for column, value in map(column_and_value, settings.where):
        chosen.setdefault(column, value)
    return chosen


def _for_one_list(table: ActionTable) -> list[ActionRow | SettingRow]:
    rows: list[ActionRow | SettingRow] = [*table.rows, *table.settings]
    return [row for row in rows if row.list_name]


def _own_rows(table: ActionTable, settings: Settings) -> ActionTable:
    """The table without the rows of other lists.

    One list of many is run as a filter of the file, so it is known by the values that the filter asks for.
    """
    if (one_lists := _for_one_list(table)) and not settings.where:
        raise SlotwiseError(
            f"{table.source}, row {one_lists[0].number}: it is for the list '{one_lists[0].list_name}', but the file "
            f"is planned as one list. Give {setting('by')}, or leave that cell blank."
        )
    values = list(_chosen_values(settings).values())
    names = {name_of(values[first:stop]) for first, stop in itertools.combinations(range(len(values) + 1), 2)}
    others = [row.number for row in one_lists if not any(named(row.list_name, [name]) for name in names)]
    note = f"{table.source}: left out as actions of other lists ({rows_text(sorted(others))})."
    return replace(
        table,
        rows=tuple(row for row in table.rows if row.number not in others),
        settings=tuple(row for row in table.settings if row.number not in others),
        notes=(*table.notes, *([note] if others else [])),
    )


def _with_setting(settings: Settings, table: ActionTable, row: SettingRow) -> Settings:
    """The settings with the option that a row records. A file is never opened on a table's word."""
    place = f"{table.source}, row {row.number}"
    if row.name not in PLAN_KEYS:
        raise SlotwiseError(f"{place}: '{row.name[:40]}' is no part of a plan. These are: {listing(PLAN_KEYS, 20)}.")
    if row.name in FILE_KEYS:
        raise SlotwiseError(f"{place}: this plan needs {setting(row.name, row.value)}. Give that, or delete the row.")
    given = {name: value for name, value in settings if name in settings.model_fields_set}
    value = row.value.split(",") if about(row.name).repeatable else row.value
    return validated(Settings, given | {row.name: value}, f"{place} cannot be used")


def own_actions(settings: Settings) -> tuple[ActionTable, Settings]:
    """Read a run's actions. Also returns its settings, with any options that the table records and they lack."""
    if settings.actions is None:
        return NO_ACTIONS, settings
    table = _own_rows(read_actions(settings.actions, settings.reading, list(_chosen_values(settings))), settings)
    notes = []
    for row in table.settings:
        if row.name in PLAN_KEYS and settings.is_given(row.name):
            notes.append(
                f"{table.source}, row {row.number}: the {setting(row.name)} of this run is used instead of that row."
            )
        else:
            settings = _with_setting(settings, table, row)
    return replace(table, notes=(*table.notes, *notes)), settings


def check_lists(settings: Settings, names: Sequence[str]) -> list[str]:
    """Refuse an action for a list that the file does not have. Returns warnings of actions that every list gets."""
    if settings.actions is None:
        return []
    table = read_actions(settings.actions, settings.reading, settings.by)
    for column, cells in table.unread.items():
        if all(named(cell, names) for cell in cells):
            raise SlotwiseError(
                f"{table.source}: the column '{column}' names lists. Call it 'list', or 'notes' to leave it out."
            )
    if unknown := [row for row in _for_one_list(table) if named(row.list_name, names) is None]:
        raise SlotwiseError(
            f"{table.source}, {rows_text(row.number for row in unknown)}: there is no list "
            f"{listing(dict.fromkeys(row.list_name for row in unknown), quote=True)}. The lists are "
            f"{listing(names, 30, True)}."
        )
    repeated = [
        row.number
        for row in table.rows
        if not row.list_name and (row.amount.per != SHARE or (row.cost and row.cost.value and row.cost.per != SLOT))
    ]
    if not repeated or len(names) == 1:
        return list(table.warnings)
    each = (
        f"{table.source}, {rows_text(repeated)}: no list is named, so each of the {len(names):,} lists gets the whole "
        "amount and pays the whole cost. For one list only, name it in a column called list."
    )
    return [*table.warnings, each]
