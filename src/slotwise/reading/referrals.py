"""Reading referrals: a row each, counts by date and class, or a column per class."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.common.asking import ask, asking_all
from slotwise.common.questions import choice
from slotwise.common.wording import setting
from slotwise.reading.censuses import ask_which_census
from slotwise.reading.flows import activity_reader
from slotwise.reading.formats.column import groups_of
from slotwise.reading.records import Referrals
from slotwise.reading.rows import (
    Rows,
    dated_rows,
    read_counts,
    read_ids,
    read_labels,
    refuse_strays,
    reshaped,
    roles,
    same_class,
    unlikely,
    usable,
)
from slotwise.reading.tables.columns import Columns, find_columns, find_date, known_names
from slotwise.reading.tables.meaning import ask_which_measure, refuse_census, refuse_scaled, says_running
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.periods import Periods, find_periods, split_evenly
from slotwise.reading.tables.repeats import parts_of, rows_to_count
from slotwise.reading.tables.running import looks_running, own_counts
from slotwise.reading.tables.table import Table, blank_rows, read_table
from slotwise.reading.values.names import Measure

__all__ = ["Referrals", "read_referrals"]

STRAY_GAP = np.timedelta64(366, "D")
Window = tuple[Any, Any]


def read_referrals(source: Any, options: ReadOptions, window: Window = (None, None)) -> Referrals:
    """Dates outside `window` are about to be left out, so they are not refused as strays."""
    parsed = cache(partial(read_table, source, known_names(options)))

    def read(given: ReadOptions) -> Referrals:
        return _read(parsed(given.sheet, given.encoding).copy(), given, window)

    return asking_all(read, options, ReadOptions.answered)


def _read(table: Table, options: ReadOptions, window: Window) -> Referrals:
    table = reshaped(table, options)
    date = find_date(table, options.date_column) or 0
    rows = dated_rows(table, options, date)
    columns = find_columns(rows.table, options, date, rows.dates, Measure.REFERRALS)
    _check_meaning(rows, columns, options)
    rows = rows.keep(~_unfilled_periods(rows, columns))
    refuse_strays(rows, _strays(rows.dates, window))

    counts = read_counts(rows.table, columns.counts, options, bool(columns.per_class) and columns.id is not None)
    labels = read_labels(rows.table, columns, options)
    keep = usable(rows.table, options, columns.priority)
    rows, counts, labels = rows.keep(keep), counts[keep], labels[keep]

    periods = find_periods(rows.table, date, rows.dates, bool(columns.counts), options.interval)
    series = same_class(rows.table, columns)
    if _is_table_of_counts(columns, periods, counts):
        groups = groups_of(periods.starts, series)
        parts = parts_of(rows.table, groups, columns.used)
        keep = rows_to_count(rows.table, groups, parts, periods.starts, counts, periods.name, options.repeats)
        series = groups_of(series, *(rows.table.columns[index].codes for index in parts))[keep]
        rows, counts, labels = rows.keep(keep), counts[keep], labels[keep]
        periods = replace(periods, starts=periods.starts[keep])
        counts = _new_referrals(rows.table, columns, series, periods, counts, options)

    read_activity = activity_reader(rows, columns, periods, counts, labels, series, options)
    referrals = _entries(rows, columns, periods, counts, labels)
    if read_activity is None:
        return referrals
    return replace(referrals, read_activity=cache(partial(asking_all, read_activity, options, ReadOptions.answered)))


def _check_meaning(rows: Rows, columns: Columns, options: ReadOptions) -> None:
    if columns.counts:
        ask_which_measure(rows.table, columns, rows.dates, options, Measure.REFERRALS)
        refuse_census(rows.table, columns, options)
        refuse_scaled(rows.table, columns)
    ask_which_census(rows, columns, options)


def _is_table_of_counts(columns: Columns, periods: Periods, counts: Floats) -> bool:
    """An id makes it a list of referrals, unless it merely numbers rows of weekly or monthly counts."""
    numbered = periods.interval != "day" and bool((counts > 1).mean() > 0.5) if counts.size else False
    return bool(columns.counts) and (columns.id is None or numbered)


def _unfilled_periods(rows: Rows, columns: Columns) -> Bools:
    """A grid of periods often has cells for those still to come."""
    empty = np.zeros(rows.table.height, dtype=bool)
    if rows.table.unpivoted and columns.counts:
        blank = blank_rows([rows.table.columns[index] for index in columns.counts], rows.table.height)
        if len(filled := rows.dates[~blank & ~np.isnat(rows.dates)]):
            empty = (rows.dates < filled.min()) | (rows.dates > filled.max())
    return empty


def _strays(dates: Array, window: Window) -> Bools:
    start, end = window
    if start and end:
        return np.zeros(len(dates), dtype=bool)
    stray = unlikely(dates)
    ordered = np.sort(dates[~np.isnat(dates) & ~stray])
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > STRAY_GAP) + 1)
    largest = max(map(len, runs))
    for run in runs:
        if len(run) < largest and len(run) <= max(2, 0.02 * largest):
            stray |= (dates >= run[0]) & (dates <= run[-1])
    return stray & (dates >= np.datetime64(start or "0001-01-01")) & (dates <= np.datetime64(end or "9999-12-31"))


def _new_referrals(
    table: Table, columns: Columns, series: Ints, periods: Periods, counts: Floats, options: ReadOptions
) -> Floats:
    if options.counts == "running" and table.height:
        table.notes.append(f"{table.source}: each running total was turned into its {periods.name}'s own count.")
        return own_counts(series, periods, counts)
    if options.counts is None and (says_running(table, columns) or looks_running(series, periods, counts)):
        raise ask(
            "counts",
            f"{table.place(columns.counts[0])} looks like a running total, such as the year to date, which would "
            "count each referral many times. What does it hold?",
            [choice("Running totals", counts="running"), choice(f"Each {periods.name}'s new referrals", counts="new")],
        )
    return counts


def _entries(rows: Rows, columns: Columns, periods: Periods, counts: Floats, labels: Array) -> Referrals:
    """An entry for each row, class, and week or month of its period."""
    table, shape = rows.table, (*counts.shape, periods.span)
    row = np.broadcast_to(np.arange(table.height)[:, None, None], shape).ravel()
    dates = np.column_stack([periods.after(step) for step in range(periods.span)])
    if periods.span > 1:
        counts = split_evenly(counts, periods.span)
        table.notes.append(
            f"{table.source}: each count covers a {periods.name}, and was split evenly between its "
            f"{periods.interval}s, which hides how much they vary. If it covers one {periods.interval}, give "
            f"{setting('interval', periods.interval)}."
        )
    ids, named = read_ids(table, columns.id), roles(table, columns)
    return Referrals(
        source=table.source,
        dates=np.broadcast_to(dates[:, None, :], shape).flatten(),
        seconds=rows.seconds[row],
        labels=np.repeat(labels.ravel(), periods.span),
        counts=counts.ravel(),
        rows=table.numbers[row],
        ids=None if ids is None else ids[row],
        interval=periods.interval,
        columns=named,
        notes=tuple(table.notes),
    )
