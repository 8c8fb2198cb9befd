"""Asking what a status means, wherever the answer matters: a date of removal, for one, says enough."""

from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Bools
from slotwise.common.asking import ask_several
from slotwise.common.phrases import plural
from slotwise.common.questions import Question
from slotwise.reading.appointments.fates import Written
from slotwise.reading.appointments.people import People
from slotwise.reading.meanings.values import cells_among, unknown_value, without_column
from slotwise.reading.meanings.word_columns import WordColumn
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.repeats import filtered_columns
from slotwise.reading.values.statuses import NOT_KEPT, OF_AN_APPOINTMENT, Meaning, with_rules

COMPLETED = Meaning.ATTENDED | Meaning.CLOSED


def _unknown(people: People, written: Written, status: WordColumn, options: ReadOptions) -> Bools:
    table = people.settled.rows.table
    meanings = status.meanings(table, options.means)
    unknown = status.cells(table).where(lambda cell: meanings[cell] is None) & ~written.says(NOT_KEPT)
    if not written.says(Meaning.ATTENDED | NOT_KEPT).any() and not people.are_linked:
        unknown &= ~written.means_seen  # it tells what came of the visit, not whether there was one
    return unknown & (written.is_dated | np.isnat(written.removal))


def _at_odds_with_the_dates(people: People, written: Written, status: WordColumn, options: ReadOptions) -> Bools:
    """Mark the rows whose status contradicts their dates, unless the user has given the value its meaning."""
    table, is_past = people.settled.rows.table, written.appointment < written.as_of
    said, covers = status.said(table, options.means), status.vocabulary.covers
    completed_unseen = (said == COMPLETED) & ~written.is_dated & np.isnat(written.removal)
    completed_unseen &= ~written.says(NOT_KEPT | Meaning.REMOVED)
    seen_but_waiting = (said == Meaning.WAITING) & written.means_seen & is_past & ~written.says(OF_AN_APPOINTMENT)
    is_usual = status.cells(table).where(lambda cell: with_rules(None, cell, options.means, covers) is None)
    return (completed_unseen | seen_but_waiting) & is_usual


def _unmarked(written: Written) -> Bools:
    """Mark past appointments with no status, where others are marked as attended: they may not have been."""
    unmarked = ~written.says(OF_AN_APPOINTMENT | Meaning.WAITING | Meaning.REMOVED) & ~written.means_seen
    is_past = (written.appointment < written.as_of) & ~(written.removal < written.appointment)
    return unmarked & is_past & written.says(Meaning.ATTENDED).any()


def _likeliest(people: People, written: Written, rows: Bools, is_commonest: bool) -> Meaning:
    """Guess a status's meaning from its rows' dates, which is enough to put a choice first but not to suggest it."""
    dated = written.is_dated[rows].mean()
    if 0.05 < dated < 0.95 and is_commonest:
        return Meaning.CLOSED
    if dated < 0.5:
        referred = people.settled.rows.dates.astype(np.int64)
        return Meaning.WAITING if np.median(referred[rows]) >= np.quantile(referred, 0.7) else Meaning.REMOVED
    if (written.appointment[rows] > written.as_of).mean() > 0.5:
        return Meaning.BOOKED
    return Meaning.ATTENDED if is_commonest and not written.says(Meaning.ATTENDED).any() else Meaning.MISSED


def ask_what_statuses_mean(people: People, written: Written, options: ReadOptions) -> None:
    """Ask the user about each status whose meaning is unknown and would change the answer.

    Of columns that were found, only the first must be known in full.
    """
    table, statuses = people.settled.rows.table, people.settled.columns.statuses
    questions: list[Question] = []
    for status in statuses:
        in_doubt = _at_odds_with_the_dates(people, written, status, options)
        if status is statuses[0] or options.status_column:
            in_doubt |= _unknown(people, written, status, options)
        if status.index in filtered_columns(table, options.where):
            in_doubt[:] = False
        if status is statuses[0]:
            in_doubt |= _unmarked(written)
        for cell, rows in cells_among(table, status, in_doubt):
            question = unknown_value(table, status, cell, rows, _likeliest(people, written, rows, not questions))
            dated = f" Of those, {plural((rows & written.is_dated).sum(), 'has', 'have')} an appointment's date."
            choices = (*question.choices, without_column(table, statuses, status))
            questions.append(replace(question, question=question.question + dated, choices=choices))
    if questions:
        raise ask_several([replace(question, values=people.settled.values) for question in questions])
