"""A file in a publisher's layout, as a plain table with a row for each period and list."""

from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Bools, Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting
from slotwise.reading.formats.column import CellColumn, groups_of
from slotwise.reading.formats.text import key
from slotwise.reading.sources.layout import FactSource, PublisherLayout, TableLayout
from slotwise.reading.sources.narrowing import Narrowing
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.sums import as_cells, read_counts
from slotwise.reading.tables.table import InputTable, Published, without_furniture
from slotwise.reading.values.bands import read_band
from slotwise.reading.values.dates import read_date

TREATED = "treated"  # as the name of the column of those seen, it says what ends the wait


def _index(table: InputTable, name: str) -> int:
    return table.pick(name, "the layout")


def _having(table: InputTable, values: dict[str, list[str]]) -> Bools:
    """Mark the rows that have one of these values in each of these columns."""
    found = np.ones(table.height, dtype=bool)
    for name, wanted in values.items():
        found &= table.columns[_index(table, name)].rewritten(key).where(set(map(key, wanted)).__contains__)
    return found


def _counted_once(table: InputTable, layout: TableLayout, narrowing: Narrowing) -> InputTable:
    """Keep either the lists or the publisher's totals over them, and never both.

    The totals are kept if the filter leaves nothing else, or if the layout reads them and no part was asked for.
    """
    wanted = narrowing.wanted
    for name, values in layout.totals.items():
        is_total = _having(table, {name: values})
        if layout.reads_totals and is_total.any() and key(name) not in map(key, wanted.columns):
            table = table.keep(is_total, "as parts of the publisher's totals")
            table.notes.append(
                f"The publisher's total over '{name}' was read. For a list for each, use {setting('by', name)}."
            )
        elif not (is_total.all() and wanted.rules):
            table = table.keep(~is_total, "as the publisher's totals")
    return table


def _bands(table: InputTable) -> list[int]:
    """The columns of bands. A column of flags beside each has its name and more, and no numbers."""
    found = [i for i in table.others() if read_band(table.names[i])]
    named = {table.names[i] for i in found}
    return [i for i in found if not any(table.names[i][:end] in named for end in range(len(table.names[i])))]


def _columns_of(name: str, figure: FactSource, table: InputTable, options: ReadOptions) -> dict[str, Floats]:
    """A fact's count in each row, and for the list its count in each band."""
    bands = {table.names[i]: read_counts(table, i, options.decimal) for i in _bands(table)} if figure.bands else {}
    if figure.bands and not bands:
        raise SlotwiseError(f"{table.source} has no columns such as '0-4 weeks', though its layout says that it has.")
    if figure.column is None:
        total = np.sum(list(bands.values()), axis=0)
    else:
        total = read_counts(table, _index(table, figure.column), options.decimal)
        # Some releases leave a band blank where nobody is in it, which the total shows.
        is_whole = np.nansum(list(bands.values()), axis=0) == total
        bands = {band: np.where(is_whole, np.nan_to_num(values), values) for band, values in bands.items()}
    return {name: total} | (bands if name == "waiting" else {})


def _described(figure: FactSource) -> str:
    kinds = [" + ".join(f"'{value}'" for value in values) for values in figure.rows.values()]
    return " and ".join(kinds) or (f"'{figure.column}'" if figure.column else "the bands")


def in_plain_form(
    table: InputTable, publication: PublisherLayout, layout: TableLayout, options: ReadOptions, narrowing: Narrowing
) -> InputTable:
    """Read a file by its layout. The result has the period, the lists' names, and a column for each fact."""
    period = _index(table, layout.period)
    labels = [_index(table, name) for name in (*layout.lists, *layout.never_added)]
    labels += [i for name in narrowing.wanted.columns for i in table.called(name)[:1] if i != period]
    labels = list(dict.fromkeys(labels))
    if kinds := [name for one in layout.figures.values() for name in one.rows if _index(table, name) in labels]:
        raise SlotwiseError(
            f"{table.source} is {publication.name}, whose '{kinds[0]}' says what each row counts. Every kind is "
            f"needed, so leave that column out of {setting('where')} and {setting('by')}."
        )
    start = len(layout.period_prefix)
    dates = table.columns[period].rewritten(
        lambda cell: cell[start:] if key(cell[:start]) == key(layout.period_prefix) else cell
    )
    table = replace(table, columns=[dates if i == period else one for i, one in enumerate(table.columns)])
    table = without_furniture(table, dates.where(read_date), period)
    # A file that was cut down to some kinds of row lacks the other facts, and does not say that they are nil.
    figures = {name: one for name, one in layout.figures.items() if _having(table, one.rows).any() or not table.height}
    table = _counted_once(table.keep(narrowing.rows_in(table, labels), "by the filter"), layout, narrowing)
    groups = groups_of(*(table.columns[i].codes for i in (period, *labels)))
    first, sums = np.unique(groups, return_index=True)[1], {}
    read_from = {}
    for name, figure in figures.items():
        own = _having(table, figure.rows)
        rows = replace(table.keep(own), faults={})
        called = TREATED if name == "seen" and layout.waits_end_at else name
        read_from[called] = _described(figure)
        for column, values in _columns_of(called, figure, rows, options).items():
            # A list that has no row of some kind had nobody of that kind.
            sums[column] = as_cells(np.bincount(groups[own], values, len(first)).astype(float), options.decimal)
        table.faults |= rows.faults
    table.refuse_faults("Download the file again.")
    notes = [f"Read as {publication.name}."]
    return replace(
        table,
        names=[layout.covers, *(table.names[i] for i in labels), *sums],
        groups=[""] * (1 + len(labels) + len(sums)),
        columns=[
            *(CellColumn.of(table.columns[i].take(first).texts().tolist()) for i in (period, *labels)),
            *sums.values(),
        ],
        numbers=table.numbers[first],
        notes=[*table.notes, *notes],
        published=Published(tuple(layout.by), tuple(layout.never_added), read_from),
    )
