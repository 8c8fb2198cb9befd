"""Appointments that the clinic has given itself, as the file of referrals shows them."""

import re

import numpy as np
import pandas as pd

from slotwise.booking.entries import NO_DATE, Diary
from slotwise.common.arrays import Array, Bools, Ints
from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import rows_text
from slotwise.common.questions import choice
from slotwise.common.wording import setting
from slotwise.reading.meanings.outcomes import outcome_dates
from slotwise.reading.records import PatientActivity, Referrals
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.dates import read_date
from slotwise.reading.values.names import ColumnMeasure

BOOKING_WORDS = re.compile(
    r"\b(?:appointment|appt|booked|booking|scheduled|tci|visit|slot|clinic|planned|opa|offered|termin)\b"
)
DEADLINE_WORDS = re.compile(r"\b(?:by|due|target|breach|deadline|latest|earliest|id|number|no|code)\b")


def coming_dates(referrals: Referrals, today: np.datetime64) -> Array:
    """The date of each referral's appointment, where the file shows one for today or later; otherwise NaT."""
    activity = referrals.activity
    if not isinstance(activity, PatientActivity) or not activity.is_dated:
        return np.full(len(referrals.rows), NO_DATE)
    given = np.append(np.fmax(activity.seen, activity.booked_for), NO_DATE)  # the last is for a row that it lacks
    dates = given[pd.Index(activity.rows).get_indexer(referrals.rows)]
    return np.where(dates >= today, dates, NO_DATE)


def check_other_dates(table: InputTable, referrals: Referrals, today: np.datetime64) -> list[str]:
    """Ask about, or note, dates to come in a column that was not read. They may be appointments that hold slots."""

    def is_to_come(cell: str) -> bool:
        found = read_date(cell)
        return found is not None and any(np.datetime64(date) > today for date in (found.dmy, found.mdy) if date)

    read = outcome_dates(table, ColumnMeasure.SEEN, table.others())
    undated = np.isin(table.numbers, referrals.rows[np.isnat(coming_dates(referrals, today))])
    activity, notes = referrals.activity, []
    said_booked = np.isin(
        table.numbers, activity.rows[activity.is_booked] if isinstance(activity, PatientActivity) else []
    )
    for index in table.others(*read):
        name, label = table.words(index), table.label(index)
        if label in referrals.columns.values() or DEADLINE_WORDS.search(name):
            continue
        coming = undated & table.columns[index].where(is_to_come)
        found = f"{table.source}, {rows_text(table.numbers[coming].tolist())}: '{label}' has dates to come"
        if (coming & (said_booked | bool(BOOKING_WORDS.search(name)))).any():
            choices = (
                choice("Yes", seen_column=label),
                choice("No", seen_column=table.label(read[0]) if read else "none"),
            )
            raise ask("seen_column", f"{found}. Are they appointments already given?", choices)
        if coming.any():
            notes.append(
                f"{found}, which were not used. If they are appointments, give {setting('seen_column', label)}."
            )
    return notes


def enter_dates(diary: Diary, entries: Ints, referrals: Referrals, today: np.datetime64) -> Bools:
    """Copy the appointments that the file shows into `diary`, and return a mask of the diary's rows that took one.

    `entries` are the referrals' rows in the diary.
    """
    dates = coming_dates(referrals, today)
    has = diary.appointment[entries]
    # A file that is sent again may still show a date that the diary has since changed.
    is_news = ~np.isnat(dates) & (dates != has) & (dates != diary.previous[entries]) & ~diary.cancelled[entries]
    if (clash := is_news & (has >= today)).any():
        raise SlotwiseError(
            f"{referrals.source}, {rows_text(referrals.rows[clash].tolist())}: the diary has another date, such as "
            f"{has[clash][0]} for {dates[clash][0]}. Which is right? Correct the file, or the diary's "
            "appointment_date. Nobody was booked."
        )
    taking = entries[is_news]
    diary.take_dates_from(taking[~np.isnat(has[is_news])])
    diary.appointment[taking] = dates[is_news]
    return np.isin(np.arange(len(diary)), taking)
