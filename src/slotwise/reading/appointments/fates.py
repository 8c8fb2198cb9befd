"""What became of each row, from its statuses and its dates."""

import re
from dataclasses import dataclass
from enum import IntEnum, auto

import numpy as np

from slotwise.common.arrays import Array, Bools, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.appointments.people import statuses_said
from slotwise.reading.meanings.dated import Rows
from slotwise.reading.meanings.fact_search import SETTINGS
from slotwise.reading.meanings.outcomes import LEAVING, has_no_date, outcome_dates, says_seen
from slotwise.reading.meanings.settle import Settled
from slotwise.reading.rows import unlikely
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.values.names import ColumnMeasure
from slotwise.reading.values.statuses import GONE, NOT_KEPT, Meaning

BAD, REPEATED = 0, -1  # in place of a row's fate
NO_DATE = np.datetime64("NaT", "D")


class Fate(IntEnum):
    """What became of the appointment or referral in one row."""

    ATTENDED = auto()
    MISSED = auto()
    CANCELLED = auto()
    BOOKED = auto()
    WAITING = auto()
    REMOVED = auto()


@dataclass(frozen=True)
class Written:
    """What each row of a file says: its statuses' meaning, and its dates of appointment and removal."""

    said: Ints  # its `Meaning`
    appointment: Array  # NaT if it has no date
    removal: Array
    seen_column: int | None
    means_seen: Bools  # the date is under a name that says the appointment was kept
    as_of: np.datetime64

    def says(self, meaning: Meaning) -> Bools:
        """For each row, whether its statuses have any part of this meaning."""
        return self.said & meaning != 0

    @property
    def is_dated(self) -> Bools:
        """For each row, whether it has an appointment's date."""
        return ~np.isnat(self.appointment)


def _dates(rows: Rows, index: int | None, options: ReadOptions) -> Array:
    """Read a column of dates of appointment or removal. One before the referral is a fault."""
    table = rows.table
    if index is None:
        return np.full_like(rows.dates, NO_DATE)
    dates, name = rows.dates_in(index, options), table.label(index)
    unreadable = np.isnat(dates) & ~table.columns[index].where(has_no_date)
    table.find_fault(unreadable, index, f"in '{name}' is not a date")
    table.note_rows(table.numbers[unlikely(dates)], f"a placeholder date in '{name}' was read as blank")
    dates[unlikely(dates)] = NO_DATE
    table.find_fault(dates < rows.dates, index, f"in '{name}' is before the referral")
    return dates


def _column_for(settled: Settled, measure: ColumnMeasure, options: ReadOptions) -> int | None:
    table, columns, name = settled.rows.table, settled.columns, SETTINGS[measure]
    found = columns.seen if measure is ColumnMeasure.SEEN else columns.removed
    role = measure.name.lower()
    if len(found) > 1 and len(columns.statuses) > 1 and len({re.sub(r"\d", "", table.words(i)) for i in found}) == 1:
        raise SlotwiseError(
            f"{table.source} has a referral's appointments side by side, in "
            f"{listing(map(table.label, found), 3, True)}. Export it with a row for each appointment."
        )
    index = table.chosen(
        getattr(options, name), name, lambda: table.one_of(found, f"for those {role}", name) if found else None
    )
    if index is not None:
        has_lost, what = any(status.has(NOT_KEPT | Meaning.BOOKED) for status in columns.statuses), role
        if measure is ColumnMeasure.SEEN and has_lost:
            what = "of the appointment"
        elif measure is ColumnMeasure.SEEN and not says_seen(table, index):
            what = "seen, or as the date booked if it is still to come"
        table.notes.append(
            f"{table.source}: '{table.label(index)}' was read as the date {what}. If it is not, give "
            f"{setting(name, 'none')}."
        )
    return index


def _latest(*dates: Array) -> np.datetime64:
    return np.fmax.reduce(np.concatenate([[NO_DATE], *dates]))


def read_written(settled: Settled, options: ReadOptions, is_a_list: bool) -> Written:
    """Read each row's statuses and dates, and work out the day of the export."""
    rows, columns, table = settled.rows, settled.columns, settled.rows.table
    seen, removed = (_column_for(settled, measure, options) for measure in LEAVING)
    said = statuses_said(settled, options)
    appointment, removal = _dates(rows, seen, options), _dates(rows, removed, options)
    means_seen = ~np.isnat(appointment) & (seen is not None and says_seen(table, seen))
    # Beside a date seen, another column may date the appointments that were not kept.
    if (
        columns.statuses
        and len(others := outcome_dates(table, ColumnMeasure.SEEN, table.others(seen, *columns.used))) == 1
    ):
        lost = np.isnat(appointment) & (said & (NOT_KEPT | Meaning.BOOKED) != 0)
        appointment[lost] = _dates(rows.keep(lost), others[0], options)
    as_of = _latest(rows.dates)
    if is_a_list:  # which may have been closed to new referrals long before it was exported
        as_of = _latest(rows.dates, removal, appointment[means_seen | (said & Meaning.ATTENDED != 0)])
    as_of = np.datetime64(options.as_of, "D") if options.as_of else as_of
    return Written(said, appointment, removal, seen, means_seen, as_of)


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
