"""The one step that settles what each column means. The readers of referrals and of lists start from it."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Bools
from slotwise.common.questions import Value
from slotwise.reading.meanings.columns import Columns, find_columns
from slotwise.reading.meanings.dated import Rows, dated_rows
from slotwise.reading.meanings.fact_search import SETTINGS
from slotwise.reading.meanings.long_tables import note_on_the_kind, rows_of_the_kind
from slotwise.reading.meanings.measures import refuse_scaled
from slotwise.reading.meanings.outcomes import LEAVING, band_columns, has_no_date, outcome_dates, says_seen
from slotwise.reading.meanings.referral_ids import find_referral_id
from slotwise.reading.meanings.statuses import DatedRows, find_statuses, statuses_given
from slotwise.reading.meanings.values import values_of
from slotwise.reading.meanings.visits import find_visit, follow_ups
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.repeats import filtered_columns
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.names import ColumnMeasure
from slotwise.reading.values.statuses import Meaning


@dataclass(frozen=True)
class Settled:
    """A table whose rows are dated and whose columns' roles are decided, with its follow-ups set apart."""

    rows: Rows  # without the follow-ups
    columns: Columns
    follow_ups: Rows
    values: tuple[Value, ...]  # of the status and visit columns
    where: tuple[str, ...]  # the user's filter, with any that picked one kind of row from a long table


def settle(table: InputTable, options: ReadOptions, date: int | None, wanted: ColumnMeasure) -> Settled:
    """Decide what each column of a table means, and set its follow-ups apart.

    `wanted` is what the file is given as: referrals, or those waiting.
    """
    rows = dated_rows(table, options, date)
    columns = find_columns(rows.table, options, date, rows.dates, wanted)
    if columns.counts:
        if kind := rows_of_the_kind(rows, columns, options, wanted):
            settled = settle(table, replace(options, where=(*options.where, *kind)), date, wanted)
            settled.rows.table.notes[:] = [*rows.table.notes, *note_on_the_kind(rows.table, kind)]
            return settled
        refuse_scaled(rows.table, columns)
    columns = _with_outcome_dates(rows.table, columns, options)
    dated = _rows_with_dates(rows.table, columns)
    columns = _with_words(rows, columns, dated, options, wanted)
    values = values_of(rows.table, columns.words, options.means)
    later = np.zeros(rows.table.height, dtype=bool)
    if columns.visit:
        is_a_visit = columns.visit.said(rows.table, options.means) != Meaning.ADMINISTRATIVE
        rows = rows.keep(is_a_visit, "as administrative events")
        dated, later = _rows_with_dates(rows.table, columns), later[is_a_visit]
        later = follow_ups(rows.table, columns.visit, dated.appointment, options.means, values)
    return Settled(_with_cells_shared(rows.keep(~later), columns), columns, rows.keep(later), values, options.where)


def _with_outcome_dates(table: InputTable, columns: Columns, options: ReadOptions) -> Columns:
    def candidates(measure: ColumnMeasure) -> tuple[int, ...]:
        if (named := getattr(options, SETTINGS[measure])) is None:
            return tuple(outcome_dates(table, measure, table.others(*columns.used, *statuses_given(table, options))))
        if columns.counts and columns.id is None and len(table.called(named)) != 1:
            return ()  # a sum of counts, or a kind of row
        index = table.chosen(named, SETTINGS[measure], lambda: None)
        return () if index is None else (index,)

    seen, removed = map(candidates, LEAVING)
    return replace(columns, seen=seen, removed=removed)


def _filled(table: InputTable, indices: tuple[int, ...]) -> Bools:
    filled = [~table.columns[index].where(has_no_date) for index in indices]
    return np.logical_or.reduce([np.zeros(table.height, dtype=bool), *filled])


def _rows_with_dates(table: InputTable, columns: Columns) -> DatedRows:
    return DatedRows(
        appointment=_filled(table, columns.seen) if columns.seen else None,
        removal=_filled(table, columns.removed),
        means_seen=bool(columns.seen) and all(says_seen(table, index) for index in columns.seen),
    )


def _with_words(rows: Rows, columns: Columns, dated: DatedRows, options: ReadOptions, wanted: ColumnMeasure) -> Columns:
    table, is_a_list = rows.table, wanted is ColumnMeasure.WAITING

    def free() -> list[int]:
        return table.others(*columns.used, *columns.seen, *columns.removed)

    taken = {*statuses_given(table, options), *filtered_columns(table, options.where)}
    ids = next(iter(table.named(names.ONLY_A_REFERRALS_ID)), columns.id)
    referral_keys = () if ids is None or columns.date is None else (ids, columns.date)
    columns = replace(columns, visit=find_visit(table, options, [i for i in free() if i not in taken], referral_keys))
    are_counts = bool(columns.counts or band_columns(table)) and columns.id is None
    if are_counts and not is_a_list:
        return columns
    # A column of dates that the user has turned down is not then read as a tick box.
    unwanted = outcome_dates(table, ColumnMeasure.REMOVED, free()) if options.removed_column else []
    statuses = find_statuses(table, options, [i for i in free() if i not in unwanted], dated, is_a_list)
    # Among counts, "removed" is a number of people, even if it is 0 or 1.
    columns = replace(columns, statuses=tuple(one for one in statuses if not (are_counts and one.is_tick_box)))
    if columns.counts or are_counts:
        return columns
    has_appointments = bool(columns.seen or columns.words)
    referral = find_referral_id(table, options, columns.id, free(), rows.dates, has_appointments)
    links_rows = referral is not None and len(table.columns[referral.index].distinct) < table.height
    return replace(columns, referral=referral, id=referral.index if referral and links_rows else columns.id)


def _with_cells_shared(rows: Rows, columns: Columns) -> Rows:
    """Fill a blank date or class from another row of the same referral, as it may be written on only one."""
    if columns.referral is None or not columns.referral.is_the_referrals:
        return rows
    for index in (columns.date, columns.priority):
        table = rows.table
        if index is None or not (blank := ~table.columns[index].where(bool)).any():
            continue
        ids = table.columns[columns.referral.index]
        written = np.flatnonzero(~blank & ids.where(bool))[::-1]
        source = np.full(len(ids.distinct), -1)
        source[ids.codes[written]] = written
        shared = blank & (source[ids.codes] >= 0)
        taken = np.where(shared, source[ids.codes], np.arange(table.height))
        cells = [column.take(taken) if i == index else column for i, column in enumerate(table.columns)]
        rows = replace(rows, table=replace(table, columns=cells))
        if index == columns.date:
            rows = replace(rows, dates=rows.dates[taken], seconds=rows.seconds[taken])
            for number in table.numbers[shared].tolist():
                rows.table.faults.pop(number, None)
    return rows
