"""Columns such as "18+" and "52+", which look like bands of time waited but give no unit."""

import math
from dataclasses import replace

from slotwise.common.asking import ask
from slotwise.common.phrases import listing
from slotwise.common.questions import choice
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.accounts import Accounts, Roles
from slotwise.reading.meanings.outcomes import band_columns, may_be_a_band
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.bands import read_band
from slotwise.reading.values.names import ColumnMeasure
from slotwise.reading.values.statuses import NOT_A_UNIT, UNITS_OF_A_BAND

YEARS_IN_WEEKS = {52, 78, 104}  # no table of ages, days or months breaks at these


def _without_a_unit(table: InputTable) -> list[int]:
    found = [] if band_columns(table) else [i for i in table.others() if may_be_a_band(table, i)]
    return [i for i in found if not read_band(table.names[i])]


def _unit_given(table: InputTable, found: list[int], options: ReadOptions) -> str | None:
    rules = (map(key, rule.rpartition("=")[::2]) for rule in options.means)
    labels = {key(table.names[i]) for i in found}
    return next((unit for label, unit in rules if label in labels and unit in (*UNITS_OF_A_BAND, NOT_A_UNIT)), None)


def with_band_units(table: InputTable, options: ReadOptions) -> InputTable:
    """The table with a unit in the names of such columns, if the user gave it or their edges show it."""
    found = [i for i in _without_a_unit(table) if table.names[i] not in options.column_names]
    bands = filter(None, (read_band(table.names[i], 1) for i in found))
    edges = {edge for band in bands for edge in (band.low, band.high) if edge < math.inf}
    unit = _unit_given(table, found, options) or ("weeks" if edges & YEARS_IN_WEEKS else NOT_A_UNIT)
    if unit == NOT_A_UNIT:
        return table
    table.notes.append(f"{table.source}: {listing(map(table.label, found), 4, True)} were read as {unit} waited.")
    return replace(table, names=[f"{name} {unit}" if i in found else name for i, name in enumerate(table.names)])


def ask_for_band_units(accounts: Accounts, roles: Roles, options: ReadOptions) -> None:
    """Ask about such columns, if each is small enough to be a part of the list."""
    table, waiting = accounts.table, accounts.totals(roles[ColumnMeasure.WAITING])
    used = {index for parts in roles.values() for index in parts}
    found = [i for i in _without_a_unit(table) if i not in used and not (accounts.totals((i,)) > waiting).any()]
    referrals = accounts.mean(roles.get(ColumnMeasure.REFERRALS, ()))
    splits_the_referrals = math.isclose(accounts.mean(tuple(found)), referrals, rel_tol=0.01)
    if not found or splits_the_referrals or _unit_given(table, found, options):
        return
    first = table.names[found[0]]
    choices = [choice(f"Yes, in {unit}", means=(f"{first}={unit}",)) for unit in UNITS_OF_A_BAND]
    raise ask(
        "means",
        f"{table.source}: do {listing(map(table.label, found), 4, True)} count those waiting by the time waited?",
        [*choices, choice("None of these; they are something else", means=(f"{first}={NOT_A_UNIT}",))],
    )
