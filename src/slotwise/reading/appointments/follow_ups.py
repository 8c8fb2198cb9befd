"""Each patient's visits in order, and what the file shows of their next."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Array, Bools, Ints
from slotwise.common.phrases import listing, plural
from slotwise.common.wording import setting
from slotwise.reading.appointments.fates import NO_DATE, Fate, Written, fates_of, read_written
from slotwise.reading.appointments.pathways import Pathways
from slotwise.reading.appointments.people import People, is_no_id
from slotwise.reading.formats.column import CellColumn, groups_of
from slotwise.reading.meanings.settle import Settled
from slotwise.reading.records import FollowUpRecord
from slotwise.reading.rows import unlikely
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.values import names
from slotwise.reading.values.date_columns import unit_of
from slotwise.reading.values.dates import read_date
from slotwise.workdays.calendar import ONE_DAY

FEWEST_FOLLOW_UPS = 20
FEW_FIRST_VISITS = 0.05
UNKNOWN = 1000  # follow-ups before someone's first in the file, if their first visit is not in it


@dataclass(frozen=True)
class _Rows:
    patient: Ints
    date: Array
    fate: Ints
    due: Array

    def where(self, wanted: Bools) -> "_Rows":
        return _Rows(self.patient[wanted], self.date[wanted], self.fate[wanted], self.due[wanted])


def _patients(settled: Settled, index: int) -> list[Ints]:
    """Number each row's patient: for the first visits' rows, and for the follow-ups'.

    A row without an id has its own.
    """
    parts = settled.rows, settled.follow_ups
    ids = CellColumn.of(np.concatenate([rows.table.columns[index].texts() for rows in parts]).tolist())
    # A follow-up may bear a referral date of its own, so only the first visits' can show a placeholder.
    referred = np.append(settled.rows.dates, np.full_like(settled.follow_ups.dates, NO_DATE))
    numbers = np.where(is_no_id(ids, referred), len(ids.distinct) + np.arange(len(ids)), ids.codes)
    return np.split(numbers, [settled.rows.table.height])


def _unknown_statuses(later: Settled, written: Written, fates: Ints, options: ReadOptions) -> list[str]:
    if not later.columns.statuses:
        return []
    status, table = later.columns.statuses[0], later.rows.table
    meanings, cells = status.meanings(table, options.means), status.cells(table)
    unknown = cells.where(lambda cell: meanings[cell] is None) & (written.said == 0) & (fates == Fate.ATTENDED)
    if not unknown.any():
        return []
    values = listing(cells.take(np.flatnonzero(unknown)).distinct, 4, quote=True)
    return [
        f"{plural(unknown.sum(), 'follow-up')} with the status {values} counted as attended. If that is wrong, say "
        f"what it means with {setting('means')}."
    ]


def _marked(settled: Settled, as_of: np.datetime64, options: ReadOptions) -> tuple[Array, Ints, list[str]]:
    """The dates and fates of the rows that are marked as follow-ups, and any doubts. A bad row has no fate."""
    table = replace(settled.follow_ups.table, notes=[], faults={})
    later = replace(settled, rows=replace(settled.follow_ups, table=table))
    if not table.height:
        return later.rows.dates, table.numbers, []
    written = read_written(later, replace(options, as_of=dt.date.fromisoformat(str(as_of))), is_a_list=False)
    fates = fates_of(written)
    table.find_fault((fates == Fate.ATTENDED) & ~written.is_dated, written.seen_column or 0, "has no date")
    bad = np.isin(table.numbers, list(table.faults))
    settled.rows.table.note_rows(table.numbers[bad], "a follow-up's date is missing or impossible, so it was left out")
    return written.appointment, fates * ~bad, _unknown_statuses(later, written, fates, options)


def _due_dates(settled: Settled, written: Written, options: ReadOptions) -> Array:
    """The dates on which the rows marked as follow-ups were due. A column that first visits have too dates something
    else.
    """
    table = settled.rows.table
    for index in table.others(*settled.columns.used, written.seen_column):
        if not (names.DUE.search(table.words(index)) and settled.follow_ups.table.mostly(index, read_date)):
            continue
        if table.columns[index].where(read_date).mean() > FEW_FIRST_VISITS:
            table.notes.append(f"{table.place(index)} was not used for follow-ups, as first visits have it too.")
            continue
        table.notes.append(f"{table.source}: '{table.label(index)}' was read as the date a follow-up was due.")
        dates = settled.follow_ups.dates_in(index, options)
        if unit_of(settled.follow_ups.table.columns[index]) == "month":  # any day of it is in time
            dates = (dates.astype("M8[M]") + np.timedelta64(1, "M")).astype("M8[D]") - ONE_DAY
        return np.where(unlikely(dates), NO_DATE, dates)
    return np.full_like(settled.follow_ups.dates, NO_DATE)


def _without(rows: _Rows, moved: _Rows) -> _Rows:
    """The follow-ups' rows, less those that were in fact first visits."""
    visit = groups_of(np.append(rows.patient, moved.patient), np.append(rows.date, moved.date).astype(np.int64))
    own, others = np.split(visit, [len(rows.date)])
    return rows.where(~np.isin(own, others))


