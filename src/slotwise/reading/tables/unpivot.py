"""Tables laid out for the eye, as a row per period: periods across the columns, and labels written only once."""

from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Bools, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.tables.table import InputTable, blank_rows
from slotwise.reading.values.dates import read_date, read_year
from slotwise.reading.values.names import FINANCIAL_YEAR, PRIORITY, YEAR
from slotwise.reading.values.numbers import is_missing_number, is_number
from slotwise.reading.values.period_labels import Label, label_kind, period_cells, split_label

PERIOD_NAMES = {Label.YEAR: "year", Label.MONTH: "month", Label.QUARTER: "quarter", Label.WEEK: "week"}
OUTLINE_COLUMNS = 3


def _last_marked(marked: Bools) -> Ints:
    """For each row, the nearest marked one at or above it."""
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked)), 0))


def with_outline_filled(table: InputTable) -> InputTable:
    """The table with labels repeated down their blocks of rows.

    Merged cells and pivot tables, saved as text, keep a label only on the first row of its block.
    """
    columns = list(table.columns)
    for index, column in enumerate(columns[: min(OUTLINE_COLUMNS, len(columns) - 1)]):
        if not column.sample or len(column.sample) > 0.6 * min(table.height, 300) or not column[0]:
            break
        filled = column.where(bool)
        blocks = np.diff(np.flatnonzero(filled), append=table.height)
        blocks = blocks[: max(1, len(np.trim_zeros(blocks - 1, "b")))]  # footnotes make blocks of one
        even = len(blocks) > 1 and blocks[0] > 1 and np.mean(blocks == blocks[0]) >= 0.7
        each_once = len(column.distinct) - 1 == filled.sum() and blocks.mean() >= 3
        is_label = not read_date(column[0]) and index not in table.named(PRIORITY)
        if not (even or (each_once and is_label)):
            break
        columns[index] = column.take(_last_marked(filled))
        table.notes.append(f"{table.place(index)}: a blank cell was taken to repeat the one above it.")
    return replace(table, columns=columns)


def _numbered_periods(table: InputTable) -> tuple[list[int], str]:
    """Find columns called 1 to 12, or 1 to 52, beside a column of years. Returns them and what they stand for."""
    cells = [i for i, name in enumerate(table.names) if name.isdecimal() and len(name) <= 2]
    in_order = [int(table.names[i]) for i in cells] == list(range(1, len(cells) + 1))
    dated = any(table.mostly(i, read_date) for i in table.others(*cells, *table.named(FINANCIAL_YEAR | YEAR)))
    if in_order and len(cells) in (12, 52, 53) and table.named(YEAR | FINANCIAL_YEAR) and not dated:
        return cells, "month" if len(cells) == 12 else "week"
    return [], ""


def _period_name(labels: list[str]) -> str:
    if all(map(read_year, labels)):
        return "year"
    return PERIOD_NAMES.get(label_kind(labels[0]) or Label.DATE, "period")


def unpivoted(table: InputTable) -> InputTable:
    """The table with a row for each period, if its periods run across the columns; otherwise the table itself."""
    counts = [i for i in table.others() if table.mostly(i, is_number, 0.1) or table.holds_numbers(i)]
    if len(counts) < 2 or not table.height:
        return table
    cells, name = _numbered_periods(table)
    measures, periods = zip(*map(split_label, table.names), strict=True)
    if cells := cells or period_cells(periods, counts):
        _refuse_further_headers(table, cells)
        labels = [periods[i] for i in cells]
        described = {name or _period_name(labels): labels}
        above = [measures[i] or table.groups[i] for i in cells]
        if all(map(read_year, above)):
            described.setdefault("year", above)
        elif len(set(above)) > 1 or measures[cells[0]]:
            described["heading"] = above
        totals = [i for i in table.others(*cells) if i > cells[0] and table.mostly(i, is_number)]
        return _stacked(table, described, {"count": list(cells)}, table.others(*cells, *totals))
    if cells := period_cells(table.groups, counts):  # each period has a column for each class or measure
        labels = list(dict.fromkeys(table.groups[i] for i in cells))
        place = {(table.groups[i], table.names[i]): i for i in reversed(cells)}
        names = dict.fromkeys(table.names[i] for i in cells if table.groups[i] == labels[0])
        if all((label, name) in place for label in labels for name in names):
            values = {name: [place[label, name] for label in labels] for name in names}
            return _stacked(
                table, {_period_name(labels): labels}, values, table.others(*range(cells[0], len(table.names)))
            )
    return table


def _refuse_further_headers(table: InputTable, cells: list[int]) -> None:
    """Refuse a sheet in which a second row of periods starts another table.

    Skipping such a row would put the counts below it in the wrong periods.
    """
    labels = [table.columns[i].where(lambda cell: not is_number(cell) and label_kind(cell)) for i in cells[:2]]
    if len(rows := table.numbers[labels[0] & labels[1]]):
        raise SlotwiseError(
            f"{table.source}: row {rows[0]} starts another table with periods across its columns. Keep one table, "
            "with all the periods side by side."
        )


def _stacked(
    table: InputTable, described: dict[str, list[str]], values: dict[str, list[int]], labels: list[int]
) -> InputTable:
    """A row for each row and period. `described` has what the header says of each period, `values` its columns."""
    figures = [table.columns[i] for cells in values.values() for i in cells]
    # The unit, or a footnote's text, may stand in the first of them.
    is_remark = figures[0].where(lambda cell: not (is_number(cell) or (cell and is_missing_number(cell))))
    empty = blank_rows(figures[1:], table.height) & is_remark
    names, columns = [table.names[i] for i in labels], [table.columns[i] for i in labels]
    sections = empty & np.append(~empty[1:], False)
    if columns and sections.sum() > 1 and sections[0]:
        names.append("section")
        columns.append(columns[0].take(_last_marked(sections)))
    table.note_rows(table.numbers[empty], "left out, as they hold no counts")
    periods = len(next(iter(described.values())))
    rows = np.repeat(np.flatnonzero(~empty), periods)
    period = np.tile(np.arange(periods), (~empty).sum())
    columns = [column.take(rows) for column in columns]
    columns += [CellColumn.of(cells).take(period) for cells in described.values()]
    for cells in values.values():
        grid = np.column_stack([table.columns[i].texts() for i in cells])
        columns.append(CellColumn.of(grid[rows, period].tolist()))
    names += [*described, *values]
    kept = table.keep(~empty)
    kept.notes.append(f"{table.source}: the periods across its columns were read as a row each.")
    stacked = replace(kept, names=names, groups=[""] * len(names), columns=columns, numbers=table.numbers[rows])
    return replace(stacked, unpivoted=True, rows_read=len(rows))
