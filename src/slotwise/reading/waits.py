"""A list that gives the time waited instead of a referral date: by band in rows or columns, or as a number."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Array, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import plural, rows_text
from slotwise.reading.formats.column import CellColumn, groups_of, places_within
from slotwise.reading.meanings.columns import Columns
from slotwise.reading.meanings.outcomes import band_columns, band_label_column, names_everyone, waited_column
from slotwise.reading.records import Referrals
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.bands import (
    EVERYONE,
    LONGEST_WAIT_DAYS,
    Band,
    Layout,
    closed_edges,
    lay_out,
    read_bands,
    shortest_wait,
    spread_evenly,
    to_their_last_days,
    unit_in,
)
from slotwise.reading.values.numbers import is_missing_number, read_numbers

UNKNOWN = ("unknown", "not known", "not stated", "not recorded")


@dataclass(frozen=True)
class Waits:
    """Where a table gives the time waited. At most one of the three is set."""

    bands: dict[int, Band]  # columns that each count a band
    label: int | None = None  # the column that names each row's band
    number: int | None = None  # the column of each row's days, weeks or months

    @property
    def shown(self) -> bool:
        """Whether the table gives the time waited in any of these ways."""
        return bool(self.bands) or self.label is not None or self.number is not None

    def of_rows(self, table: InputTable, options: ReadOptions) -> Array:
        """Each row's band; None where it is not known. One that cannot be read is a fault."""
        if self.label is not None:
            return _labelled(table, self.label)
        if self.number is not None:
            return _numbered(table, self.number, options)
        return np.full(table.height, None)

    def spread(self, listed: Referrals, row_bands: Array, per_row: int) -> Referrals:
        """Give a number of days waited to each count in `listed`, from its band. Each row of the table has `per_row`
        counts.
        """
        bands = np.repeat(row_bands, per_row)
        if self.bands:
            bands = np.tile(np.array([*self.bands.values(), EVERYONE][:per_row], dtype=object), len(row_bands))
        written = list(dict.fromkeys(band for band in bands.tolist() if band))
        if not written:
            return listed
        place = {band: i for i, band in enumerate(written)}
        codes = np.array([place.get(band, -1) for band in bands.tolist()], dtype=np.int64)
        if self.number is not None:
            edges = np.array([(round(band.low), round(band.high)) for band in written])
            return _one_by_one(listed, codes, edges) if not listed.counted else _at_midpoints(listed, codes, edges)
        layout = lay_out(to_their_last_days(written))
        note = f"{listed.source}: people were spread evenly within each band of time waited."
        if np.isinf(layout.edges[-1]):
            low, high = closed_edges(layout.edges)[-2:]
            note += f" The top band was taken to be as wide as the one below it, from {low:,} to {high:,} days."
        listed = replace(listed, notes=(*listed.notes, note), lacks_waits_under=shortest_wait(written))
        if listed.counted or self.bands:
            return _by_class(listed, codes, written, layout)
        return _one_by_one(listed, codes, _own_edges(written, layout))


def find_waits(table: InputTable, columns: Columns) -> Waits:
    """Find where a table gives the time waited: in columns of bands, a column of their labels, or one of numbers."""
    if len(columns.counts) <= 1 and (bands := band_columns(table)):
        return Waits(bands)
    free = table.others(*columns.used)
    if (label := band_label_column(table, free)) is not None:
        return Waits({}, label=label)
    return Waits({}, number=waited_column(table, free))


def _labelled(table: InputTable, index: int) -> Array:
    column = table.columns[index]
    bands = dict(zip(column.distinct, read_bands(column.distinct, table.names[index]), strict=True))
    bands |= {cell: EVERYONE for cell, band in bands.items() if not band and names_everyone(cell)}
    bad = column.where(lambda cell: not (bands[cell] or is_missing_number(cell) or cell.lower() in UNKNOWN))
    table.find_fault(bad, index, "is not a band of time waited, such as '18-26 weeks'")
    return column.map(bands.get, object)


