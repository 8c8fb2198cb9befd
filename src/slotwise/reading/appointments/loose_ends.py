"""Referrals whose last row does not say whether the person still waits."""

from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Bools, Ints
from slotwise.common.asking import ask_several
from slotwise.common.phrases import plural
from slotwise.common.questions import Question
from slotwise.reading.appointments.fates import Fate, Written
from slotwise.reading.appointments.people import People
from slotwise.reading.meanings.values import (
    cells_among,
    label_of,
    meaning_choice,
    shown,
    value_question,
    without_column,
)
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.values.statuses import NOT_KEPT, Meaning, with_rules

DAYS_TO_RECORD = np.timedelta64(7, "D")  # a clinic's outcomes are often entered some days late
LATELY = np.timedelta64(91, "D")


def _after_lost_appointments(people: People, written: Written, rows: Bools, options: ReadOptions) -> list[Question]:
    table, questions = people.settled.rows.table, []
    for column in people.settled.columns.statuses:
        meanings, its_own = column.meanings(table, options.means), column.said(table, options.means) & NOT_KEPT != 0
        for cell, own in cells_among(table, column, rows & its_own):
            lost = (meanings[cell] or Meaning.NOTHING) & NOT_KEPT
            lost = Meaning.MISSED if lost & Meaning.MISSED else lost
            recent = int((written.appointment[own] > written.as_of - LATELY).sum())
            then = [Meaning.WAITING, Meaning.REMOVED][:: 1 if 2 * recent >= own.sum() else -1]
            cause = "Nothing follows them"
            if people.may_be_unlinked:
                then.append(Meaning.REBOOKED)
                cause = "No id links them to any later row"
            question = (
                f"{shown(cell)} is the latest status of {plural(own.sum(), 'referral')}, such as row "
                f"{table.numbers[own][0]}; {recent:,} of those appointments were in the last 13 weeks or are to come. "
                f"{cause}. Do those people still wait?"
            )
            choices = (replace(meaning_choice(cell, one), label=label_of(lost | one).capitalize()) for one in then)
            something_else = without_column(table, people.settled.columns.statuses, column)
            questions.append(value_question(table, column, cell, question, [*choices, something_else]))
        rows = rows & ~its_own
    return questions


def _after_past_bookings(people: People, written: Written, rows: Bools, options: ReadOptions) -> list[Question]:
    table, questions = people.settled.rows.table, []
    column = people.settled.columns.statuses[0]
    for cell, own in cells_among(table, column, rows):
        if with_rules(None, cell, options.means, column.vocabulary.covers) is None:
            question = (
                f"{shown(cell)} is the latest status of {plural(own.sum(), 'appointment')} well before "
                f"{written.as_of}, "
                f"such as row {table.numbers[own][0]}. Were those people seen? Later appointments stay booked."
            )
            choices = (meaning_choice(cell, one) for one in (Meaning.ATTENDED, Meaning.WAITING))
            questions.append(value_question(table, column, cell, question, choices))
    return questions


def ask_about_loose_ends(
    people: People, written: Written, fates: Ints, is_open: Bools, last_lost: Bools, options: ReadOptions
) -> None:
    """Ask whether people still wait whose last appointment was missed, cancelled or never recorded.

    `is_open` marks the referrals neither seen nor removed, and `last_lost` the last appointment that each lost.
    """
    if not people.settled.columns.statuses:
        return
    is_past = (fates == Fate.BOOKED) & (written.appointment < written.as_of - DAYS_TO_RECORD)
    # Someone with an appointment still to miss was waiting on the day of the export.
    to_come = (fates == Fate.MISSED) & (written.appointment > written.as_of)
    waits = people.any((fates == Fate.WAITING) | ((fates == Fate.BOOKED) & ~is_past) | to_come)
    is_last = people.last_row(written.appointment, is_past | (fates == Fate.MISSED) | (fates == Fate.CANCELLED))
    loose = is_last & (is_open & ~waits)[people.referral]
    questions = [
        *_after_lost_appointments(people, written, loose & last_lost, options),
        *_after_past_bookings(people, written, loose & is_past, options),
    ]
    if questions:
        raise ask_several([replace(question, values=people.settled.values) for question in questions])