def _in_order(patient: Ints, date: Array, is_first: Bools) -> Ints:
    """The indices that sort visits by patient and date, with one visit of each kind on a day."""
    visit = groups_of(patient, date.astype(np.int64), ~is_first)
    return np.unique(visit, return_index=True)[1]


def _next_awaited(patient: Ints, date: Array, is_last: Bools, rows: _Rows) -> tuple[Bools, Array]:
    """By visit: whether a row still awaits the next, and the earliest date on such a row that it is due or booked."""
    last = np.flatnonzero(is_last)
    visit = last[np.searchsorted(patient[last], rows.patient).clip(max=len(last) - 1)]
    fits = (patient[visit] == rows.patient) & ~(rows.date <= date[visit])
    dates = np.full(len(patient), NO_DATE)
    np.fmin.at(dates, visit[fits], np.where(rows.due > date[visit], rows.due, rows.date)[fits])
    return np.isin(np.arange(len(patient)), visit[fits]), dates


def _record(first: _Rows, rows: _Rows, as_of: np.datetime64, doubts: list[str]) -> FollowUpRecord:
    is_past = rows.date <= as_of
    kept, missed = (rows.where((rows.fate == fate) & is_past) for fate in (Fate.ATTENDED, Fate.MISSED))
    patient, date = np.append(first.patient, kept.patient), np.append(first.date, kept.date)
    is_first = np.arange(len(date)) < len(first.date)
    order = _in_order(patient, date, is_first)
    patient, date, is_first = patient[order], date[order], is_first[order]
    next_due = np.roll(np.append(first.due, kept.due)[order], -1)
    is_last = np.append(np.diff(patient) != 0, True)
    begins = is_first | np.roll(is_last, 1)
    began = np.flatnonzero(begins)[np.cumsum(begins) - 1]
    to_come = np.isin(rows.fate, (Fate.BOOKED, Fate.WAITING)) | ((rows.fate == Fate.ATTENDED) & ~is_past)
    is_awaited, awaited_on = _next_awaited(patient, date, is_last, rows.where(to_come))
    has_next = ~np.roll(begins, -1)
    once = np.unique(groups_of(missed.patient, missed.date.astype(np.int64)), return_index=True)[1]
    return FollowUpRecord(
        dates=date,
        numbers=np.arange(len(date)) - began + UNKNOWN * ~is_first[began],
        is_unlinked=begins & ~is_first,
        next_seen=np.where(has_next, np.roll(date, -1), NO_DATE),
        is_awaited=is_awaited,
        next_due=np.where(has_next & (next_due > date), next_due, awaited_on),
        missed=missed.date[once],
        as_of=as_of,
        doubts=tuple(doubts),
    )


def follow_up_record(people: People, pathways: Pathways, options: ReadOptions) -> FollowUpRecord | None:
    """Read each patient's first visit and follow-ups, in order.

    It is None if the file has too few follow-ups, or nothing that links them to first visits.
    """
    settled, written, key = people.settled, pathways.written, people.settled.columns.referral
    was_seen = pathways.seen <= written.as_of
    if key is None or written.seen_column is None or pathways.account.follow_ups < FEWEST_FOLLOW_UPS:
        return None
    if not was_seen.any():
        return None
    own, marked = _patients(settled, key.index)
    dates, fates, doubts = _marked(settled, written.as_of, options)
    unmarked = written.appointment > pathways.seen[people.referral]
    rows = _Rows(
        np.append(own[unmarked], marked),
        np.append(written.appointment[unmarked], dates),
        np.append(pathways.fates[unmarked], fates),
        np.append(np.full(unmarked.sum(), NO_DATE), _due_dates(settled, written, options)),
    )
    first = _Rows(own[people.first_rows], pathways.seen, np.full(len(was_seen), Fate.ATTENDED), pathways.seen)
    rows = _without(rows, first.where(was_seen & ~people.any(pathways.ends_wait)))
    return _record(first.where(was_seen), rows, written.as_of, doubts)
