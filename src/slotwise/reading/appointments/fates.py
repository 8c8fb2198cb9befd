"""What became of each row, from its statuses and its dates."""

from dataclasses import dataclass, replace
from enum import IntEnum, auto

import numpy as np

from slotwise.common.arrays import Array, Bools, Ints
from slotwise.common.asking import ask_several
from slotwise.common.phrases import plural
from slotwise.common.questions import Question
from slotwise.common.wording import setting
from slotwise.reading.appointments.people import People, statuses_said
from slotwise.reading.meanings.dated import Rows
from slotwise.reading.meanings.outcomes import LEAVING, SETTINGS, outcome_dates, says_seen
from slotwise.reading.meanings.settle import Settled
from slotwise.reading.meanings.values import cells_among, unknown_value
from slotwise.reading.rows import unlikely
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.repeats import filtered_columns
from slotwise.reading.values.names import Measure
from slotwise.reading.values.numbers import is_missing_number
from slotwise.reading.values.statuses import GONE, NOT_KEPT, OF_AN_APPOINTMENT, Meaning

NO_DATE = np.datetime64("NaT", "D")


class Fate(IntEnum):
    ATTENDED = auto()
    MISSED = auto()
    CANCELLED = auto()
    BOOKED = auto()
    WAITING = auto()
    REMOVED = auto()


@dataclass(frozen=True)
class Written:
    """What each row holds."""

    said: Ints  # its `Meaning`
    appointment: Array  # NaT if it has no date
    removal: Array
    seen_column: int | None
    means_seen: Bools  # the date is under a name that says the appointment was kept
    as_of: np.datetime64

    def says(self, meaning: Meaning) -> Bools:
        return self.said & meaning != 0

    @property
    def is_dated(self) -> Bools:
        return ~np.isnat(self.appointment)


def _dates(rows: Rows, index: int | None, options: ReadOptions) -> Array:
    """One before the referral is a fault."""
    table = rows.table
    if index is None:
        return np.full_like(rows.dates, NO_DATE)
    dates, name = rows.dates_in(index, options), table.label(index)
    unreadable = np.isnat(dates) & ~table.columns[index].where(is_missing_number)
    table.find_fault(unreadable, index, f"in '{name}' is not a date")
    table.note_rows(table.numbers[unlikely(dates)], f"a placeholder date in '{name}' was read as blank")
    dates[unlikely(dates)] = NO_DATE
    table.find_fault(dates < rows.dates, index, f"in '{name}' is before the referral")
    return dates


def _column_for(settled: Settled, measure: Measure, options: ReadOptions) -> int | None:
    table, columns, name = settled.rows.table, settled.columns, SETTINGS[measure]
    found = columns.seen if measure is Measure.SEEN else columns.removed
    role = measure.name.lower()
    index = table.chosen(
        getattr(options, name), name, lambda: table.one_of(found, f"for those {role}", name) if found else None
    )
    if index is not None:
        what = "of the appointment" if measure is Measure.SEEN and columns.statuses else role
        table.notes.append(
            f"{table.source}: '{table.label(index)}' was read as the date {what}. If it is not, give "
            f"{setting(name, 'none')}."
        )
    return index


def _latest(*dates: Array) -> np.datetime64:
    return np.fmax.reduce(np.concatenate([[NO_DATE], *dates]))


def read_written(settled: Settled, options: ReadOptions, is_a_list: bool) -> Written:
    rows, columns, table = settled.rows, settled.columns, settled.rows.table
    seen, removed = (_column_for(settled, measure, options) for measure in LEAVING)
    said, appointment, removal = (
        statuses_said(settled, options),
        _dates(rows, seen, options),
        _dates(rows, removed, options),
    )
    means_seen = ~np.isnat(appointment) & (seen is not None and says_seen(table, seen))
    # Beside a date seen, another column may date the appointments that were not kept.
    if columns.statuses and len(others := outcome_dates(table, Measure.SEEN, table.others(seen, *columns.used))) == 1:
        lost = np.isnat(appointment) & (said & (NOT_KEPT | Meaning.BOOKED) != 0)
        appointment[lost] = _dates(rows.keep(lost), others[0], options)
    as_of = _latest(rows.dates)
    if is_a_list:  # which may have been closed to new referrals long before it was exported
        as_of = _latest(rows.dates, removal, appointment[means_seen | (said & Meaning.ATTENDED != 0)])
    as_of = np.datetime64(options.as_of, "D") if options.as_of else as_of
    return Written(said, appointment, removal, seen, means_seen, as_of)