def _numbered(table: InputTable, index: int, options: ReadOptions) -> Array:
    """Each row's band, from a number of days, weeks or months.

    Someone who has waited 3 whole weeks has waited 21 to 27 days.
    """
    unit = unit_in(table.names[index]) or 1
    values, missing = read_numbers(table.columns[index], table.place(index), table.separator, options.decimal, False)
    good = (values >= 0) & (values <= 2 * LONGEST_WAIT_DAYS / unit)
    table.find_fault(~good & ~missing, index, f"in '{table.label(index)}' is not a likely time waited")
    width = unit if (values[good] % 1 == 0).all() else 1
    bands = {value: Band(value * unit, value * unit + width, unit) for value in np.unique(values[good]).tolist()}
    return np.array([bands.get(value) for value in values.tolist()], dtype=object)


def _own_edges(written: list[Band], layout: Layout) -> Ints:
    """The first day of each band as written, and the day after its last."""
    closed = dict(zip(layout.edges.tolist(), closed_edges(layout.edges).tolist(), strict=True))
    return np.array([(closed[low], closed[high]) for low, high in layout.spans])


def _with_waits(listed: Referrals, waited: Ints, unknown: Array) -> Referrals:
    notes = listed.notes
    if listed.counts[unknown].any():
        notes += (
            f"{listed.source}: the time waited is not known, and counts as none ({rows_text(listed.rows[unknown])}).",
        )
    return replace(listed, waited=np.where(unknown, 0, waited), notes=notes)


def _at_midpoints(listed: Referrals, codes: Ints, edges: Ints) -> Referrals:
    return _with_waits(listed, edges[codes].sum(axis=1) // 2, codes < 0)


def _one_by_one(listed: Referrals, codes: Ints, edges: Ints) -> Referrals:
    """Give each person a wait within their band. A row keeps its id, and the first in a band has waited longest."""
    groups = groups_of(codes, CellColumn.of(listed.labels.tolist()).codes)
    sizes, rank = np.bincount(groups), places_within(groups)
    low, high = edges[codes].T
    return _with_waits(listed, low + ((1 - (rank + 0.5) / sizes[groups]) * (high - low)).astype(np.int64), codes < 0)


def _by_class(listed: Referrals, codes: Ints, written: list[Band], layout: Layout) -> Referrals:
    """Spread counts by band over the days of each band, class by class. Missing counts and unknown waits are left as
    they are.
    """
    labels = CellColumn.of(listed.labels.tolist())
    needed = np.append(layout.weights.any(axis=1), True)[codes]
    banded = (codes >= 0) & ~np.isnan(listed.counts)
    counts = np.zeros((len(labels.distinct), len(written)))
    np.add.at(counts, (labels.codes[banded], codes[banded]), listed.counts[banded])
    unknown = np.bincount(labels.codes, np.nan_to_num(listed.counts) * (codes < 0))
    notes = listed.notes
    if EVERYONE in written:
        counts[:, written.index(EVERYONE)] -= unknown
    by_band = layout.counts(counts)
    if (by_band < 0).any() and not np.isnan(listed.counts[needed]).any():
        raise SlotwiseError(
            f"{listed.source}: a band of time waited holds more people than a wider one around it. Check its counts."
        )
    by_band = np.maximum(by_band, 0)
    if EVERYONE in written and (rest := counts[:, written.index(EVERYONE)].sum() - by_band.sum()):
        more = plural(abs(rest), "person", "people") + (" more" if rest > 0 else " fewer")
        notes += (f"{listed.source}: its total is {more} than its bands hold. The bands were used.",)
    by_day = np.array([spread_evenly(layout.edges, row) for row in by_band])
    label, waited = np.nonzero(by_day)
    apart = np.flatnonzero(~banded & needed)
    first = np.unique(labels.codes, return_index=True)[1]
    entries = listed.select(np.concatenate([first[label], apart]))
    entries = replace(entries, counts=np.append(by_day[label, waited], listed.counts[apart]), ids=None, notes=notes)
    return _with_waits(
        entries, np.append(waited, np.zeros_like(apart)), np.append(np.zeros(len(label), bool), codes[apart] < 0)
    )
