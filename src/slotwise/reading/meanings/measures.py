"""Checks that the counts which were found count the right thing."""

import re

import numpy as np

from slotwise.common.arrays import Array
from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.questions import choice
from slotwise.common.wording import setting
from slotwise.reading.formats.column import groups_of
from slotwise.reading.meanings.columns import Columns
from slotwise.reading.meanings.outcomes import band_columns, band_label_column
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.repeats import filtered_columns, only_rows
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.names import ColumnMeasure, heading, measure_of, words
from slotwise.reading.values.numbers import is_number

MOST_MEASURES = 60
VAGUE_NAMES = ("", "type", "item", "activity", "section", "heading")
OF_WHICH = re.compile(r"\b(?:of which|of whom|davon|dont)\b")
REMARK = re.compile(r"\b(?:notes?|footnotes?|comments?|remarks?)\b")
A_PLACE = re.compile(r"\b(?:service|clinic|site|specialty|speciality|hospital|team|source|org|provider)\b")
SCALE = re.compile(r"\b(?:thousands|millions|hundreds)\b|\b000 ?s\b", re.I)


def _label_columns(table: InputTable, columns: Columns) -> list[int]:
    """The columns of a few labels, which may say what each row counts.

    A weak name such as "category" may have been taken for the priority.
    """
    found = table.others(columns.date, columns.id, *columns.counts)
    few = [i for i in found if len(set(table.sample(i))) <= MOST_MEASURES and not table.mostly(i, is_number)]
    return [i for i in few if i not in table.named(names.PRIORITY) and not REMARK.search(table.words(i))]


def ask_which_measure(
    table: InputTable, columns: Columns, dates: Array, options: ReadOptions, wanted: ColumnMeasure
) -> None:
    """Ask which rows to use, where a long table mixes measures that cannot be added.

    In a long table, one column says what each row's number is. Different measures cannot be added.
    """
    if options.repeats == "add":
        return
    unfiltered = [i for i in _label_columns(table, columns) if i not in filtered_columns(table, options.where)]
    named = [i for i in unfiltered if _names_measures(table, i, columns, wanted)]
    # A remark may read like a measure, but does not tell apart the rows of one date.
    days = dates.astype(np.int64)
    found = [i for i in named if groups_of(days, table.columns[i].codes).max() > groups_of(days).max()]
    if not found:
        return
    # Of a code and its description, the description shows which to choose.
    index = max(found, key=lambda i: wanted in map(measure_of, table.columns[i].distinct))
    values = list(filter(None, table.columns[index].distinct))
    right = [value for value in values if measure_of(value) is wanted]
    right.sort(key=lambda value: (_overlaps(value), heading(value) not in names.REFERRAL_COUNT))
    offered = right + [value for value in values if measure_of(value) is None] or values
    choices = [only_rows(table, index, [value]) for value in offered]
    if not any(map(_overlaps, values)):
        if 1 < len(right) < len(values):
            choices.insert(len(right), only_rows(table, index, right))
        if len(offered) == len(values):
            choices.append(choice("All; they are parts of one count", repeats="add"))
    raise ask(
        "where",
        f"{table.place(index)} names different measures ({listing(values, quote=True)}), which cannot be added. "
        f"Which rows count {'the referrals' if wanted is ColumnMeasure.REFERRALS else 'those waiting'}?",
        choices,
        favoured=len([value for value in right if not _overlaps(value)]) == 1,
    )


def _overlaps(label: str) -> bool:
    """Whether a label's people are in another row too, as those of a running total or an "of which" are."""
    return any(pattern.search(words(label)) for pattern in (names.RUNNING, names.ROLLING, OF_WHICH))


def _names_measures(table: InputTable, index: int, columns: Columns, wanted: ColumnMeasure) -> bool:
    values = list(filter(None, table.columns[index].distinct))
    if len(values) < 2 or band_label_column(table, [index]) is not None:
        return False
    kinds = set(map(measure_of, values))
    by_name = names.MEASURE_COLUMN.search(table.words(index)) and index != columns.priority
    mixed = len(kinds - {None}) > 1 and kinds & {ColumnMeasure.REFERRALS, ColumnMeasure.WAITING}
    # "GP referrals" beside "Emergency" is a source, but plain "Referrals" beside anything is a measure.
    plain = any(heading(value) in names.REFERRAL_COUNT - {"totalreferrals"} for value in values)
    among_others = len(kinds) > 1 and (plain or (wanted in kinds and heading(table.names[index]) in VAGUE_NAMES))
    return bool(by_name or mixed or among_others or len(set(map(_overlaps, values))) > 1)


def count_names(table: InputTable, columns: Columns) -> list[str]:
    """What the file calls its counts: their column's name, and any label that all rows share."""
    labels = (table.columns[i].distinct for i in _label_columns(table, columns) if not A_PLACE.search(table.words(i)))
    return [*(table.names[i] for i in columns.counts), *(cells[0] for cells in labels if len(cells) == 1)]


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
    if any(called[table.names[i]] is ColumnMeasure.REFERRALS for i in columns.counts):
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
        raise SlotwiseError(
            f"{table.source}: these counts are sizes of a waiting list, not referrals: {sign}. Give this file as "
            f"{setting('backlog')}, beside a file of the referrals received. Only if each count is of people who "
            f"joined the list in that period, give {setting('counts', 'new')}."
        )
