"""Checks that the counts which were found count the right thing."""

import re

from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting
from slotwise.reading.meanings.columns import Columns
from slotwise.reading.meanings.outcomes import band_columns, band_label_column
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.names import ColumnMeasure, measure_of, words
from slotwise.reading.values.numbers import is_number

MOST_MEASURES = 60
REMARK = re.compile(r"\b(?:notes?|footnotes?|comments?|remarks?)\b")
A_PLACE = re.compile(r"\b(?:service|clinic|site|specialty|speciality|hospital|team|source|org|provider)\b")
SCALE = re.compile(r"\b(?:thousands|millions|hundreds)\b|\b000 ?s\b", re.I)


def label_columns(table: InputTable, columns: Columns) -> list[int]:
    """The columns of a few labels, which may say what each row counts.

    A weak name such as "category" may have been taken for the priority.
    """
    found = table.others(columns.date, columns.id, *columns.counts)
    few = [i for i in found if len(set(table.sample(i))) <= MOST_MEASURES and not table.mostly(i, is_number)]
    return [i for i in few if i not in table.named(names.PRIORITY) and not REMARK.search(table.words(i))]


def count_names(table: InputTable, columns: Columns) -> list[str]:
    """What the file calls its counts: their column's name, and any label that all rows share."""
    labels = (table.columns[i].distinct for i in label_columns(table, columns) if not A_PLACE.search(table.words(i)))
    return [*map(table.name_in_full, columns.counts), *(cells[0] for cells in labels if len(cells) == 1)]


def says_running(table: InputTable, columns: Columns) -> bool:
    """Whether the counts' names say that they are running totals."""
    return any(names.RUNNING.search(words(name)) for name in count_names(table, columns))


def refuse_scaled(table: InputTable, columns: Columns) -> None:
    """Refuse counts that are named as scaled or rolling, such as thousands or a 12-month total."""
    for name in count_names(table, columns):
        if SCALE.search(words(name)) or names.ROLLING.search(words(name)):
            raise SlotwiseError(
                f"{table.source}: its counts are given as '{name}'. Export each period's own count, in whole numbers "
                "of people."
            )


def _sign_of_a_census(table: InputTable, columns: Columns, options: ReadOptions) -> str | None:
    called = {name: measure_of(name) for name in count_names(table, columns)}
    bands = band_columns(table)
    if options.counts == "waiting":
        return f"as {setting('counts', 'waiting')} says"
    if columns.count in bands:
        return f"its columns are bands of time waited, such as '{table.names[min(bands)]}'"
    if any(called[table.name_in_full(i)] is ColumnMeasure.REFERRALS for i in columns.counts):
        return None
    if waiting := [name for name, measure in called.items() if measure is ColumnMeasure.WAITING]:
        return f"they are called '{waiting[0]}'"
    if ColumnMeasure.REFERRALS in called.values():
        return None
    if columns.date is not None and names.CENSUS_DATE.search(table.words(columns.date)):
        return f"they are dated by '{table.label(columns.date)}'"
    if (label := band_label_column(table, table.others(*columns.used))) is not None:
        return f"'{table.label(label)}' splits them by time waited"
    if columns.count is not None and columns.count not in table.named(names.ANY_COUNT | names.VALUE):
        return None
    if bands:
        return f"columns such as '{table.names[min(bands)]}' split them by time waited"
    titles = {measure_of(line): line for line in table.title.splitlines()}
    if ColumnMeasure.WAITING in titles and ColumnMeasure.REFERRALS not in titles:
        return f"the title is '{titles[ColumnMeasure.WAITING][:80]}'"
    return None


def refuse_census(table: InputTable, columns: Columns, options: ReadOptions) -> None:
    """Refuse sizes of a waiting list that were given as referrals.

    Someone who waits six months is in six monthly counts of the list, but was referred once.
    """
    if options.counts in ("new", "running") or not columns.counts:
        return
    if sign := _sign_of_a_census(table, columns, options):
        if empty := [index for index in table.named(names.REFERRAL_COUNT) if not table.sample(index)]:
            raise SlotwiseError(f"{table.place(empty[0])} is empty in the rows read. Fill in the referrals received.")
        if table.published:
            raise SlotwiseError(
                f"{table.source} counts only the list. Give it together with the publisher's file of those seen, or as "
                f"{setting('backlog')} beside a file of the referrals received."
            )
        raise SlotwiseError(
            f"{table.source}: these counts are sizes of a waiting list, not referrals: {sign}. Give this file as "
            f"{setting('backlog')}, beside a file of the referrals received. Only if each count is of people who "
            f"joined the list in that period, give {setting('counts', 'new')}."
        )
