"""Which rows are one referral."""

import re
from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Array, Bools, Ints
from slotwise.common.asking import ask
from slotwise.common.phrases import plural, rows_text
from slotwise.common.questions import choice
from slotwise.reading.formats.column import CellColumn, groups_of
from slotwise.reading.meanings.settle import Settled
from slotwise.reading.rows import same_class
from slotwise.reading.tables.account import FOLLOW_UP, RowAccount
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.values import names
from slotwise.reading.values.numbers import MISSING
from slotwise.reading.values.statuses import Meaning

FEW_REDATED = 0.2
MOST_DATES_OF_AN_ID = 20
ROUNDED = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d+")
NEVER = np.iinfo(np.int64).max


@dataclass(frozen=True)
class People:
    """A table's rows, gathered into referrals in the order of the file."""

    settled: Settled
    referral: Ints  # of each row
    first_rows: Ints  # the row that stands for each referral
    counted: Bools  # by referral; not if the person was rebooked on a row that no id links to this one

    @property
    def are_linked(self) -> bool:
        """Whether any referral has more than one row."""
        return len(self.first_rows) < len(self.referral)

    @property
    def may_be_unlinked(self) -> bool:
        """Whether two rows could be one referral without the file showing it."""
        key, table = self.settled.columns.referral, self.settled.rows.table
        if self.are_linked or key is None:
            return not self.are_linked
        has_gaps = len(table.columns[key.index].distinct) < table.height and not key.is_the_patients
        return has_gaps or not (key.is_the_referrals or key.is_the_patients)

    @property
    def entry_rows(self) -> Ints:
        """The row that stands for each referral that is counted."""
        return self.first_rows[self.counted]

    def any(self, rows: Bools) -> Bools:
        """Mark the referrals that have at least one of these rows."""
        return np.bincount(self.referral[rows], minlength=len(self.first_rows)) > 0

    def earliest(self, dates: Array, rows: Bools) -> Array:
        """Each referral's earliest date among these rows; NaT if they have none."""
        rows = rows & ~np.isnat(dates)
        days = np.full(len(self.first_rows), NEVER)
        np.minimum.at(days, self.referral[rows], dates[rows].astype(np.int64))
        return np.where(days == NEVER, np.datetime64("NaT", "D"), days.astype("M8[D]"))

    def last_row(self, dates: Array, rows: Bools) -> Bools:
        """Marks each referral's latest among these rows. An undated one comes before the others."""
        chosen = np.flatnonzero(rows)
        latest_first = chosen[np.argsort(dates[chosen].astype(np.int64), kind="stable")][::-1]
        last = np.zeros(len(rows), dtype=bool)
        last[latest_first[np.unique(self.referral[latest_first], return_index=True)[1]]] = True
        return last

    def account(self) -> RowAccount:
        """Where the file's rows went, as far as can be told without reading what became of them."""
        table, referrals = self.settled.rows.table, len(self.entry_rows)
        counts = {"referral": referrals, FOLLOW_UP: self.settled.follow_ups.table.height}
        further = {"as a further row of a referral": table.height - referrals} if table.height > referrals else {}
        return RowAccount(table.rows_read, counts, {**table.left_out, **further}, self.settled.values)

    def afresh(self) -> "People":
        """A copy without the notes and faults that reading the referrals added."""
        rows = self.settled.rows
        rows = replace(rows, table=replace(rows.table, notes=[], faults={}))
        return replace(self, settled=replace(self.settled, rows=rows))


def statuses_said(settled: Settled, options: ReadOptions) -> Ints:
    """Each row's `Meaning`, from all its status columns."""
    table = settled.rows.table
    said = [column.said(table, options.means) for column in settled.columns.statuses]
    return np.bitwise_or.reduce([np.zeros(table.height, dtype=np.int64), *said])


