"""One table of a join, brought to the periods and the lists that all the tables share."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from slotwise.common.arrays import Array
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.formats.column import groups_of
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.long_tables import LongTable
from slotwise.reading.meanings.outcomes import band_columns, band_label_column
from slotwise.reading.rows import usable
from slotwise.reading.sources.dated_files import GENERAL_COUNT, DatedFile
from slotwise.reading.sources.file_names import stem_of, subject_of
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.periods import Periods, find_periods
from slotwise.reading.tables.repeats import parts_of, rows_to_count
from slotwise.reading.tables.sums import read_counts
from slotwise.reading.values.bands import read_band
from slotwise.reading.values.date_columns import unit_of
from slotwise.reading.values.names import CENSUS_DATE, ColumnMeasure, heading, measure_of
from slotwise.workdays.calendar import ONE_DAY

LONGEST_WEEKEND = 3  # days, for which daily counts may have no rows


class UnlikeFiles(SlotwiseError):
    """Several files can be neither stacked nor joined."""


@dataclass(frozen=True)
class JoinSide:
    """One table of a join."""

    file: DatedFile
    options: ReadOptions

    @cached_property
    def subject(self) -> ColumnMeasure | None:
        """The one fact that it counts, by its columns' names or else its own; None if there is no such fact."""
        table = self.file.table
        said = {measure_of(table.names[i]) for i in self.file.figures} - {None, ColumnMeasure.STATISTIC}
        return said.pop() if len(said) == 1 else None if said else subject_of(self.file.name, table)

    @property
    def is_a_list(self) -> bool:
        """Whether it counts the list on certain days, and nothing that happens over a period."""
        return self.subject is ColumnMeasure.WAITING or (self.subject is None and bool(band_columns(self.file.table)))

    @cached_property
    def periods(self) -> Periods:
        """What each of its rows covers."""
        return find_periods(self.file.table, self.file.date, self.file.rows.dates, True, self.options.interval)

    def list_dates(self, flows: Periods) -> Array:
        """The last day of the period whose closing list each row has."""
        dates, table = self.file.rows.dates, self.file.table
        if flows.interval == "week":  # a list counted on a Friday is that of the week's end
            return dates + (flows.ends[0] - dates).astype(int) % 7 * ONE_DAY
        is_of_a_day = (
            CENSUS_DATE.search(table.words(self.file.date)) and unit_of(table.columns[self.file.date]) == "day"
        )
        if is_of_a_day and (dates == dates.astype("M8[M]")).all():
            return dates - ONE_DAY  # a snapshot on the first is the list that the month before left
        return self.periods.ends

    def figures(self) -> dict[str, np.ndarray]:
        """Each column of counts, under a name that still says what it counts once it stands beside the others."""
        table, bands, found = self.file.table, band_columns(self.file.table), {}
        for index in self.file.figures:
            values, name = read_counts(table, index, self.options.decimal), table.label(index)
            if heading(name) in GENERAL_COUNT:
                name = self.subject.name.lower() if self.subject else stem_of(self.file.name)
            found[name if name not in found else table.label(index)] = values
        if bands and self.subject not in (None, ColumnMeasure.WAITING):  # the waits of those seen are not the list's
            total = np.sum([found.pop(table.label(index)) for index in bands], axis=0)
            if self.subject and self.subject not in map(measure_of, found):
                found[self.subject.name.lower()] = total
        return found


def with_bands_across(file: DatedFile, options: ReadOptions) -> DatedFile:
    """A table that has a row for each band of time waited, as one with a column for each."""
    if len(file.figures) != 1 or band_label_column(file.table, file.labels) is None:
        return file
    wide = LongTable(file.rows, file.date, file.figures[0], None).widened(options.decimal)
    return DatedFile(
        file.name, replace(wide, table=replace(wide.table, notes=file.table.notes, faults=file.table.faults)), 0
    )


def _gathered_into(longer: Periods, own: Periods) -> Array:
    """For each short period, the last day of the longer one that holds it; NaT unless the table spans all of that."""
    starts, first = np.unique(longer.starts, return_index=True)
    place = np.searchsorted(starts, own.starts, side="right") - 1
    start, end = starts[place], longer.ends[first][place]
    slack = (LONGEST_WEEKEND if own.interval == "day" else 0) * ONE_DAY
    is_spanned = (own.starts.min() <= start + slack) & (own.ends.max() >= end - slack)
    return np.where((place >= 0) & (own.ends <= end) & is_spanned, end, np.datetime64("NaT", "D"))


def _counts_the_list(name: str, side: JoinSide, flows: Periods) -> bool:
    """Whether a column is of the list, and so cannot be added over time; an error if its name does not say."""
    measure = measure_of(name)
    if measure is None and not read_band(name):
        raise UnlikeFiles(
            f"{side.file.name} is by {side.periods.name} and another file by {flows.name}, and it is not clear whether "
            f"'{name}' can be added up over a {flows.name}. Export them all by the same week, month or quarter."
        )
    return measure not in (ColumnMeasure.REFERRALS, ColumnMeasure.SEEN, ColumnMeasure.REMOVED)


def by_period_and_list(side: JoinSide, shared: list[int], flows: Periods) -> pd.DataFrame:
    """A table's counts by the last day of the period and by list, added up over any columns that the others lack."""
    figures, options, ends = (
        side.figures(),
        side.options,
        side.list_dates(flows) if side.is_a_list else side.periods.ends,
    )
    keep = usable(side.file.table, options)
    table, ends, counts = side.file.table.keep(keep), ends[keep], np.column_stack(list(figures.values()))[keep]
    labels = [table.columns[i].rewritten(key) for i in shared]
    groups = groups_of(ends, *(label.codes for label in labels))
    parts = parts_of(table, groups, [side.file.date, *shared, *side.file.figures])
    if parts:
        table.notes.append(
            f"{side.file.name}: its rows were added up over {listing(map(table.label, parts), quote=True)}, which the "
            f"other files lack. Check that they all count the same people; {setting('where')} can narrow it."
        )
    once = rows_to_count(table, groups, parts, ends, counts, side.periods.name, options.repeats)
    if not side.is_a_list and side.periods.name != flows.name:
        is_of_the_list = np.array([_counts_the_list(name, side, flows) for name in figures])
        own_ends, ends = ends, _gathered_into(flows, side.periods)[keep]
        counts[np.ix_(own_ends != ends, is_of_the_list)] = 0  # only the last is the longer period's closing list
        groups, once = groups_of(ends, *(label.codes for label in labels)), once & ~np.isnat(ends)
    _, first, group = np.unique(groups[once], return_index=True, return_inverse=True)
    sums = {name: np.bincount(group, values) for name, values in zip(figures, counts[once].T, strict=True)}
    keys = [values[once][first] for values in (ends, *(label.texts() for label in labels))]
    return pd.DataFrame(sums, pd.MultiIndex.from_arrays(keys))
