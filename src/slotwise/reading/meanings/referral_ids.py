"""The column that tells which rows are one referral."""

from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Array
from slotwise.common.asking import ask
from slotwise.common.phrases import listing
from slotwise.common.questions import choice
from slotwise.reading.formats.column import groups_of
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.dates import is_written_date
from slotwise.reading.values.statuses import is_blank

ROWS_TRIED = 20_000
FEWEST_REPEATS = 3


@dataclass(frozen=True)
class ReferralId:
    """The column that links the rows of one referral, and whose id its name says that it is."""

    index: int
    is_the_referrals: bool  # by its name; other ids may come again with a later referral
    is_the_patients: bool


def _described(table: InputTable, index: int) -> ReferralId:
    return ReferralId(index, index in table.named(names.ONLY_A_REFERRALS_ID), index in table.named(names.PATIENT_ID))


def _acts_as_an_id(table: InputTable, index: int, dates: Array) -> bool:
    """Whether a column behaves like a referral's id.

    Its values repeat within a referral date, hardly ever across two, and are not given by the date.
    """
    days = np.unique(dates[~np.isnat(dates)])
    rows = np.flatnonzero(np.isin(dates, days[:: table.height // ROWS_TRIED + 1]))
    column = table.columns[index].take(rows)
    filled = ~column.where(is_blank)
    codes, on = column.codes[filled], dates[rows][filled]
    if len(codes) < 0.9 * len(rows) or not len(codes):
        return False
    pairs = groups_of(codes, on).max() + 1
    repeats = len(codes) - pairs >= max(FEWEST_REPEATS, 0.01 * len(codes))
    return bool(repeats and len(np.unique(codes)) >= 0.8 * pairs and pairs > 1.05 * len(np.unique(on)))


def find_referral_id(
    table: InputTable, options: ReadOptions, carried: int | None, free: list[int], dates: Array, has_appointments: bool
) -> ReferralId | None:
    """Find the column that links the rows of one referral, asking if there is doubt.

    `carried` is the id that would go into the appointments, which may be the row's own.
    """
    if options.id_column is not None:
        return None if carried is None else _described(table, carried)
    usable = [i for i in (carried, *free) if i is not None and table.sample(i)]
    if own := [
        i for i in table.named(names.ONLY_A_REFERRALS_ID) if i in usable and not table.mostly(i, is_written_date)
    ]:
        return _described(table, max(own, key=lambda i: len(set(table.sample(i)))))
    named = [i for i in table.named(names.REFERRAL_ID) + table.named(names.PATIENT_ID) if i in usable]
    if repeated := [i for i in named if len(table.columns[i].distinct) < table.height]:
        return _described(table, repeated[0])
    varied = [i for i in usable if 4 * len(set(table.sample(i))) > len(table.sample(i)) and has_appointments]
    found = [i for i in varied if not table.mostly(i, is_written_date) and _acts_as_an_id(table, i, dates)]
    if not found:
        return _described(table, named[0]) if named else None
    if by_name := [i for i in found if names.IDENTIFIER.search(table.words(i))]:
        return _described(table, by_name[0])
    labels = list(map(table.label, found))
    raise ask(
        "id_column",
        f"{table.source}: some rows of one referral date share a value of {listing(labels, quote=True)}, as the "
        "appointments of one referral would. Which column tells the referrals apart?",
        [*(choice(label, id_column=label) for label in labels), choice("None; each row is one", id_column="none")],
    )
