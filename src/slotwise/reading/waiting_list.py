"""Reading a waiting list: by referral date, by time waited, or as bare counts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from slotwise.common.arrays import Array, Bools, Ints
from slotwise.common.asking import ask
from slotwise.common.questions import choice
from slotwise.common.wording import setting
from slotwise.reading.appointments.pathways import read_pathways
from slotwise.reading.appointments.people import gather_referrals
from slotwise.reading.appointments.unused import check_unused_columns
from slotwise.reading.censuses import census_column, census_in_title
from slotwise.reading.formats.column import groups_of
from slotwise.reading.list_options import fitted_options
from slotwise.reading.meanings.columns import Columns, find_date
from slotwise.reading.meanings.dated import Rows, until_the_export
from slotwise.reading.meanings.measures import count_names
from slotwise.reading.meanings.settle import Settled, settle
from slotwise.reading.records import Referrals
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
from slotwise.reading.sources.opening import open_table
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.periods import find_periods
from slotwise.reading.tables.repeats import note_parts, parts_of, rows_to_count
from slotwise.reading.tables.table import InputTable, blank_rows
from slotwise.reading.values import names
from slotwise.reading.values.date_columns import unit_of
from slotwise.reading.values.dates import read_date
from slotwise.reading.values.names import ColumnMeasure, measure_of
from slotwise.reading.values.numbers import is_number
from slotwise.reading.waits import Waits, find_waits


def waiting_table(
    source: Any, options: ReadOptions, own: Mapping[str, Any], by: Sequence[str] = ()
) -> tuple[InputTable, ReadOptions]:
    """Open a waiting list's file. Returns its table and the options for it.

    It may come from another report, so the referrals' `options` yield to its `own`.
    """
    given = replace(replace(options, sheet=None, counts=None, interval=None), **own)
    given = replace(given, means=(*options.means, *own.get("means", ())))
    where = tuple(rule for rule in given.where if "=" in rule)
    return open_table(source, replace(given, date_column=own.get("date_column"), where=where), by), given


def read_waiting_list(source: Any, options: ReadOptions, own: Mapping[str, Any] | None = None) -> Referrals:
    """Read the people waiting from a file or a DataFrame in any supported layout."""
    table, given = waiting_table(source, options, own or {})
    return _read(table, fitted_options(table, options, given, own or {}))


def _read(table: InputTable, options: ReadOptions) -> Referrals:
    date = find_date(table, options.date_column, required=False)
    date = census_column(table) if date is None and options.date_column is None else date
    settled = settle(table, options, date, ColumnMeasure.WAITING)
    rows, columns = settled.rows, settled.columns
    refuse_strays(rows, unlikely(rows.dates))  # a long wait is no stray, so only impossible years are refused
    waits = find_waits(rows.table, columns)
    if date is not None and not _dates_a_census(rows, columns, date, waits, options):
        return _by_referral_date(settled, date, options)
    if date is None:
        census = census_in_title(rows.table)
    else:
        rows, census = _latest_census(rows, date, _census_dates(rows, date, options), [*columns.counts, *waits.bands])
    undated = replace(rows, dates=np.full_like(rows.dates, "NaT"))
    return _by_time_waited(replace(settled, rows=undated), waits, census, options)


def _dates_a_census(rows: Rows, columns: Columns, date: int, waits: Waits, options: ReadOptions) -> bool:
    """Whether a column has the date on which the list was counted, and not the dates on which people joined it."""
    table = rows.table
    if options.counts is not None:
        return options.counts != "new"
    if date == census_column(table):
        return True
    if date in table.named(names.REFERRAL_DATE - {"refdate"}) or names.JOINED.search(table.words(date)):
        return False
    if not (columns.counts or waits.bands) or census_column(table) is not None:
        return False
    called = set(map(measure_of, count_names(table, columns)))
    is_size = ColumnMeasure.WAITING in called or options.waiting_column not in (None, "none")
    gaps = np.diff(np.unique(rows.dates[~np.isnat(rows.dates)])).astype(int)
    daily = len(gaps) > 1 and gaps.min() < 7
    if waits.shown or (is_size and not daily) or names.PERIOD_END.search(table.words(date)):
        return True
    periodic = len(gaps) > 1 and gaps.min() >= (7 if date in table.named(names.PERIOD) else 28)
    if is_size or (periodic and ColumnMeasure.REFERRALS not in called):
        raise ask(
            "counts",
            f"{table.place(date)} could date counts of the whole list, or the referrals of those on it. Which is it?",
            [choice("The list's size then", counts="waiting"), choice("Those who joined then", counts="new")],
            favoured=is_size and not daily,
        )
    return False


def _census_dates(rows: Rows, date: int, options: ReadOptions) -> Array:
    """The date on which each row's list was counted. That of a week or month is counted at its end."""
    table, known = rows.table, ~np.isnat(rows.dates)
    names_a_day = date == census_column(table) or date in table.named(names.DATE)
    if unit_of(table.columns[date]) == "day" and names_a_day:
        return rows.dates
    ends = rows.dates.copy()
    latest = rows.dates[known].max() if known.any() else np.datetime64("NaT", "D")
    recent = known & (rows.dates > latest - np.timedelta64(360, "D"))  # so that yearly censuses are not too coarse
    ends[recent] = find_periods(table, date, rows.dates[recent], True, options.interval).ends
    return ends


