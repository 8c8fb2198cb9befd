"""A file in which no column of appointments' dates was found: what it can still show, and what it might have."""

import datetime as dt

import numpy as np

from slotwise.common.asking import ask
from slotwise.common.phrases import listing
from slotwise.common.questions import choice
from slotwise.common.wording import setting
from slotwise.reading.appointments.people import statuses_said
from slotwise.reading.meanings.settle import Settled
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.values import names
from slotwise.reading.values.dates import read_date
from slotwise.reading.values.statuses import GONE, Meaning

ROWS_TRIED = 300


def _latest_reading(cell: str) -> dt.date | None:
    found = read_date(cell)
    is_a_day = found is not None and found.unit == "day" and not found.from_number
    return max(filter(None, (found.dmy, found.mdy))) if found and is_a_day else None


def _later_dates(settled: Settled) -> list[int]:
    """The unused columns whose dates vary, and come after the referral's."""
    rows, columns, table = settled.rows, settled.columns, settled.rows.table
    some = np.arange(0, table.height, table.height // ROWS_TRIED + 1)

    def comes_later(index: int) -> bool:
        dates = table.columns[index].take(some).map(_latest_reading, "M8[D]")
        known = ~np.isnat(dates)
        days_later = (dates - rows.dates[some])[known].astype(np.int64)
        return len(np.unique(dates[known])) > 1 and bool(np.median(days_later) > 0 and np.mean(days_later < 0) < 0.05)

    free = table.others(*columns.used, *columns.seen, *columns.removed)
    return [i for i in free if not names.OTHER_DATE.search(names.heading(table.names[i])) and comes_later(i)]


def shows_outcomes(settled: Settled, options: ReadOptions) -> bool:
    """Whether a file shows what became of its referrals.

    Statuses without dates must say in as many words who was seen and who waits: "accepted" may be either.
    """
    columns = settled.columns
    if columns.seen or columns.removed:
        return True
    said = statuses_said(settled, options)
    if not (said & Meaning.ATTENDED).any():
        return bool((said & Meaning.WAITING).any() and (said & (Meaning.WAITING | Meaning.BOOKED | GONE)).all())
    may_be_dated = options.seen_column is None and bool(_later_dates(settled))
    return may_be_dated or bool((said & (Meaning.WAITING | Meaning.BOOKED)).any())


def ask_for_the_dates(settled: Settled, options: ReadOptions) -> None:
    """Ask which column dates the appointments, if rows are marked as attended and none was found."""
    table = settled.rows.table
    if settled.columns.seen or options.seen_column or not (statuses_said(settled, options) & Meaning.ATTENDED).any():
        return
    if labels := list(map(table.label, _later_dates(settled))):
        raise ask(
            "seen_column",
            f"{table.source}: some rows are marked as attended. Is their date in {listing(labels, quote=True)}?",
            [*(choice(label, seen_column=label) for label in labels), choice("The file has none", seen_column="none")],
        )


def unread_notes(settled: Settled, options: ReadOptions, has_outcomes: bool) -> list[str]:
    """Notes on unused columns that might have shown what became of the referrals."""
    table, columns = settled.rows.table, settled.columns
    if columns.seen or options.seen_column or columns.counts:
        return []
    notes = [
        f"{table.place(index)} has dates after the referral, and was not used. If they are the appointments', give "
        f"{setting('seen_column', table.label(index))}."
        for index in _later_dates(settled)
    ]
    if has_outcomes:
        return notes
    named = (i for i in table.others(*columns.used) if names.STATUS.search(table.words(i)))
    statuses = [*(status.index for status in columns.statuses), *named]
    return notes + [
        f"{table.place(index)} was not used, as the file has no dates of appointments. Every row counts as a "
        f"referral; to leave some out, give {setting('where', 'COLUMN=VALUE')}."
        for index in statuses
        if len(set(table.sample(index))) > 1 and not names.NOT_A_STATUS.search(table.words(index))
    ]
