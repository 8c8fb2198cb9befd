"""Tables that count the list and those seen, but no referrals.

Net additions stand in for the referrals: those who joined the list, less those who left it unseen. A list that went
from 1,000 to 1,050 in a month in which 300 were seen had 350. If the table counts removals, they are added back.
"""

from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Floats, Ints
from slotwise.reading.meanings.accounts import Accounts
from slotwise.reading.meanings.candidates import Naming
from slotwise.reading.meanings.columns import Columns
from slotwise.reading.meanings.dated import Rows
from slotwise.reading.meanings.fact_search import FactSearch
from slotwise.reading.meanings.outcomes import band_columns
from slotwise.reading.records import PeriodActivity
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.values import names
from slotwise.reading.values.names import ColumnMeasure, heading, measure_of


def lacks_referrals(rows: Rows, columns: Columns, options: ReadOptions) -> bool:
    """Whether the counts found are of the list itself, in a table that has those seen and no referrals."""
    table = rows.table
    if columns.count is None or columns.id is not None or (options.count_column and options.counts):
        return False
    is_the_list = (
        measure_of(table.name_in_full(columns.count)) is ColumnMeasure.WAITING
        or columns.count in (bands := band_columns(table))
        or (bool(bands) and heading(table.name_in_full(columns.count)) in names.GRAND_TOTAL | {"total"})
        or options.waiting_column == table.label(columns.count)
    )
    if not is_the_list or table.named(names.REFERRAL_COUNT):
        return False
    accounts = Accounts(table, rows.dates, options.decimal)
    search = FactSearch(accounts, options, table.others(*columns.used), [], has_referrals=True)
    least = Naming.NOT_AT_ALL if options.waiting_column else Naming.HINTED
    return any(one.naming >= least for one in search.candidates[ColumnMeasure.SEEN])


def with_net_additions(activity: PeriodActivity) -> PeriodActivity:
    """The table with net additions as its referrals.

    A period in which the list fell by more than those seen has none. The rest of that fall counts as removals.
    """
    removed = 0 if activity.removed is None else np.nan_to_num(activity.removed)
    change = np.diff(activity.waiting, axis=1, prepend=activity.waiting[:, :1])
    return replace(activity, referrals=np.maximum(change + activity.seen + removed, 0).round())


def by_row(activity: PeriodActivity, label: Ints, period: Ints) -> Floats:
    """A column of counts for the rows of these classes and periods. Of rows that share one, the first has it."""
    first = np.unique(label * len(activity.starts) + period, return_index=True)[1]
    counts = np.zeros((len(label), 1))
    counts[first, 0] = activity.referrals[label[first], period[first]]
    return counts


def explained(activity: PeriodActivity) -> str:
    """A sentence on what stands in for the referrals."""
    if activity.removed is not None:
        return "The file has no referrals, so they were worked out as the list's change plus those seen and removed."
    return (
        "The file has no referrals, so net additions stand for them: the list's change plus those seen. "
        "People who leave unseen are already taken off."
    )