def _latest_census(rows: Rows, index: int, censuses: Array, counts: list[int]) -> tuple[Rows, np.datetime64]:
    """The rows of the latest count of the list, and its date. Rows without a date stay, to be refused."""
    table = rows.table
    known = ~np.isnat(censuses)
    filled = known & ~blank_rows([table.columns[i] for i in counts], table.height) if counts else known
    filled = filled if filled.any() else known
    if not filled.any():
        return rows, np.datetime64("NaT", "D")
    latest, number = censuses[filled].max(), len(np.unique(censuses[known]))
    note = f"{table.source}: read as the list on {latest}"
    if number > 1:
        other = setting("where", f"{table.label(index)}=DATE")
        note += f", the latest of {number:,} censuses. For another, give {other}"
    table.notes.append(f"{note}.")
    return rows.keep(~known | (censuses == latest), "as those of an earlier census"), latest


def _note_unused_dates(table: InputTable, columns: Columns) -> None:
    """Note any unused column of dates.

    Dates that only some rows have may be those on which people left, under a name that is not known.
    """
    for index in table.others(*columns.used):
        if (
            table.mostly(index, read_date)
            and not table.mostly(index, is_number)
            and "" in table.columns[index].distinct
        ):
            table.notes.append(
                f"{table.place(index)} was not used. If those with a date there have left the list, give "
                f"{setting('removed_column', table.label(index))}."
            )


def _tallied(
    rows: Rows, columns: Columns, indices: tuple[int, ...], keys: list[int], options: ReadOptions
) -> tuple[Bools, Array, Array]:
    """The rows to keep, and every row's counts and labels. `keys` are further columns that tell rows apart."""
    table = rows.table
    counts = read_counts(table, indices, options, bool(columns.per_class) and columns.id is not None)
    labels = read_labels(table, columns, options)
    keep = usable(table, options, columns.priority)
    if indices and columns.id is None:
        table, dates = table.keep(keep), rows.dates[keep]
        groups = groups_of(dates.astype(np.int64), same_class(table, columns), *(table.columns[i].codes for i in keys))
        parts = parts_of(table, groups, (*columns.used, *indices, *keys))
        note_parts(table, parts)
        keep[keep] = rows_to_count(table, groups, parts, dates, counts[keep], "day", options.repeats)
    return keep, counts, labels


def _entries(
    settled: Settled, indices: tuple[int, ...], keys: list[int], options: ReadOptions
) -> tuple[Referrals, Ints]:
    """Build the waiting list's `Referrals`. Also returns the table's row for each person or count in it."""
    rows, columns = settled.rows, settled.columns
    keep, counts, labels = _tallied(rows, columns, indices, keys, options)
    people = gather_referrals(replace(settled, rows=rows.keep(keep, BAD_ROWS)), options)
    people.settled.rows.table.faults = {}
    own, account, left = people.counted, people.account(), None
    has_leaving_dates = bool(columns.seen or columns.removed) and not (indices and np.isnat(rows.dates).all())
    if columns.statuses or has_leaving_dates:
        pathways = read_pathways(people, options, is_a_list=True)
        own, account, left = own & pathways.is_usable, pathways.account, np.fmin(pathways.seen, pathways.removed)
        left[left > pathways.written.as_of] = np.datetime64("NaT", "D")
        if columns.seen and not np.isnat(rows.dates).all():
            rows.table.notes.extend(check_unused_columns(people, pathways, options))
        if not has_leaving_dates:  # so it is the list of one day, and cannot be wound back to another
            own, left = own & np.isnat(left), None
    if not has_leaving_dates:
        _note_unused_dates(rows.table, columns)
    first = np.flatnonzero(keep)[people.first_rows[own]]
    table = rows.table.keep(np.isin(np.arange(len(keep)), first))
    row = np.repeat(np.arange(table.height), counts.shape[1])
    ids, named = read_ids(table, columns.id), roles(table, columns)
    table.note_rows(settled.follow_ups.table.numbers, "set aside as follow-ups, whose slots are not planned")
    listed = Referrals(
        source=table.source,
        dates=rows.dates[first][row],
        seconds=rows.seconds[first][row],
        labels=np.broadcast_to(labels, counts.shape)[first].ravel(),
        counts=counts[first].ravel(),
        rows=table.numbers[row],
        ids=None if ids is None else ids[row],
        interval="day",
        columns=named,
        notes=tuple(table.notes),
        left=None if left is None else left[own][row],
        account=None if indices else account,
    )
    return listed, first


def _by_referral_date(settled: Settled, date: int, options: ReadOptions) -> Referrals:
    rows = settled.rows
    census = census_column(rows.table, settled.columns.id)
    if census is not None and census != date:
        censuses = rows.dates_in(census, options)
        rows.table.find_fault(np.isnat(censuses), census, "is not a date", "the census date is missing")
        rows = _latest_census(rows, census, censuses, [])[0]
    if settled.columns.seen or settled.columns.removed:  # whose later dates will not count either
        rows = until_the_export(rows, options)
    return replace(_entries(replace(settled, rows=rows), settled.columns.counts, [], options)[0], shows_waits=True)


def _by_time_waited(settled: Settled, waits: Waits, census: np.datetime64, options: ReadOptions) -> Referrals:
    spans = waits.of_rows(settled.rows.table, options)
    keys = [index for index in (waits.label, waits.number) if index is not None]
    indices = (*waits.bands, *settled.columns.counts)
    listed, rows = _entries(settled, indices, keys, options)
    if waits.shown:
        listed = replace(waits.spread(listed, spans[rows], max(1, len(indices))), shows_waits=True)
    return listed if np.isnat(census) else replace(listed, dates=listed.dates_from(census), waited=None)
