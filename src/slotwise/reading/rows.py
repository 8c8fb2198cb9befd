"""The steps that referrals and waiting lists share: which rows are usable, and their counts, classes and ids."""

import re

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.common.asking import ask
from slotwise.common.limits import MAX_COUNT
from slotwise.common.phrases import listing, plural
from slotwise.common.questions import choice
from slotwise.common.wording import any_settings, setting
from slotwise.reading.formats.column import groups_of
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.columns import Columns, classes_flagged
from slotwise.reading.meanings.dated import Rows
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.repeats import is_total
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.dates import FIRST_DAY, LAST_DAY
from slotwise.reading.values.names import ColumnMeasure, measure_of
from slotwise.reading.values.numbers import MISSING, is_number, read_numbers
from slotwise.reading.values.priorities import ONE_CLASS
from slotwise.reading.values.statuses import YES

NO_PRIORITY = "the priority is missing"
DASHES = frozenset("-–—")
SMALL_COUNT = 10
ESTIMATED, FEWEST_ESTIMATES = re.compile(r"\b(?:estimat|imput|adjusted|apportion)"), 3
FEW_BAD = 0.01  # of the rows: so few that leaving them out changes little
BAD_ROWS = "as bad rows or totals"


def unlikely(dates: Array) -> Bools:
    """Mark the dates that are too early or too late to be real."""
    return (dates < np.datetime64(FIRST_DAY)) | (dates > np.datetime64(LAST_DAY))


def refuse_strays(rows: Rows, stray: Bools) -> None:
    """Record a fault in each row whose date is marked as `stray`."""
    for number, date in zip(rows.table.numbers[stray].tolist(), rows.dates[stray], strict=True):
        rows.table.faults[number] = f"{date} is a stray date, far from the others or from any likely year"


def _are_estimates(table: InputTable, index: int, values: Floats) -> bool:
    """Whether a column's fractions are a publisher's estimates of people, and not a rate or a slip of the hand."""
    known, measure = values[np.isfinite(values)], measure_of(table.names[index])
    fractions = int((known % 1 > 0).sum())
    if not fractions or measure is ColumnMeasure.STATISTIC:
        return False
    are_many = fractions >= max(FEWEST_ESTIMATES, len(known) / 10) and np.median(known) >= 2 * SMALL_COUNT
    return bool(ESTIMATED.search(table.words(index)) or (are_many and (measure or fractions < len(known))))


def read_counts(table: InputTable, indices: tuple[int, ...], options: ReadOptions, tick_boxes: bool = False) -> Floats:
    """Read these columns' counts, as rows by columns; 1 for each row if there are none.

    Estimates are rounded. Any other count that is not whole makes its row a bad one.
    """
    found = []
    for index in indices:
        column = table.columns[index]
        values, missing = read_numbers(column, table.place(index), table.separator, options.decimal)
        if _are_estimates(table, index, values):
            table.note_rows(table.numbers[values % 1 > 0], f"estimates in '{table.label(index)}' were rounded")
            values = np.floor(values + 0.5)
        whole = (values >= 0) & (values <= MAX_COUNT) & (values == np.floor(values))
        rule = f"in '{table.label(index)}' is not a whole number from 0 to {MAX_COUNT:,}"
        table.find_fault(~missing & ~whole, index, rule)
        if tick_boxes:
            values[~column.where(bool)] = 0
        # Statistical tables print a dash for none. Among large counts, or beside a written 0, it means something else.
        dashes = column.where(DASHES.__contains__)
        if dashes.any() and 0 < values[whole].min(initial=np.inf) < SMALL_COUNT:
            values[dashes] = 0
            table.note_rows(table.numbers[dashes], f"a dash in '{table.label(index)}' was read as 0")
        found.append(values)
    return np.column_stack(found or [np.ones(table.height)])


