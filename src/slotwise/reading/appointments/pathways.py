"""What became of each referral. Its wait ends at its first attended first visit, or when it is removed."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Array, Bools, Ints
from slotwise.common.wording import setting
from slotwise.reading.appointments.fates import (
    BAD,
    NO_DATE,
    REPEATED,
    Fate,
    Written,
    fates_of,
    read_written,
)
from slotwise.reading.appointments.loose_ends import ask_about_loose_ends
from slotwise.reading.appointments.people import People, statuses_said
from slotwise.reading.appointments.row_counts import account_for
from slotwise.reading.appointments.unknown_statuses import ask_what_statuses_mean
from slotwise.reading.formats.column import groups_of
from slotwise.reading.meanings.outcomes import says_seen
from slotwise.reading.rows import usable
from slotwise.reading.tables.account import RowAccount
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.values.dates import FIRST_DAY
from slotwise.reading.values.statuses import GONE, NOT_KEPT, OF_A_PERSON, Meaning


@dataclass(frozen=True)
class Pathways:
    """What became of each row and each referral: when it was seen, removed or booked for."""

    written: Written  # by row
    fates: Ints  # by row
    ends_wait: Bools  # by row
    seen: Array  # by referral, like the rest; it may be after the day of the export
    removed: Array
    is_booked: Bools
    booked_for: Array
    is_usable: Bools
    account: RowAccount


def _check_dates(people: People, written: Written, fates: Ints, options: ReadOptions, is_a_list: bool) -> None:
    table, statuses = people.settled.rows.table, people.settled.columns.statuses
    overtaken = (written.removal < written.appointment) & (written.said == 0)
    table.note_rows(table.numbers[overtaken], "removed before the date seen, so counted as removed")
    if not statuses or written.seen_column is None or is_a_list:
        return
    fault = f"says attended, but '{table.label(written.seen_column)}' has no date"
    table.find_fault((fates == Fate.ATTENDED) & ~written.is_dated, statuses[0].index, fault)
    undated = (fates == Fate.MISSED) & ~written.is_dated
    table.note_rows(table.numbers[undated], "a missed appointment has no date, so it is in no year's slots")
    if options.as_of is None:
        table.note_rows(
            table.numbers[written.says(Meaning.ATTENDED) & (written.appointment > written.as_of)],
            f"marked as attended after the last referral ({written.as_of}), so counted as booked; for another day of "
            f"export, give {setting('as_of')}",
        )


def _repeated(people: People, written: Written, fates: Ints) -> Bools:
    """Mark the rows that repeat an appointment.

    Overlapping extracts, or a row for each diagnosis, give one appointment twice.
    """
    repeated = written.is_dated & people.are_linked
    if len(rows := np.flatnonzero(repeated)):
        same = groups_of(people.referral[rows], written.appointment[rows].astype(np.int64) * len(Fate) + fates[rows])
        repeated[rows[np.unique(same, return_index=True)[1]]] = False
    return repeated


def _seen_as_a_follow_up(people: People, written: Written, unseen: Bools, options: ReadOptions) -> Array:
    """For each referral, the date of any first visit that was recorded as a follow-up.

    After a missed first visit, the next is often booked as one.
    """
    settled, key = people.settled, people.settled.columns.referral
    found = np.full(len(unseen), NO_DATE)
    if key is None or written.seen_column is None or not unseen.any() or not settled.follow_ups.table.height:
        return found
    first_rows = people.first_rows[unseen]
    ids = settled.rows.table.columns[key.index].take(first_rows)
    referrals = zip(ids, settled.rows.dates[first_rows].tolist(), strict=True)
    wanted = dict(zip(referrals, np.flatnonzero(unseen), strict=True))
    is_theirs = settled.follow_ups.table.columns[key.index].where(set(filter(None, ids)).__contains__)
    later = settled.follow_ups.keep(is_theirs)
    said = statuses_said(replace(settled, rows=later), options)
    is_plain = not settled.columns.statuses or says_seen(later.table, written.seen_column)
    later = later.keep((said & NOT_KEPT == 0) & (is_plain | (said & Meaning.ATTENDED != 0)))
    dates = later.dates_in(written.seen_column, options)
    for id_, referred, date in zip(later.table.columns[key.index], later.dates.tolist(), dates, strict=True):
        if (referral := wanted.get((id_, referred))) is not None and date >= np.datetime64(referred):
            found[referral] = np.fmin(found[referral], date)
    return found


def _removals(people: People, written: Written, fates: Ints, last_lost: Bools) -> tuple[Bools, Array]:
    """By referral: whether it was removed, and the date if the file has one."""
    goes_on = people.any((fates == Fate.WAITING) | (fates == Fate.BOOKED))
    ends = (fates == Fate.REMOVED) | (
        last_lost & (written.says(GONE) | ~np.isnat(written.removal)) & ~goes_on[people.referral]
    )
    put_back = people.any((fates == Fate.BOOKED) & (written.appointment >= written.as_of))
    # Someone removed while they held an appointment had left by the day of the export.
    by_appointment = np.where(fates == Fate.MISSED, written.appointment, np.minimum(written.appointment, written.as_of))
    dates = np.where(np.isnat(written.removal), by_appointment, written.removal)
    return people.any(ends) & ~put_back, people.earliest(dates, ends)


def _booked_for(people: People, written: Written, fates: Ints) -> Array:
    """By referral: its first booking to come, or else its last."""
    booked, dates, table = (fates == Fate.BOOKED) & written.is_dated, written.appointment, people.settled.rows.table
    to_come = booked & (dates >= written.as_of)
    first = people.earliest(dates, to_come)
    table.note_rows(
        table.numbers[to_come & (dates > first[people.referral])],
        "its referral is booked for an earlier date too, and only that one counts",
    )
    return np.where(np.isnat(first), people.earliest(dates, people.last_row(dates, booked)), first)


def read_pathways(people: People, options: ReadOptions, is_a_list: bool = False) -> Pathways:
    """Work out what became of each referral, from all its rows.

    Without a date of its own, a wait is taken to have ended on the day of the referral.
    """
    table, written = people.settled.rows.table, read_written(people.settled, options, is_a_list)
    ask_what_statuses_mean(people, written, options)
    fates = fates_of(written)
    _check_dates(people, written, fates, options, is_a_list)
    fates[_repeated(people, written, fates)] = REPEATED
    fates[~usable(table, options)] = BAD
    referred = people.settled.rows.dates[people.first_rows]
    undated = np.where(np.isnat(referred), np.datetime64(FIRST_DAY), referred)

    attended = fates == Fate.ATTENDED
    seen = people.earliest(written.appointment, attended)
    ends_wait = people.last_row(written.appointment, attended & ~(written.appointment > seen[people.referral]))
    seen = np.where(people.any(attended) & np.isnat(seen), undated, seen)
    last_lost = people.last_row(written.appointment, (fates == Fate.MISSED) | (fates == Fate.CANCELLED))
    as_follow_up = _seen_as_a_follow_up(people, written, np.isnat(seen) & people.any(last_lost), options)
    table.note_rows(
        table.numbers[people.first_rows[~np.isnat(as_follow_up)]],
        "no first visit was kept but a follow-up was, so that ended the wait",
    )
    seen = np.fmin(seen, as_follow_up)

    is_removed, removed = _removals(people, written, fates, last_lost)
    is_removed &= np.isnat(seen)
    if not is_a_list:
        table.note_rows(
            table.numbers[people.first_rows[is_removed & np.isnat(removed)]],
            "removed without a date, so taken to have left on the day of referral",
        )
    removed = np.where(is_removed, np.where(np.isnat(removed), undated, removed), NO_DATE)

    is_open = np.isnat(seen) & ~is_removed
    if not (is_a_list and is_open.all()):  # on a list that nobody has left, to be there is to be waiting
        unsaid = last_lost & ~written.says(OF_A_PERSON)
        ask_about_loose_ends(people, written, fates, is_open, unsaid, options)
    account = account_for(people, written, fates, ends_wait, seen, int((~np.isnat(as_follow_up)).sum()))
    is_booked = is_open & people.any(fates == Fate.BOOKED)
    booked_for = np.where(is_booked, _booked_for(people, written, fates), NO_DATE)
    return Pathways(written, fates, ends_wait, seen, removed, is_booked, booked_for, people.any(fates > 0), account)
