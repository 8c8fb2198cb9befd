"""A long table, with a row for each period and measure, as one with a column for each measure."""

from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Bools, Floats, Ints
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.formats.column import CellColumn, groups_of
from slotwise.reading.meanings.columns import Columns
from slotwise.reading.meanings.dated import cells_matching
from slotwise.reading.meanings.outcomes import band_label_column, waited_column
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.repeats import filtered_columns, is_total
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.bands import DAYS_IN, unit_in
from slotwise.reading.values.names import ColumnMeasure, measure_of
from slotwise.reading.values.numbers import read_numbers

UNITS = dict(zip(DAYS_IN, ("days", "weeks", "months", "years"), strict=True))


def _measures(table: InputTable, rule: str) -> tuple[int, dict[ColumnMeasure, str]] | None:
    """The column from which `rule` picks the referrals, if it also has one value for those seen and one waiting."""
    name, _, value = (part.strip() for part in rule.partition("="))
    if len(called := table.called(name)) != 1:
        return None
    column = table.columns[called[0]]
    picked = cells_matching(column, value)
    plain = [cell for cell in column.distinct if cell not in picked and not names.RUNNING.search(names.words(cell))]
    plain = [cell for cell in plain if not names.NOT_FIRST_VISITS.search(names.words(cell))]
    by_measure = {measure: [cell for cell in plain if measure_of(cell) is measure] for measure in ColumnMeasure}
    by_measure[ColumnMeasure.REFERRALS], by_measure[ColumnMeasure.STATISTIC] = list(picked), []
    found = {measure: cells[0] for measure, cells in by_measure.items() if len(cells) == 1}
    return (
        (called[0], found)
        if {ColumnMeasure.REFERRALS, ColumnMeasure.SEEN, ColumnMeasure.WAITING} <= set(found)
        else None
    )


def unread_measures(table: InputTable, options: ReadOptions) -> list[str]:
    """Notes, where the filter leaves out rows that seem to count those waiting."""
    notes = []
    for index in sorted(filtered_columns(table, options.where)):
        cells = table.columns[index].distinct
        kinds = {cell: measure_of(cell) for cell in cells}
        if ColumnMeasure.REFERRALS in kinds.values() and (
            found := [cell for cell in cells if kinds[cell] is ColumnMeasure.WAITING]
        ):
            notes.append(
                f"{table.place(index)}: the rows with {listing(found, 4, True)} were not used, as it is unclear which "
                f"rows count those seen and those waiting. For the list, give them as {setting('backlog')}."
            )
    return notes


def _band_names(table: InputTable, index: int, waiting: Bools) -> dict[str, str]:
    """A column name for the band in each cell. Bare numbers are whole units waited, and the highest is open-ended."""
    cells = [cell for cell in table.columns[index].take(np.flatnonzero(waiting)).distinct if cell]
    unit = UNITS.get(unit_in(table.names[index]) or 0, "")
    if not all(map(str.isdecimal, cells)):
        return {cell: cell if unit_in(cell) else f"{cell} {unit}" for cell in cells}
    lows = sorted(cells, key=int)
    named = {low: f"{int(low)}-{int(high)} {unit}" for low, high in zip(lows, lows[1:], strict=False)}
    return named | {low: f"over {int(low)} {unit}" for low in lows[-1:]}


def _sums(values: Floats, groups: Ints, chosen: Bools) -> CellColumn:
    """Sum the chosen values by group, as cells. A sum is blank where there is no row, or one is missing."""
    size = groups.max() + 1
    sums = np.bincount(groups[chosen], values[chosen], size)
    known = (np.bincount(groups[chosen], minlength=size) > 0) & ~np.isnan(sums)
    return CellColumn.of(f"{total:.2f}" if is_known else "" for total, is_known in zip(sums, known, strict=True))


def widened(table: InputTable, columns: Columns, options: ReadOptions) -> tuple[InputTable, ReadOptions] | None:
    """Pivot a long table to a column for each measure. Returns it with the options that then read it.

    It is None unless the filter picks the referrals from among other measures.
    """
    picks = [(rule, found) for rule in options.where if (found := _measures(table, rule))]
    if len(picks) != 1 or columns.count is None or columns.added:
        return None
    rule, (index, cells) = picks[0]
    rules = tuple(other for other in options.where if other != rule)
    if index in filtered_columns(table, rules):
        return None
    table = table.keep(table.columns[index].where(set(cells.values()).__contains__))
    measure, free = table.columns[index], table.others(index, *columns.used)
    band = band_label_column(table, free)
    band = waited_column(table, free) if band is None else band
    if band is not None and table.columns[band].where(is_total).any():
        return None
    # A code beside the measure's name would keep a period's rows apart.
    is_its_code = [i for i in free if groups_of(measure.codes, table.columns[i].codes).max() == measure.codes.max()]
    kept = table.others(index, band, columns.count, *(set(is_its_code) - filtered_columns(table, rules)))
    groups = groups_of(*(table.columns[i].codes for i in kept))
    counts = table.columns[columns.count]
    values = read_numbers(counts, table.place(columns.count), table.separator, options.decimal)[0]
    wide = {kind.name.lower(): _sums(values, groups, measure.where(cell.__eq__)) for kind, cell in cells.items()}
    if band is not None:
        waiting = measure.where(cells[ColumnMeasure.WAITING].__eq__)
        for cell, name in _band_names(table, band, waiting).items():
            chosen = waiting & table.columns[band].where(cell.__eq__)
            wide[name] = _sums(np.where(chosen, values, 0), groups, waiting)
    first = np.unique(groups, return_index=True)[1]
    read_as = listing(f"'{cell}' as {kind.name.lower()}" for kind, cell in cells.items())
    table = replace(
        table,
        names=[*(table.names[i] for i in kept), *wide],
        groups=[""] * (len(kept) + len(wide)),
        columns=[*(table.columns[i].take(first) for i in kept), *wide.values()],
        numbers=table.numbers[first],
        spent=frozenset(),
        notes=[f"{table.place(index)} was read with {read_as}."],
        faults={},
    )
    dated_by = None if columns.date is None else table.label(kept.index(columns.date))
    return table, replace(options, where=rules, count_column="referrals", date_column=dated_by, decimal="point")
