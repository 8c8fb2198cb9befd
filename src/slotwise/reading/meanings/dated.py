"""From a table to its rows of data, dated and filtered."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from slotwise.common.arrays import Array, Bools, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing, plural
from slotwise.common.reuse import Step
from slotwise.common.wording import setting
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.band_units import with_band_units
from slotwise.reading.meanings.columns import date_columns, is_a_stamp
from slotwise.reading.tables.joined_dates import with_joined_dates, with_week_labels
from slotwise.reading.tables.options import ReadOptions, column_and_value
from slotwise.reading.tables.periods import too_coarse
from slotwise.reading.tables.table import FURNITURE, InputTable, blank_rows, furniture, without_furniture
from slotwise.reading.tables.unpivot import unpivoted, with_outline_filled
from slotwise.reading.values import names
from slotwise.reading.values.date_columns import (
    end_before_swapped,
    looks_swapped,
    read_dates,
    seconds_of_day,
    settled_order,
    unit_of,
    without_times,
)
from slotwise.reading.values.dates import read_date, read_year

LONGER_THAN = {"day": ("month", "quarter", "year"), "week": ("month", "quarter", "year"), "month": ("quarter", "year")}


@dataclass(frozen=True)
class Rows:
    """A table's rows of data, each with its date."""

    table: InputTable
    dates: Array  # NaT where there is none
    seconds: Ints  # the time of day
    date_order: str | None  # for the table's other columns of dates

    def keep(self, wanted: Bools, reason: str | None = None) -> "Rows":
        """The rows `wanted`. The others are counted as left out, if there is a `reason`."""
        table = self.table.keep(wanted, reason)
        return replace(self, table=table, dates=self.dates[wanted], seconds=self.seconds[wanted])

    def dates_in(self, index: int, options: ReadOptions, monthly: bool = False) -> Array:
        """Read another column of dates, in the same order of day and month."""
        table = self.table
        cells, place = table.columns[index], table.place(index)
        return read_dates(cells, table.numbers, place, self.date_order, monthly, options.year_start, table.from_1904)


# What comes before the filter is the same for every list of a file.
RESHAPING = Step[InputTable](most_kept=4, is_of_a_whole_file=True)
DATING = Step[Rows](most_kept=4, is_of_a_whole_file=True)
Made = TypeVar("Made")


def _before_the_filter(
    step: Step[Made], make: Callable[..., Made], table: InputTable, options: ReadOptions, *more: object
) -> Made:
    unfiltered = replace(options, where=())
    return step.reused(lambda: make(table.copy(), unfiltered, *more), repr(unfiltered), more, of=table.columns)


def reshaped(table: InputTable, options: ReadOptions) -> InputTable:
    """The table with its periods down one column, however they were laid out."""
    return _before_the_filter(RESHAPING, _reshaped, table, options).copy()


def _reshaped(table: InputTable, options: ReadOptions) -> InputTable:
    table = with_band_units(with_week_labels(unpivoted(with_outline_filled(table))), options)
    return with_joined_dates(table, options) if table.height and _lacks_dates(table, options.date_column) else table


def _lacks_dates(table: InputTable, wanted: str | None) -> bool:
    if wanted:
        by_name = not wanted.isdecimal() and wanted.lower() != "none"
        return by_name and not any(table.mostly(i, read_date) for i in table.called(wanted))
    found = date_columns(table, outcomes=False)
    return not found or (is_a_stamp(table, found) and bool(table.named(names.YEAR | names.FINANCIAL_YEAR)))


def dated_rows(table: InputTable, options: ReadOptions, date: int | None) -> Rows:
    """Date a table's rows, and keep those that are data and pass the filter."""
    # Dated first, so that every row helps to settle the order of day and month.
    rows = _undated(table, options) if date is None else _before_the_filter(DATING, _dated, table, options, date)
    rows = replace(rows, table=rows.table.copy())
    return rows.keep(_matching(rows.table, options.where), "by the filter")