def ask_what_statuses_mean(people: People, written: Written, options: ReadOptions) -> None:
    """Only where the answer matters: a date of removal, for one, says enough."""
    settled, table = people.settled, people.settled.rows.table
    if not settled.columns.statuses:
        return
    status = settled.columns.statuses[0]
    meanings = status.meanings(table, options.means)
    unknown = status.cells(table).where(lambda cell: meanings[cell] is None)
    unknown &= written.is_dated | np.isnat(written.removal)
    unknown &= ~written.says(NOT_KEPT)
    if not written.says(Meaning.ATTENDED | NOT_KEPT).any() and not people.are_linked:
        unknown &= ~written.means_seen  # it tells what came of the visit, not whether there was one
    if status.index in filtered_columns(table, options.where):
        unknown[:] = False
    # Where some rows are marked as attended, a past appointment without that mark may not have been.
    unmarked = ~written.says(OF_AN_APPOINTMENT | Meaning.WAITING | Meaning.REMOVED) & ~written.means_seen
    unmarked &= (written.appointment < written.as_of) & ~(written.removal < written.appointment)
    unmarked &= written.says(Meaning.ATTENDED).any()
    questions: list[Question] = []
    for cell, rows in cells_among(table, status, unknown | unmarked):
        question = unknown_value(table, status, cell, rows, _likeliest(settled, written, rows, not questions))
        dated = f" Of those, {plural((rows & written.is_dated).sum(), 'has', 'have')} an appointment's date."
        questions.append(replace(question, question=question.question + dated, values=settled.values))
    if questions:
        raise ask_several(questions)


def _likeliest(settled: Settled, written: Written, rows: Bools, is_commonest: bool) -> Meaning:
    """From the dates alone, which is enough to put a choice first but not to suggest it."""
    if written.is_dated[rows].mean() < 0.5:
        referred = settled.rows.dates.astype(np.int64)
        return Meaning.WAITING if np.median(referred[rows]) >= np.quantile(referred, 0.7) else Meaning.REMOVED
    if (written.appointment[rows] > written.as_of).mean() > 0.5:
        return Meaning.BOOKED
    return Meaning.ATTENDED if is_commonest and not written.says(Meaning.ATTENDED).any() else Meaning.MISSED


def fates_of(written: Written) -> Ints:
    """Each row's `Fate`; the first rule that fits decides. An appointment to come may be `ATTENDED` here."""
    says, is_dated, has_removal = written.says, written.is_dated, ~np.isnat(written.removal)
    removed_first = written.removal < written.appointment
    rules = (
        (says(Meaning.MISSED), Fate.MISSED),
        (says(Meaning.CANCELLED), Fate.CANCELLED),
        (says(Meaning.ATTENDED) & (is_dated | ~says(GONE)), Fate.ATTENDED),
        (says(Meaning.BOOKED) & says(GONE), Fate.REMOVED),
        (says(Meaning.BOOKED) & (~has_removal | (written.appointment >= written.as_of)), Fate.BOOKED),
        (says(Meaning.BOOKED) | removed_first, Fate.REMOVED),
        (written.means_seen & ~says(Meaning.WAITING), Fate.ATTENDED),
        (says(Meaning.REMOVED), Fate.REMOVED),
        (says(Meaning.WAITING) & (written.appointment > written.as_of), Fate.BOOKED),
        (is_dated & ~says(Meaning.WAITING), Fate.ATTENDED),
        (says(Meaning.CLOSED) | has_removal, Fate.REMOVED),
    )
    return np.select([fits for fits, _ in rules], [fate for _, fate in rules], Fate.WAITING)
