"""The steps that referrals and waiting lists share: from a table to its usable rows, dated, counted and classed."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_COUNT
from slotwise.common.phrases import listing, plural
from slotwise.common.questions import choice
from slotwise.common.wording import any_settings, setting
from slotwise.reading.formats.column import Column, groups_of
from slotwise.reading.formats.text import key
from slotwise.reading.tables.columns import Columns, date_columns, is_a_stamp
from slotwise.reading.tables.joined_dates import with_joined_dates, with_week_labels
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.periods import too_coarse
from slotwise.reading.tables.repeats import is_total
from slotwise.reading.tables.table import Table, blank_rows, furniture, without_furniture
from slotwise.reading.tables.unpivot import unpivoted, with_outline_filled
from slotwise.reading.values import names
from slotwise.reading.values.date_columns import (
    looks_swapped,
    read_dates,
    seconds_of_day,
    settled_order,
    unit_of,
    without_times,
)
from slotwise.reading.values.dates import FIRST_DAY, LAST_DAY, read_date, read_year
from slotwise.reading.values.numbers import MISSING, is_number, read_numbers
from slotwise.reading.values.priorities import ONE_CLASS

NO_PRIORITY = "the priority is missing"
DASHES = frozenset("-–—")
SMALL_COUNT = 10
LONGER_THAN = {"day": ("month", "quarter", "year"), "week": ("month", "quarter", "year"), "month": ("quarter", "year")}


@dataclass(frozen=True)
class Rows:
    table: Table
    dates: Array  # NaT where there is none
    seconds: Ints  # the time of day
    date_order: str | None  # for the table's other columns of dates

    def keep(self, wanted: Bools) -> "Rows":
        return replace(self, table=self.table.keep(wanted), dates=self.dates[wanted], seconds=self.seconds[wanted])

    def dates_in(self, index: int, options: ReadOptions, monthly: bool = False) -> Array:
        table = self.table
        cells, place = table.columns[index], table.place(index)
        return read_dates(cells, table.numbers, place, self.date_order, monthly, options.year_start, table.from_1904)


def reshaped(table: Table, options: ReadOptions) -> Table:
    """With its periods down one column, however they were laid out."""
    table = with_week_labels(unpivoted(with_outline_filled(table)))
    return with_joined_dates(table, options) if table.height and _lacks_dates(table, options.date_column) else table


def _lacks_dates(table: Table, wanted: str | None) -> bool:
    if wanted:
        by_name = not wanted.isdecimal() and wanted.lower() != "none"
        return by_name and not any(table.mostly(i, read_date) for i in table.called(wanted))
    found = date_columns(table, outcomes=False)
    return not found or (is_a_stamp(table, found) and bool(table.named(names.YEAR | names.FINANCIAL_YEAR)))


def dated_rows(table: Table, options: ReadOptions, date: int | None) -> Rows:
    """Those that are data and pass the filter."""
    # Dated first, so that every row helps to settle the order of day and month.
    rows = _undated(table, options) if date is None else _dated(table, options, date)
    return rows.keep(_matching(rows.table, options.where))


def _undated(table: Table, options: ReadOptions) -> Rows:
    alone = blank_rows(table.columns[1:], table.height) & (len(table.columns) > 1)
    table = without_furniture(table, ~table.columns[0].where(names.TOTAL.fullmatch) & ~alone, 0)
    return Rows(table, np.full(table.height, "NaT", "M8[D]"), np.zeros(table.height, np.int64), options.date_order)


def _dated(table: Table, options: ReadOptions, date: int) -> Rows:
    written = table.columns[date]
    if unit_of(written) == "year" and not options.interval:
        raise too_coarse(table, date)
    table = replace(table, columns=[without_times(one) if one is written else one for one in table.columns])
    rows = Rows(table, np.full(table.height, "NaT", "M8[D]"), seconds_of_day(written), options.date_order)
    rows = rows.keep(~furniture(table, table.columns[date].where(read_date), date))
    rows = rows.keep(~_longer_periods(rows.table, date))
    monthly = "month" in key(table.names[date]) or date in table.named(names.MONTH | names.QUARTER)
    order = options.date_order or settled_order(rows.table.columns[date])
    rows = replace(rows, dates=rows.dates_in(date, options, monthly), date_order=order)
    _check_dates(rows, date)
    return rows


def _longer_periods(table: Table, date: int) -> Bools:
    """Statistical offices put years and quarters in the same column as their months. Among days, they are faults."""
    column, unit = table.columns[date], unit_of(table.columns[date])
    readings = {cell: read_date(cell) for cell in column.distinct}
    if unit == "day" and all(1 in (r.dmy and r.dmy.day, r.mdy and r.mdy.day) for r in readings.values() if r):
        unit = "month"
    longer = LONGER_THAN.get(unit, ("year",))
    is_longer = column.where(lambda cell: found.unit in longer if (found := readings[cell]) else read_year(cell))
    if unit == "day":
        table.find_fault(is_longer, date, "is not a single day, as the other dates are")
        return np.zeros(table.height, dtype=bool)
    table.note_rows(table.numbers[is_longer], "left out as totals for longer periods")
    return is_longer


def _check_dates(rows: Rows, date: int) -> None:
    table = rows.table
    table.find_fault(np.isnat(rows.dates), date, "is not a date", "the date is missing")
    if looks_swapped(rows.dates):
        table.notes.append(
            f"{table.place(date)}: day and month look swapped in the dates up to the 12th, as when a spreadsheet opens "
            "a file in the other order. They were read as written, so the plan may be wrong. Export them again from "
            "their source as YYYY-MM-DD."
        )


def unlikely(dates: Array) -> Bools:
    return (dates < np.datetime64(FIRST_DAY)) | (dates > np.datetime64(LAST_DAY))


def refuse_strays(rows: Rows, stray: Bools) -> None:
    for number, date in zip(rows.table.numbers[stray].tolist(), rows.dates[stray], strict=True):
        rows.table.faults[number] = f"{date} is a stray date, far from the others or from any likely year"


def cells_matching(column: Column, value: str) -> set[str]:
    wanted = key(value)
    return {cell for cell in column.distinct if cell == value or key(cell) == wanted}


def _matching(table: Table, rules: tuple[str, ...]) -> Bools:
    """Rules on one column are alternatives; rules on different columns must all hold."""
    wanted: dict[int, set[str]] = {}
    for rule in rules:
        name, _, value = (part.strip() for part in rule.partition("="))
        index = table.pick(name, setting("where"))
        if not (matches := cells_matching(table.columns[index], value)):
            present = listing(table.columns[index].distinct, 20, True)
            raise SlotwiseError(f"{setting('where')}: {table.place(index)} has no '{value}'. It has {present}.")
        wanted.setdefault(index, set()).update(matches)
    keep = np.ones(table.height, dtype=bool)
    for index, cells in wanted.items():
        keep &= table.columns[index].where(cells.__contains__)
    if rules:
        table.notes.append(
            f"{table.source}: the filter {listing(rules)} kept {keep.sum():,} of {plural(len(keep), 'row')}."
        )
    return keep


def read_counts(table: Table, indices: tuple[int, ...], options: ReadOptions, tick_boxes: bool = False) -> Floats:
    """Rows by columns; 1 for each row if there are none. A count that is not whole makes its row a bad one."""
    found = []
    for index in indices:
        column = table.columns[index]
        values, missing = read_numbers(column, table.place(index), table.separator, options.decimal)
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


def read_labels(table: Table, columns: Columns, options: ReadOptions) -> Array:
    """The class of each count: rows by count columns."""
    if columns.priority is not None:
        column = table.columns[columns.priority]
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


def usable(table: Table, options: ReadOptions, priority: int | None = None) -> Bools:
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
        raise ask(next(iter(choices[0].settings)), f"{table.faults_text()}\nCorrect them, or choose:", choices)
    table.note_rows(sorted(table.faults), f"{plural(len(table.faults), 'bad row')} left out")
    if priority is None:
        return ~bad
    subtotal = table.columns[priority].where(is_total) & ~bad
    subtotal &= (~subtotal & ~bad).any()
    table.note_rows(table.numbers[subtotal], "left out as totals over the classes")
    return ~subtotal & ~bad


def same_class(table: Table, columns: Columns) -> Ints:
    """A number for each row's class, whatever its spelling."""
    if columns.priority is None:
        return np.zeros(table.height, dtype=np.int64)
    return groups_of(table.columns[columns.priority].rewritten(key).codes)


def read_ids(table: Table, index: int | None) -> Array | None:
    if index is None:
        return None
    column = table.columns[index]
    if len(column.distinct) < table.height:
        again = column.where(bool)
        again[np.unique(column.codes, return_index=True)[1]] = False
        table.note_rows(table.numbers[again].tolist(), "an id appears again; each row counts as a referral")
    return column.texts()


def roles(table: Table, columns: Columns) -> dict[str, str]:
    """The name of the column in each role."""
    found = {
        role: table.label(index)
        for role in ("date", "priority", "count", "id")
        if (index := getattr(columns, role)) is not None
    }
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