def _undated(table: InputTable, options: ReadOptions) -> Rows:
    alone = blank_rows(table.columns[1:], table.height) & (len(table.columns) > 1)
    table = without_furniture(table, ~table.columns[0].where(names.TOTAL.fullmatch) & ~alone, 0)
    return Rows(table, np.full(table.height, "NaT", "M8[D]"), np.zeros(table.height, np.int64), options.date_order)


def _dated(table: InputTable, options: ReadOptions, date: int) -> Rows:
    written = table.columns[date]
    if unit_of(written) == "year" and not options.interval:
        raise too_coarse(table, date)
    table = replace(table, columns=[without_times(one) if one is written else one for one in table.columns])
    rows = Rows(table, np.full(table.height, "NaT", "M8[D]"), seconds_of_day(written), options.date_order)
    rows = rows.keep(~furniture(table, table.columns[date].where(read_date), date), FURNITURE)
    rows = rows.keep(~_longer_periods(rows.table, date), FURNITURE)
    monthly = "month" in key(table.names[date]) or date in table.named(names.MONTH | names.QUARTER)
    order = options.date_order or settled_order(rows.table.columns[date])
    rows = replace(rows, dates=rows.dates_in(date, options, monthly), date_order=order)
    _check_dates(rows, date)
    return rows


def _longer_periods(table: InputTable, date: int) -> Bools:
    """Mark the rows that are totals for longer periods.

    Statistical offices put years and quarters in the same column as their months. Among days, they are faults.
    """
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
    if looks_swapped(rows.dates) or end_before_swapped(rows.dates) is not None:
        table.notes.append(
            f"{table.place(date)}: day and month look swapped in the dates up to the 12th, as when a spreadsheet opens "
            "a file in the other order. They were read as written, so the plan may be wrong. Export them again from "
            "their source as YYYY-MM-DD."
        )


def until_the_export(rows: Rows, options: ReadOptions) -> Rows:
    """Leave out the rows referred after the day of the export, if that was given."""
    if options.as_of is None:
        return rows
    later = rows.dates > np.datetime64(options.as_of)
    if later.any() and later.all():
        raise SlotwiseError(
            f"{rows.table.source}: every referral is after {setting('as_of', options.as_of)}; the first is of "
            f"{rows.dates.min()}. Give the day on which the file was exported."
        )
    rows.table.note_rows(rows.table.numbers[later], f"left out as referred after {setting('as_of', options.as_of)}")
    return rows.keep(~later, "as referred after the day of the export")


def cells_matching(column: CellColumn, value: str) -> set[str]:
    """The cells of a column that a filter's value matches, whatever their case or punctuation."""
    wanted = key(value)
    return {cell for cell in column.distinct if cell == value or key(cell) == wanted}


def _matching(table: InputTable, rules: tuple[str, ...]) -> Bools:
    """Mark the rows that pass the filter.

    Rules on one column are alternatives; rules on different columns must all hold.
    """
    wanted: dict[int, set[str]] = {}
    for rule in rules:
        name, value = column_and_value(rule)
        if rule in table.filtered_by and not table.called(name):
            continue
        index = table.pick(name, setting("where"))
        if not (matches := cells_matching(table.columns[index], value)):
            present = listing(table.columns[index].distinct, 20, True)
            raise SlotwiseError(f"{setting('where')}: {table.place(index)} has no '{value}'. It has {present}.")
        wanted.setdefault(index, set()).update(matches)
    keep = np.ones(table.height, dtype=bool)
    for index, cells in wanted.items():
        keep &= table.columns[index].where(cells.__contains__)
    if rules and not table.filtered_by.issuperset(rules):
        table.notes.append(
            f"{table.source}: the filter {listing(rules)} kept {keep.sum():,} of {plural(len(keep), 'row')}."
        )
    return keep
