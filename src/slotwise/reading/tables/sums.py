"""Reading counts and adding them up by group, for tables that are built from other tables."""

import numpy as np

from slotwise.common.arrays import Bools, Floats, Ints
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.numbers import read_numbers


def read_counts(table: InputTable, index: int, decimal: str | None) -> Floats:
    """A column's numbers, with NaN where one is missing. Any other text is recorded as a fault of its row."""
    values, missing = read_numbers(table.columns[index], table.place(index), table.separator, decimal)
    table.find_fault(np.isnan(values) & ~missing, index, f"in '{table.label(index)}' is not a count")
    return values


def as_cells(values: Floats, decimal: str | None) -> CellColumn:
    """Numbers as cells that read back the same under the user's `decimal` mark; blank where one is NaN."""
    distinct, codes = np.unique(values, return_inverse=True)
    mark = "," if decimal == "comma" else "."
    texts = ("" if np.isnan(one) else f"{one:.2f}".removesuffix(".00").replace(".", mark) for one in distinct.tolist())
    return CellColumn.of(texts).take(codes)


def added_up(
    table: InputTable, index: int, chosen: Bools, groups: Ints, is_nobody: Bools, decimal: str | None
) -> CellColumn:
    """A cell for each group, with the sum of its `chosen` rows in one column.

    It is blank if any of them is missing. A group with no such row has 0 if it `is_nobody`, and is otherwise blank. A
    cell that is no number is passed on as it is, so that whoever uses the column reports it.
    """
    cells, groups = table.columns[index].take(np.flatnonzero(chosen)), groups[chosen]
    values, missing = read_numbers(cells, table.place(index), table.separator, decimal)
    sums = np.bincount(groups, values, len(is_nobody)).astype(float)
    sums[(np.bincount(groups, minlength=len(sums)) == 0) & ~is_nobody] = np.nan
    if not (bad := np.isnan(values) & ~missing).any():
        return as_cells(sums, decimal)
    texts = as_cells(sums, decimal).texts()
    texts[groups[bad]] = cells.texts()[bad]
    return CellColumn.of(texts.tolist())
