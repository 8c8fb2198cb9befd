"""The small tables under resources/."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_PATIENTS
from slotwise.common.phrases import listing
from slotwise.reading.formats.text import key
from slotwise.reading.tables.table import InputTable, read_table, without_furniture
from slotwise.reading.values.numbers import read_numbers
from slotwise.study.params import Costs, Patterns

Row = dict[str, Any]  # by column name


@dataclass(frozen=True)
class SyntheticClinic:
    """One of the study's clinics: its yearly demand, its backlog, its capacity and its costs."""

    demand: tuple[int, ...]  # by class
    backlog: tuple[int, ...]
    capacity: int
    costs: Costs


def _open(path: Path, required: Sequence[str]) -> InputTable:
    keys = {key(name) for name in required}
    table = read_table(path, lambda name: key(name) in keys)
    if absent := [name for name in required if not table.named(frozenset({key(name)}))]:
        raise SlotwiseError(f"{path} lacks the columns {listing(absent, 20, quote=True)}.")
    anchor = table.pick(required[0], "the header")
    is_data = [bool(re.fullmatch(r"\w[\w.-]*", name)) and key(name) != "total" for name in table.column(anchor)]
    return without_furniture(table, is_data, anchor)


def _rows(table: InputTable, columns: Mapping[str, type]) -> list[Row]:
    values: dict[str, list[Any]] = {}
    for name, kind in columns.items():
        index = table.pick(name, "the header")
        values[name] = cells = table.column(index)
        if kind is not str:
            numbers = read_numbers(cells, table.place(index), table.separator, whole=kind is int)[0]
            good = np.isfinite(numbers) & (numbers >= 0) & ((numbers == np.floor(numbers)) | (kind is float))
            for i in np.flatnonzero(~good):
                need = "a whole number" if kind is int else "a number"
                table.faults[table.numbers[i]] = f"{name} is '{cells[i]}', but must be {need}, 0 or more"
            values[name] = [kind(number) for number in np.where(good, numbers, 0)]
    table.refuse_faults()
    return [dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True)]


def read_rows(path: Path, columns: Mapping[str, type]) -> list[Row]:
    """Read a resource table's rows, converting each of these columns to its type."""
    return _rows(_open(path, list(columns)), columns)


def _by_name(table: InputTable, columns: Mapping[str, type]) -> dict[str, Row]:
    """Rows by their first column, whose values become parts of file names."""
    named: dict[str, Row] = {}
    for number, record in zip(table.numbers, _rows(table, columns), strict=True):
        name = record[next(iter(columns))]
        if not re.fullmatch(r"\w[\w.-]{0,59}", name):
            table.faults[number] = f"'{name}' names files, so it may hold only letters, digits, '_', '.' and '-'"
        elif name.casefold() in map(str.casefold, named):
            table.faults[number] = f"'{name}' is repeated"
        named[name] = record
    table.refuse_faults()
    if not named:
        raise SlotwiseError(f"{table.source} has no rows below its header.")
    return named


def read_indices(path: Path, names: Sequence[str]) -> Patterns:
    """Read a table of demand patterns: for each pattern, its index for each of these months or weekdays."""
    columns = {"pattern": str} | dict.fromkeys(names, float)
    patterns = _by_name(_open(path, list(columns)), columns)
    return {pattern: {name: row[name] for name in names} for pattern, row in patterns.items()}


def read_clinics(path: Path, classes: Sequence[str]) -> dict[str, SyntheticClinic]:
    """Each clinic's demand, backlog, capacity and costs. A cost's column may end in its currency."""
    columns: dict[str, type] = {"clinic": str} | dict.fromkeys([*classes, "capacity"], int)
    table = _open(path, list(columns))
    costs = {cost: name for cost in Costs._fields for name in table.names if key(name).startswith(key(cost))}
    backlogs = [f"backlog_{name}" for name in classes]
    columns |= dict.fromkeys(costs.values(), float)
    columns |= {name: int for name in backlogs if table.named(frozenset({key(name)}))}
    clinics = {}
    for name, row in _by_name(table, columns).items():
        demand = tuple(row[priority] for priority in classes)
        backlog = tuple(row.get(column, 0) for column in backlogs)
        if not row["capacity"] or sum(demand + backlog) > MAX_PATIENTS:
            raise SlotwiseError(f"{path}: {name} needs some capacity, and at most {MAX_PATIENTS:,} patients.")
        amounts = (row[costs[cost]] if cost in costs else None for cost in Costs._fields)
        clinics[name] = SyntheticClinic(demand, backlog, row["capacity"], Costs(*amounts))
    return clinics
