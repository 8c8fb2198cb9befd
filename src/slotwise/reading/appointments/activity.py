"""A row per appointment or per referral, as the record of what became of each referral."""

import re

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_PATIENTS
from slotwise.common.wording import any_settings, setting
from slotwise.reading.appointments.fates import Fate
from slotwise.reading.appointments.follow_ups import follow_up_record
from slotwise.reading.appointments.pathways import Pathways, read_pathways
from slotwise.reading.appointments.people import People
from slotwise.reading.appointments.undated import ask_for_the_dates
from slotwise.reading.appointments.unused import check_unused_columns
from slotwise.reading.records import Appointments, PatientActivity
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.values.statuses import NOT_KEPT, Meaning

COUNTS_MISSED = re.compile(r"(?=.*\b(?:count|number|times|total|n|num)\b).*\b(?:dnas?|missed|no shows?)\b")


def _lost(people: People, pathways: Pathways, fate: Fate, people_a_row: Array) -> Appointments:
    """The first appointments that were missed, or cancelled, as `fate` says. Those after the wait had ended are left
    out.
    """
    dates, table = pathways.written.appointment, people.settled.rows.table
    chosen = (pathways.fates == fate) & ~np.isnat(dates)
    if fate is Fate.MISSED:
        chosen &= ~(dates > pathways.seen[people.referral])
    rows = np.repeat(np.flatnonzero(chosen), people_a_row[chosen])
    return Appointments(dates[rows], table.numbers[people.first_rows[people.referral[rows]]])


def _note_what_is_unsaid(people: People, pathways: Pathways) -> None:
    """Add a note where rows may be missed appointments or follow-ups, and nothing in the file tells."""
    table, columns, written = people.settled.rows.table, people.settled.columns, pathways.written
    if not (columns.statuses or written.means_seen.any()):
        later = (written.appointment > pathways.seen[people.referral]) & (pathways.fates == Fate.ATTENDED)
        table.note_rows(
            table.numbers[later],
            "no column says which appointments were kept, so a referral's first was taken as attended and the others "
            "as follow-ups; if first ones were missed, waits were longer",
        )
    if people.may_be_unlinked and columns.visit is None and written.says(NOT_KEPT).any():
        table.notes.append(
            f"{table.source} has no referral ids and no type of visit, so any follow-up in it counts as a new "
            f"referral. See {any_settings('id_column', 'visit_column')}."
        )
    for index in table.others(*columns.used):
        if COUNTS_MISSED.search(table.words(index)) and not written.says(Meaning.MISSED).any():
            table.notes.append(
                f"{table.place(index)} was not used, so no appointment counts as missed. See {setting('no_show')}."
            )


def patient_activity(people: People, counts: Floats, labels: Array, options: ReadOptions) -> PatientActivity:
    """Read what became of each referral in a file of appointments. `counts` and `labels` are by row."""
    people = people.afresh()
    rows, columns, table = people.settled.rows, people.settled.columns, people.settled.rows.table
    ask_for_the_dates(people.settled, options)
    pathways = read_pathways(people, options)
    _note_what_is_unsaid(people, pathways)
    whole = np.nan_to_num(counts).astype(np.int64)
    each = (whole[people.first_rows] * (people.counted & pathways.is_usable)[:, None]).ravel()
    if each.sum() > MAX_PATIENTS:
        raise SlotwiseError(
            f"{table.source} holds more than the limit of {MAX_PATIENTS:,} referrals. Check its counts."
        )
    entry = np.repeat(np.arange(len(each)), each)
    referral = entry // counts.shape[1]
    row, is_dated = people.first_rows[referral], pathways.written.seen_column is not None
    return PatientActivity(
        source=table.source,
        referred=rows.dates[row],
        seen=pathways.seen[referral],
        removed=pathways.removed[referral],
        is_booked=pathways.is_booked[referral],
        booked_for=pathways.booked_for[referral],
        labels=labels[people.first_rows].ravel()[entry],
        rows=table.numbers[row],
        ids=None if columns.id is None else table.columns[columns.id].texts()[row],
        missed=_lost(people, pathways, Fate.MISSED, whole.sum(axis=1)),
        cancelled=_lost(people, pathways, Fate.CANCELLED, whole.sum(axis=1)),
        follow_ups=follow_up_record(people, pathways, options),
        as_of=pathways.written.as_of,
        is_dated=is_dated or not columns.statuses,
        account=pathways.account,
        doubts=tuple(check_unused_columns(people, pathways, options)) if is_dated and len(entry) else (),
        notes=tuple(table.notes),
    )
