"""Several rows for one date and class in a table of counts: parts to add, or one row given twice?"""

from collections import defaultdict

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing, rows_text
from slotwise.common.wording import setting
from slotwise.reading.formats.text import key
from slotwise.reading.tables.columns import Columns, mostly
from slotwise.reading.tables.numbers import is_number
from slotwise.reading.tables.table import TOTAL, Table


def rows_to_count(
    table: Table, columns: Columns, dates: Array, counts: Floats, interval: str, repeats: str | None
) -> Bools:
    """`counts` is rows by count columns."""
    groups: dict[tuple[object, str], list[int]] = defaultdict(list)
    for i, (date, row) in enumerate(zip(dates.tolist(), table.rows, strict=True)):
        groups[date, "" if columns.priority is None else key(row[columns.priority])].append(i)
    shared = [rows for rows in groups.values() if len(rows) > 1]
    keep = np.ones(len(table.rows), dtype=bool)
    if not shared:
        return keep
    used = {columns.date, columns.priority, columns.count, *columns.per_class}
    parts = [
        index
        for index, name in enumerate(table.names)
        if index not in used
        and name
        and (not mostly(table, index, is_number) or len(set(table.column(index))) * 3 <= len(table.rows))
        and any(len({table.rows[i][index] for i in rows}) > 1 for rows in shared)
    ]
    for index in parts if repeats != "add" else ():
        _refuse_total_rows(table, index, shared, np.nansum(counts, axis=1))
    if parts:
        table.notes.append(
            f"{table.source}: rows that share a date were added up over "
            f"{listing(map(table.label, parts), quote=True)}. "
            f"To plan for one of them, use {setting('where', 'COLUMN=VALUE')}."
        )
    again, differing = [], []
    for rows in shared:
        first: dict[tuple[str, ...], int] = {}
        for i in rows:
            if (earlier := first.setdefault(tuple(table.rows[i][index] for index in parts), i)) != i:
                again.append(i)
                if not np.array_equal(counts[i], counts[earlier], equal_nan=True):
                    differing += [table.numbers[earlier], table.numbers[i]]
    numbers = [table.numbers[i] for i in sorted(again)]
    if repeats is None and interval != "day" and differing:
        raise SlotwiseError(
            f"{table.source}: a {interval} is repeated with different counts ({rows_text(differing)}). Remove the "
            f"wrong row, or give {setting('repeats', 'add')} (they are parts) or {setting('repeats', 'once')} (the "
            "first is right)."
        )
    if repeats == "once" or (repeats is None and interval != "day"):
        keep[again] = False
        what = (
            f"a repeated {interval} ({listing(np.unique(dates[again]), 4)}) was counted once; "
            f"{setting('repeats', 'add')} sums them"
        )
        table.note_rows(numbers, what)
    elif repeats is None:
        table.note_rows(numbers, f"repeated dates were added up; {setting('repeats', 'once')} keeps only the first")
    return keep


def _refuse_total_rows(table: Table, index: int, shared: list[list[int]], counts: Floats) -> None:
    """Adding a national row to its regions would count everyone twice."""
    halves: dict[str, list[bool]] = defaultdict(list)
    for rows in shared:
        total = counts[rows].sum()
        for i in rows:
            halves[table.rows[i][index]].append(
                len(rows) > 2 and total > 0 and abs(2 * counts[i] - total) <= total / 50
            )
    for value, matches in halves.items():
        if TOTAL.fullmatch(value) or key(value) == "all" or (len(matches) >= 3 and np.mean(matches) >= 0.6):
            rule = f"{table.label(index)}=VALUE"
            raise SlotwiseError(
                f"{table.place(index)}: the rows with '{value}' look like totals of the others, so adding them "
                f"would count people twice. Choose with {setting('where', rule)} (one of "
                f"{listing(halves, quote=True)}), or give {setting('repeats', 'add')} if they are not totals."
            )
