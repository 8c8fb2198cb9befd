"""Reading a waiting list: by referral date, by time waited, or as bare counts."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from slotwise.common.arrays import Array, Bools
from slotwise.common.asking import ask
from slotwise.common.phrases import listing
from slotwise.common.questions import choice
from slotwise.common.wording import setting
from slotwise.reading.censuses import census_column, census_in_title
from slotwise.reading.flows import leaving_dates
from slotwise.reading.formats.column import groups_of
from slotwise.reading.list_options import fitted_options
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
from slotwise.reading.tables.meaning import ask_which_measure, count_names, refuse_scaled
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.periods import find_periods
from slotwise.reading.tables.repeats import filtered_columns, only_rows, parts_of, rows_to_count
from slotwise.reading.tables.table import Table, blank_rows, read_table
from slotwise.reading.values import names
from slotwise.reading.values.date_columns import unit_of
from slotwise.reading.values.dates import read_date
from slotwise.reading.values.names import Measure, measure_of
from slotwise.reading.values.numbers import is_number
from slotwise.reading.waits import Waits, find_waits

STATUS = re.compile(r"\b(?:status|outcome|state)\b")
OFF_THE_LIST = re.compile(
    r"(?:seen|removed|attended|treated|discharged|completed?|closed|rejected|deceased|died)\b.*", re.I
)
YES = re.compile(r"y|yes|true|1", re.I)


def read_waiting_list(source: Any, options: ReadOptions, own: Mapping[str, Any] | None = None) -> Referrals:
    """A backlog. It may come from another report, so the referrals' `options` yield to its `own`."""
    own = own or {}
    given = replace(replace(options, sheet=None, counts=None, interval=None), **own)
    table = read_table(source, known_names(given), given.sheet, given.encoding)
    table = reshaped(table, replace(given, date_column=own.get("date_column")))
    return _read(table, fitted_options(table, options, given, own))


def _read(table: Table, options: ReadOptions) -> Referrals:
    date = find_date(table, options.date_column, required=False)
    date = census_column(table) if date is None and options.date_column is None else date
    rows = dated_rows(table, options, date)
    columns = find_columns(rows.table, options, date, rows.dates, Measure.WAITING)
    if columns.counts:
        ask_which_measure(rows.table, columns, rows.dates, options, Measure.WAITING)
        refuse_scaled(rows.table, columns)
    refuse_strays(rows, unlikely(rows.dates))  # a long wait is no stray, so only impossible years are refused
    waits = find_waits(rows.table, columns)
    if date is not None and not _dates_a_census(rows, columns, date, waits, options):
        return _by_referral_date(rows, columns, date, options)
    if date is None:
        census = census_in_title(rows.table)
    else:
        rows, census = _latest_census(rows, date, _census_dates(rows, date, options), [*columns.counts, *waits.bands])
    return _by_time_waited(replace(rows, dates=np.full_like(rows.dates, "NaT")), columns, waits, census, options)


def _dates_a_census(rows: Rows, columns: Columns, date: int, waits: Waits, options: ReadOptions) -> bool:
    """As against the date on which people joined the list."""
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
    is_size = Measure.WAITING in called or options.waiting_column not in (None, "none")
    gaps = np.diff(np.unique(rows.dates[~np.isnat(rows.dates)])).astype(int)
    daily = len(gaps) > 1 and gaps.min() < 7
    if waits.shown or (is_size and not daily) or names.PERIOD_END.search(table.words(date)):
        return True
    periodic = len(gaps) > 1 and gaps.min() >= (7 if date in table.named(names.PERIOD) else 28)
    if is_size or (periodic and Measure.REFERRALS not in called):
        raise ask(
            "counts",
            f"{table.place(date)} could date counts of the whole list, or the referrals of those on it. Which is it?",
            [choice("The list's size then", counts="waiting"), choice("Those who joined then", counts="new")],
        )
    return False


def _census_dates(rows: Rows, date: int, options: ReadOptions) -> Array:
    """The list of a week or month is counted at its end."""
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
    """Its rows and its date. Rows without a date stay, to be refused."""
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
    return rows.keep(~known | (censuses == latest)), latest


def _ask_who_still_waits(table: Table, columns: Columns, options: ReadOptions) -> None:
    """Without the dates on which people left, a status or a tick may still say that they have."""
    for index in table.others(*columns.used, *filtered_columns(table, options.where)):
        is_tick = names.heading(table.names[index]) in ("seen", "removed", "attended", "discharged")
        if not ((is_tick and not columns.counts) or STATUS.search(table.words(index))):
            continue
        values = table.columns[index].distinct
        gone = [value for value in values if (YES if is_tick else OFF_THE_LIST).fullmatch(value)]
        if gone and (waiting := [value for value in values if value not in gone]):
            raise ask(
                "where",
                f"{table.place(index)}: those with {listing(gone, quote=True)} seem to have left the list. Which rows "
                "are still waiting?",
                [only_rows(table, index, waiting), only_rows(table, index, values)],
            )


def _note_unused_dates(table: Table, columns: Columns) -> None:
    """Dates that only some rows have may be those on which people left, under a name that is not known."""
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
        keep[keep] = rows_to_count(table, groups, parts, dates, counts[keep], "day", options.repeats)
    return keep, counts, labels


def _entries(rows: Rows, columns: Columns, keep: Bools, counts: Array, labels: Array, left: list[Array]) -> Referrals:
    table = rows.table.keep(keep)
    row = np.repeat(np.arange(table.height), counts.shape[1])
    ids, named = read_ids(table, columns.id), roles(table, columns)
    return Referrals(
        source=table.source,
        dates=rows.dates[keep][row],
        seconds=rows.seconds[keep][row],
        labels=np.broadcast_to(labels, counts.shape)[keep].ravel(),
        counts=counts[keep].ravel(),
        rows=table.numbers[row],
        ids=None if ids is None else ids[row],
        interval="day",
        columns=named,
        notes=tuple(table.notes),
        left=np.fmin.reduce(left)[keep][row] if left else None,
    )


def _leaving(rows: Rows, columns: Columns, options: ReadOptions) -> list[Array]:
    """The dates seen and removed, if there are columns of them."""
    left = [] if columns.counts and np.isnat(rows.dates).all() else list(leaving_dates(rows, columns, options).values())
    if not left:
        _ask_who_still_waits(rows.table, columns, options)
        _note_unused_dates(rows.table, columns)
    return left


def _by_referral_date(rows: Rows, columns: Columns, date: int, options: ReadOptions) -> Referrals:
    census = census_column(rows.table, columns.id)
    if census is not None and census != date:
        censuses = rows.dates_in(census, options)
        rows.table.find_fault(np.isnat(censuses), census, "is not a date", "the census date is missing")
        rows = _latest_census(rows, census, censuses, [])[0]
    left = _leaving(rows, columns, options)
    return _entries(rows, columns, *_tallied(rows, columns, columns.counts, [], options), left)


def _by_time_waited(
    rows: Rows, columns: Columns, waits: Waits, census: np.datetime64, options: ReadOptions
) -> Referrals:
    left = [] if waits.bands else _leaving(rows, columns, options)
    spans = waits.of_rows(rows.table, options)
    keys = [index for index in (waits.label, waits.number) if index is not None]
    indices = (*waits.bands, *columns.counts)
    keep, counts, labels = _tallied(rows, columns, indices, keys, options)
    listed = _entries(rows, columns, keep, counts, labels, left)
    if waits.shown:
        listed = waits.spread(listed, spans[keep], counts.shape[1])
    return listed if np.isnat(census) else replace(listed, dates=listed.dates_from(census), waited=None)
