"""Files that hold a list as it stood on one or more dates."""

import re

import numpy as np

from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.questions import choice
from slotwise.common.wording import setting
from slotwise.reading.formats.column import groups_of
from slotwise.reading.meanings.columns import Columns
from slotwise.reading.meanings.dated import Rows
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.periods import Periods
from slotwise.reading.tables.repeats import only_rows
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.dates import read_date

AS_AT = re.compile(r"\b(?:as (?:at|of|on)|at the end of|at end of|census date):? (?:the )?(?:end of )?(.+)", re.I)


def census_column(table: InputTable, identifier: int | None = None) -> int | None:
    """The column with the date on which the list was counted, if there is one.

    A date of extraction is a census only if there is one, or if people come again under another.
    """
    for index in table.others():
        name = table.words(index)
        if names.CENSUS_DATE.search(name) and table.mostly(index, read_date):
            return index
        if names.EXTRACT_DATE.search(name) and table.mostly(index, read_date):
            repeated = identifier is None or len(table.columns[identifier].distinct) < 0.9 * table.height
            if repeated or len(table.columns[index].distinct) == 1:
                return index
    return None


def census_in_title(table: InputTable) -> np.datetime64:
    """The list's date from a title such as "as at 30 November 2025"; NaT if it has none."""
    after = AS_AT.search(table.title)
    words = after[1].split() if after else []
    for length in (3, 2, 1):
        found = read_date(" ".join(words[:length]).rstrip(".,;)"))
        if found and found.unit in ("day", "month") and len(days := {found.dmy, found.mdy} - {None}) == 1:
            census = Periods(np.array(list(days), dtype="M8[D]"), found.unit).ends[0]
            table.notes.append(f"{table.source}: read as the list on {census}, as its title says.")
            return census
    return np.datetime64("NaT", "D")


def ask_which_census(rows: Rows, columns: Columns, options: ReadOptions) -> None:
    """Stop a file of several censuses from being read as referrals, and ask which to use.

    Lists stacked one under another name the same referrals again and again.
    """
    table = rows.table
    index = census_column(table, columns.id)
    if index is None or options.counts == "new" or (index == columns.date and columns.counts):
        return
    census = table.columns[index]
    if index == columns.date:
        raise SlotwiseError(
            f"{table.place(index)} is the date on which the waiting list was counted, and not a date of "
            "referral. Give this file as "
            f"{setting('backlog')}, beside a file of the referrals received. Only if each row is a referral made on "
            f"that date, give {setting('counts', 'new')}."
        )
    # Monthly extracts of new referrals each have their own dates; censuses share theirs.
    if groups_of(rows.dates, census.codes).max(initial=0) + 1 > 1.2 * max(1, len(np.unique(rows.dates))):
        latest_first = census.take(np.argsort(rows.dates_in(index, options))[::-1]).distinct
        raise ask(
            "where",
            f"{table.place(index)} holds the waiting list as it stood on several dates, so one referral may be "
            "in many rows. Which rows "
            "are to be read?",
            [
                *(only_rows(table, index, [cell]) for cell in latest_first),
                choice("All; none is repeated", counts="new"),
            ],
            favoured=True,
        )