def read_labels(table: InputTable, columns: Columns, options: ReadOptions) -> Array:
    """The class of each count: rows by count columns."""
    if columns.priority is not None:
        column = table.columns[columns.priority]
        if flagged := classes_flagged(table, columns.priority):
            column = column.rewritten(lambda cell: flagged[key(cell) not in YES])
        missing = column.where(lambda cell: MISSING.fullmatch(cell) and "<" not in cell)
        table.faults = dict.fromkeys(table.numbers[missing].tolist(), NO_PRIORITY) | table.faults
        labels = column.texts()[:, None]
    elif columns.per_class and not options.priority_column:
        written = [table.names[i] for i in columns.per_class]
        distinct = len(set(map(key, written))) == len(written)
        labels = np.array(written if distinct else list(map(table.label, columns.per_class)), dtype=object)
    else:
        labels = np.array([ONE_CLASS], dtype=object)
    return np.broadcast_to(labels, (table.height, len(columns.counts) or 1))


def usable(table: InputTable, options: ReadOptions, priority: int | None = None) -> Bools:
    """The rows that are neither bad nor totals over the classes."""
    bad = np.isin(table.numbers, list(table.faults))
    if table.faults and (bad.all() or not options.skip_bad_rows):
        choices = [choice("Leave them out", skip_bad_rows=True)] if 2 * bad.sum() <= table.height else []
        if set(table.faults.values()) == {NO_PRIORITY}:
            choices.insert(0, choice("Keep them, with everyone in one class", priority_column="none"))
        if not choices:
            table.refuse_faults(
                f"That is most of the table. Correct them, or check {any_settings('date_column', 'count_column')}."
            )
        question, are_few = (
            f"{table.faults_text()}\nCorrect them, or choose:",
            bool(bad.sum() <= max(1, FEW_BAD * len(bad))),
        )
        raise ask(next(iter(choices[0].settings)), question, choices, favoured=are_few and len(choices) == 1)
    table.note_rows(sorted(table.faults), f"{plural(len(table.faults), 'bad row')} left out")
    if priority is None:
        return ~bad
    subtotal = table.columns[priority].where(is_total) & ~bad
    subtotal &= (~subtotal & ~bad).any()
    table.note_rows(table.numbers[subtotal], "left out as totals over the classes")
    return ~subtotal & ~bad


def same_class(table: InputTable, columns: Columns) -> Ints:
    """A number for each row's class, whatever its spelling."""
    if columns.priority is None:
        return np.zeros(table.height, dtype=np.int64)
    return groups_of(table.columns[columns.priority].rewritten(key).codes)


def read_ids(table: InputTable, index: int | None) -> Array | None:
    """Read each row's id, if there is a column of them, and note any that are repeated."""
    if index is None:
        return None
    column = table.columns[index]
    if len(column.distinct) < table.height:
        again = column.where(bool)
        again[np.unique(column.codes, return_index=True)[1]] = False
        table.note_rows(table.numbers[again].tolist(), "an id appears again, and each of its rows counts as a referral")
    return column.texts()


def roles(table: InputTable, columns: Columns) -> dict[str, str]:
    """The name of the column in each role."""
    found = {
        role: table.label(index)
        for role in ("date", "priority", "count", "id")
        if (index := getattr(columns, role)) is not None
    }
    if columns.statuses:
        found["status"] = ", ".join(table.label(status.index) for status in columns.statuses)
    if columns.visit:
        found["visit"] = table.label(columns.visit.index)
    if columns.added:
        found["count"] = "+".join(map(table.label, columns.counts))
    if columns.per_class:
        found["classes"] = ", ".join(map(table.label, columns.per_class))
        others = (i for i in table.others(*columns.used) if table.names[i])
        if unread := [table.label(i) for i in others if table.mostly(i, is_number)]:
            table.notes.append(
                f"{table.source}: not read as classes: {listing(unread, 4, True)}. See {setting('priority_columns')}."
            )
    return found
