"""Reading referrals: a row each, counts by date and class, or a column per class."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.common.asking import ask, asking_all
from slotwise.common.errors import SlotwiseError
from slotwise.common.questions import choice
from slotwise.common.reuse import whole_files_kept
from slotwise.common.wording import setting
from slotwise.reading.appointments.activity import patient_activity
from slotwise.reading.appointments.people import People, gather_referrals
from slotwise.reading.appointments.referral_dates import ask_what_the_date_is
from slotwise.reading.appointments.undated import shows_outcomes, unread_notes
from slotwise.reading.censuses import ask_which_census
from slotwise.reading.flows import CountedRows, period_reader
from slotwise.reading.formats.column import groups_of
from slotwise.reading.kinds_of_row import KindsOfRow, kinds_of_row
from slotwise.reading.meanings.columns import Columns, find_date
from slotwise.reading.meanings.dated import Rows, until_the_export
from slotwise.reading.meanings.measures import refuse_census, says_running
from slotwise.reading.meanings.settle import Settled, settle
from slotwise.reading.meanings.word_columns import code_list_in
from slotwise.reading.net_additions import by_row, explained, lacks_referrals, with_net_additions
from slotwise.reading.records import Activity, Referrals
from slotwise.reading.rows import (
    BAD_ROWS,
    read_counts,
    read_ids,
    read_labels,
    refuse_strays,
    roles,
    same_class,
    unlikely,
    usable,
)
from slotwise.reading.sources.files import paths_in
from slotwise.reading.sources.opening import open_table
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.periods import Periods, find_periods, split_evenly
from slotwise.reading.tables.repeats import missing_parts, note_parts, parts_of, rows_to_count
from slotwise.reading.tables.running import looks_running, own_counts
from slotwise.reading.tables.table import InputTable, blank_rows
from slotwise.reading.values.names import ColumnMeasure, measure_of
from slotwise.reading.values.numbers import is_number
from slotwise.reading.values.statuses import NOT_KEPT
from slotwise.reading.wait_end import wait_end

__all__ = ["Purpose", "Referrals", "read_referrals"]

STRAY_GAP = np.timedelta64(366, "D")
Window = tuple[Any, Any]
Read = tuple[Referrals, Callable[[ReadOptions], Activity | None] | None]


@dataclass(frozen=True)
class Purpose:
    """What the referrals are being read for, where that changes how they are checked."""

    window: Window = (None, None)  # dates outside it are about to be left out, so they are not refused as strays
    to_book: bool = False  # then a status counts even if the file has no appointments, and so shows no list
    supplied: frozenset[ColumnMeasure] = frozenset()  # facts that were given in another way, and are not asked for


TO_PLAN = Purpose()


def read_referrals(source: Any, options: ReadOptions, purpose: Purpose = TO_PLAN) -> Referrals:
    """Read referrals from a file or a DataFrame in any supported layout. One error asks all that is unclear."""
    with whole_files_kept():
        read = asking_all(lambda given: _read(open_table(source, given), given, purpose), options, ReadOptions.answered)
    paths = [str(one) for one in paths_in(source) if not hasattr(one, "columns")]
    return replace(read, paths=tuple(paths) if len(paths) > 1 else (), supplied=purpose.supplied)


def _read(table: InputTable, options: ReadOptions, purpose: Purpose) -> Referrals:
    date = find_date(table, options.date_column) or 0
    settled = settle(table, options, date, ColumnMeasure.REFERRALS)
    rows, columns = settled.rows, settled.columns
    kinds = kinds_of_row(table, settled, options)
    if kinds and kinds.are_the_list and options.counts is None:
        return _by_kind(kinds, purpose, options)
    if not (is_net := not kinds and lacks_referrals(rows, columns, options)):
        refuse_census(rows.table, columns, options)
    ask_what_the_date_is(settled, options)
    ask_which_census(rows, columns, options)
    rows = until_the_export(rows.keep(~_unfilled_periods(rows, columns)), options)
    refuse_strays(rows, _strays(rows.dates, purpose.window))

    counts = read_counts(rows.table, columns.counts, options, bool(columns.per_class) and columns.id is not None)
    labels = read_labels(rows.table, columns, options)
    keep = usable(rows.table, options, columns.priority)
    settled, counts, labels = replace(settled, rows=rows.keep(keep, BAD_ROWS)), counts[keep], labels[keep]
    periods = find_periods(settled.rows.table, date, settled.rows.dates, bool(columns.counts), options.interval)
    if not columns.counts or (columns.id is not None and periods.interval == "day"):
        people = gather_referrals(settled, options)
        referrals, read_activity = _of_people(people, periods, counts, labels, options, purpose)
        has_lost = bool(columns.seen) and any(status.has(NOT_KEPT) for status in columns.statuses)
        may_be_rebookings = has_lost and people.may_be_unlinked
    else:
        may_be_rebookings = False
        referrals, counted = _of_counts(settled, periods, counts, labels, options, is_net)
        read_activity = None
        if counted and kinds:
            read_activity = partial(_activity_by_kind, kinds, purpose)
        elif counted:
            read_activity = period_reader(counted, options, purpose.supplied)
            referrals = replace(referrals, notes=tuple(counted.table.notes))
    if read_activity is not None:
        asking = cache(partial(asking_all, read_activity, options, ReadOptions.answered))
        referrals = replace(referrals, read_activity=asking)
    if may_be_rebookings:
        _ = referrals.activity  # which asks whether they are, since the number of referrals depends on it
    return replace(referrals, as_of=np.datetime64(options.as_of, "D") if options.as_of else None)


def _of_people(
    people: People, periods: Periods, counts: Floats, labels: Array, options: ReadOptions, purpose: Purpose
) -> Read:
    settled = people.settled
    has_outcomes = shows_outcomes(settled, options) or (purpose.to_book and bool(settled.columns.statuses))
    settled.rows.table.notes.extend(unread_notes(settled, options, has_outcomes))
    first = np.isin(np.arange(len(counts)), people.entry_rows)
    periods = replace(periods, starts=periods.starts[first])
    referrals = _entries(settled.rows.keep(first), settled.columns, periods, counts[first], labels[first])
    referrals = replace(referrals, account=people.account())
    return referrals, partial(patient_activity, people, counts, labels) if has_outcomes else None


def _of_counts(
    settled: Settled, periods: Periods, counts: Floats, labels: Array, options: ReadOptions, is_net: bool
) -> tuple[Referrals, CountedRows | None]:
    """Read a table of counts. Also returns its rows, unless what became of the referrals has been read already."""
    rows, columns = settled.rows, settled.columns
    rows.table.note_rows(settled.follow_ups.table.numbers, "set aside as follow-ups, whose slots are not planned")
    series = same_class(rows.table, columns)
    if _is_table_of_counts(columns, periods, counts):
        groups = groups_of(periods.starts, series)
        parts = parts_of(rows.table, groups, columns.used)
        note_parts(rows.table, parts)
        doubts = missing_parts(rows.table, parts, periods.starts, counts) if periods.interval != "day" else []
        rows = replace(rows, table=replace(rows.table, doubts=(*rows.table.doubts, *doubts)))
        keep = rows_to_count(rows.table, groups, parts, periods.starts, counts, periods.name, options.repeats)
        series = groups_of(series, *(rows.table.columns[index].codes for index in parts))[keep]
        rows, counts, labels = rows.keep(keep), counts[keep], labels[keep]
        periods = replace(periods, starts=periods.starts[keep])
        if is_net:
            return _of_net_additions(
                rows, replace(columns, count=None, added=()), periods, labels, series, options
            ), None
        counts = _new_referrals(rows.table, columns, series, periods, counts, options)
    return _entries(rows, columns, periods, counts, labels), CountedRows(
        rows.table, columns, periods, counts, labels, series
    )


def _of_net_additions(
    rows: Rows, columns: Columns, periods: Periods, labels: Array, series: Ints, options: ReadOptions
) -> Referrals:
    """Read a table that has no referrals. Its first period has no list before it, and so no net additions."""
    table = rows.table
    read = period_reader(CountedRows(table, columns, periods, np.zeros((table.height, 1)), labels, series), options)
    if (
        not (activity := read and read(options))
        or len(activity.starts) < 2
        or ColumnMeasure.SEEN not in activity.read_from
    ):
        raise SlotwiseError(
            f"{table.source} counts a waiting list and those seen, but no referrals. They can be worked out from two "
            "or more weeks, months or quarters, so export it by one of those, or add a column of referrals."
        )
    activity = with_net_additions(activity)
    if np.isnan(activity.referrals[:, 1:]).all():
        raise SlotwiseError(
            f"{table.source} has no referrals, and they cannot be worked out: in every {periods.name}, the list or the "
            f"number seen is missing in some row. If it holds several lists, use {setting('by')} or {setting('where')}."
        )
    table.notes.append(explained(activity))
    period = np.searchsorted(activity.starts, periods.starts, side="right") - 1
    counts, later = by_row(activity, np.unique(same_class(table, columns), return_inverse=True)[1], period), period > 0
    periods = replace(periods, starts=periods.starts[later])
    referrals = _entries(rows.keep(later), columns, periods, counts[later], labels[later])
    return replace(
        referrals,
        columns=referrals.columns | {"count": "net additions"},
        are_net_additions=activity.removed is None,
        wait_ends=wait_end(table.source, table.names, is_counted=True),
        read_activity=lambda: activity,
    )


def _by_kind(kinds: KindsOfRow, purpose: Purpose, options: ReadOptions) -> Referrals:
    supplied = purpose.supplied | {ColumnMeasure.REFERRALS} if kinds.were_chosen else purpose.supplied
    return _read(*kinds.as_columns(options), replace(purpose, supplied=supplied))


def _activity_by_kind(kinds: KindsOfRow, purpose: Purpose, options: ReadOptions) -> Activity | None:
    return _by_kind(kinds, purpose, options).activity


def _is_table_of_counts(columns: Columns, periods: Periods, counts: Floats) -> bool:
    """Whether a table holds counts.

    An id makes it a list of referrals, unless it merely numbers rows of weekly or monthly counts.
    """
    numbered = periods.interval != "day" and bool((counts > 1).mean() > 0.5) if counts.size else False
    return bool(columns.counts) and (columns.id is None or numbered)


def _unfilled_periods(rows: Rows, columns: Columns) -> Bools:
    """Mark the rows after the last count, as a template has for the periods still to come.

    In a grid with its periods across the columns, those before the first count are marked too.
    """
    table, empty = rows.table, np.zeros(rows.table.height, dtype=bool)
    if columns.counts and columns.id is None:
        figures = [i for i in table.others(columns.date) if table.mostly(i, is_number) and measure_of(table.names[i])]
        blank = blank_rows([table.columns[index] for index in (*columns.counts, *figures)], table.height)
        if len(filled := rows.dates[~blank & ~np.isnat(rows.dates)]):
            empty = (rows.dates > filled.max()) | ((rows.dates < filled.min()) & table.unpivoted)
        if not table.unpivoted and len(np.unique(rows.dates[empty])) < 2 and len({*columns.counts, *figures}) < 2:
            empty[:] = False  # one blank cell is a missing count
    table.note_rows(table.numbers[empty & (not table.unpivoted)], "left out, as their periods have no counts yet")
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
    table: InputTable, columns: Columns, series: Ints, periods: Periods, counts: Floats, options: ReadOptions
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
            favoured=True,
        )
    return counts


def _entries(rows: Rows, columns: Columns, periods: Periods, counts: Floats, labels: Array) -> Referrals:
    """Build the `Referrals`, with a count for each row and class, split into weeks or months if a row covers
    several.
    """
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
        doubts=table.doubts,
        priority_codes=None if columns.priority is None else code_list_in(table, columns.priority, "priority"),
        wait_ends=wait_end(table.source, table.names, is_counted="count" in named or "classes" in named),
    )