def _ask_whether_redated(settled: Settled, ids: Ints, groups: Ints) -> None:
    """Ask whether one id with several referral dates is one referral.

    Some systems date each rebooking anew, and others start their ids again each year.
    """
    table, first = settled.rows.table, np.unique(groups, return_index=True)[1]
    redated = np.bincount(ids[first], minlength=ids.max() + 1) > 1
    if redated.any():
        rows = rows_text(table.numbers[ids == ids[redated[ids]][0]].tolist())
        are_few = bool(redated.sum() < FEW_REDATED * len(np.unique(ids)))
        choices = [
            choice("One referral, from the earliest date", repeats="once"),
            choice("Each its own", repeats="add"),
        ]
        raise ask(
            "repeats",
            f"{table.source}: the rows of {plural(redated.sum(), 'referral id')} have different referral dates, such "
            f"as {rows}. What are they?",
            choices if are_few else choices[::-1],
            favoured=are_few,
        )


def is_no_id(ids: CellColumn, referred: Array) -> Bools:
    """Mark the cells that identify nobody: a blank, a placeholder, or a long number that a spreadsheet has rounded."""
    pairs = np.unique(groups_of(ids.codes, referred.astype(np.int64)), return_index=True)[1]
    is_everywhere = np.bincount(ids.codes[pairs], minlength=len(ids.distinct)) > MOST_DATES_OF_AN_ID
    return is_everywhere[ids.codes] | ids.where(ROUNDED.fullmatch) | ids.where(MISSING.fullmatch)


def _noted_as_no_id(settled: Settled, ids: CellColumn) -> Bools:
    table, found = settled.rows.table, is_no_id(ids, settled.rows.dates)
    damaged = found & ~ids.where(MISSING.fullmatch)
    example = ids[damaged.argmax()][:40]
    table.note_rows(
        table.numbers[damaged],
        f"an id such as '{example}' does not identify a single referral, so it was not used to link rows",
    )
    return found


def _groups(settled: Settled, options: ReadOptions) -> Ints:
    rows, columns = settled.rows, settled.columns
    table, key, own = rows.table, columns.referral, np.arange(rows.table.height)
    has_appointments = bool(columns.seen or columns.words)
    if key is None or (key.is_the_patients and not has_appointments):
        return own
    column = table.columns[key.index]
    if len(column.distinct) == table.height:
        return own
    ids = np.where(_noted_as_no_id(settled, column), len(column.distinct) + own, column.codes)
    if options.repeats in ("once", "last") and key.is_the_referrals:
        return ids
    keys = [ids, rows.dates.astype(np.int64)]
    if not has_appointments or key.is_the_patients:
        keys.append(same_class(table, columns))
    if not key.is_the_referrals:
        keys += [table.columns[i].codes for i in table.others(*columns.used) if names.SERVICE.search(table.words(i))]
    groups = groups_of(*keys)
    if key.is_the_referrals and columns.words and options.repeats is None:
        _ask_whether_redated(settled, ids, groups)
    return groups


def gather_referrals(settled: Settled, options: ReadOptions) -> People:
    """Group a table's rows into referrals, by the column that links them."""
    table, groups = settled.rows.table, _groups(settled, options)
    by_date = np.argsort(settled.rows.dates.astype(np.int64), kind="stable")
    _, first, group = np.unique(groups[by_date], return_index=True, return_inverse=True)
    first_rows = np.sort(by_date[first])
    referral = np.empty(table.height, dtype=np.int64)
    referral[by_date] = np.searchsorted(first_rows, by_date[first])[group]
    counted = np.ones(len(first_rows), dtype=bool)
    if len(first_rows) == table.height:
        counted = statuses_said(settled, options) & Meaning.REBOOKED == 0
    else:
        classes = same_class(table, settled.columns)
        changed = classes != classes[first_rows][referral]
        table.note_rows(table.numbers[changed], "a referral's rows differ in class, and its first row's was used")
    return People(settled, referral, first_rows, counted)
