"""Tables of different measures, side by side: joined on their period and on the columns that name their lists."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from slotwise.common.arrays import Array
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.formats.column import CellColumn, groups_of
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.long_tables import LongTable
from slotwise.reading.meanings.outcomes import band_columns, band_label_column
from slotwise.reading.rows import usable
from slotwise.reading.sources.dated_files import GENERAL_COUNT, DatedFile
from slotwise.reading.sources.file_names import stem_of, subject_of
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.periods import Periods, find_periods
from slotwise.reading.tables.repeats import filtered_columns, is_total, parts_of, rows_to_count
from slotwise.reading.tables.sums import as_cells
from slotwise.reading.tables.table import InputTable, Published
from slotwise.reading.values.bands import read_band
from slotwise.reading.values.date_columns import unit_of
from slotwise.reading.values.names import CENSUS_DATE, ColumnMeasure, heading, measure_of
from slotwise.reading.values.numbers import read_numbers
from slotwise.workdays.calendar import ONE_DAY

LONGEST_WEEKEND = 3  # days, for which daily counts may have no rows


class UnlikeFiles(SlotwiseError):
    """Several files can be neither stacked nor joined."""


@dataclass(frozen=True)
class _Side:
    """One table of a join."""

    file: DatedFile
    options: ReadOptions

    @cached_property
    def subject(self) -> ColumnMeasure | None:
        table = self.file.table
        said = {measure_of(table.names[i]) for i in self.file.figures} - {None, ColumnMeasure.STATISTIC}
        return said.pop() if len(said) == 1 else None if said else subject_of(self.file.name, table)

    @property
    def is_a_list(self) -> bool:
        """Whether it counts the list on certain days, and nothing that happens over a period."""
        return self.subject is ColumnMeasure.WAITING or (self.subject is None and bool(band_columns(self.file.table)))

    @cached_property
    def periods(self) -> Periods:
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
            values, missing = read_numbers(
                table.columns[index], table.place(index), table.separator, self.options.decimal
            )
            table.find_fault(np.isnan(values) & ~missing, index, f"in '{table.label(index)}' is not a count")
            name = table.label(index)
            if heading(name) in GENERAL_COUNT:
                name = self.subject.name.lower() if self.subject else stem_of(self.file.name)
            found[name if name not in found else table.label(index)] = values
        if bands and self.subject not in (None, ColumnMeasure.WAITING):  # the waits of those seen are not the list's
            total = np.sum([found.pop(table.label(index)) for index in bands], axis=0)
            if self.subject and self.subject not in map(measure_of, found):
                found[self.subject.name.lower()] = total
        return found


def _with_bands_across(file: DatedFile, options: ReadOptions) -> DatedFile:
    """A table that has a row for each band of time waited, as one with a column for each."""
    if len(file.figures) != 1 or band_label_column(file.table, file.labels) is None:
        return file
    wide = LongTable(file.rows, file.date, file.figures[0], None).widened(options.decimal)
    return DatedFile(
        file.name, replace(wide, table=replace(wide.table, notes=file.table.notes, faults=file.table.faults)), 0
    )


def _shared_labels(files: Sequence[DatedFile]) -> list[list[int]]:
    """The columns of labels that every file has, each as its place in each file.

    A column may have another name in another file, if most of its values are the same.
    """

    def values(file: DatedFile, index: int) -> set[str]:
        return set(map(key, file.table.columns[index].distinct))

    def twin(index: int, other: DatedFile) -> int | None:
        own, named = values(files[0], index), other.table.called(files[0].table.names[index])
        alike = (i for i in other.labels if 2 * len(own & values(other, i)) > min(len(own), len(values(other, i))))
        return next((i for i in (*named, *alike) if i in other.labels), None)

    found = ([twin(index, other) for other in files] for index in files[0].labels)
    return [[index for index in places if index is not None] for places in found if None not in places]


def _refuse_other_lists(files: Sequence[DatedFile], shared: list[list[int]], source: str) -> None:
    """Refuse files that each have a list which another lacks, as when one list is written in two ways."""
    for places in shared if not files[0].table.published else ():
        cells = [file.table.columns[index].distinct for file, index in zip(files, places, strict=True)]
        everywhere = set.intersection(*({*map(key, own)} for own in cells))
        alone = [[cell for cell in own if key(cell) not in everywhere and not is_total(cell)] for own in cells]
        if all(alone):
            each = "; ".join(f"{file.name} has {listing(own, 4, True)}" for file, own in zip(files, alone, strict=True))
            raise UnlikeFiles(
                f"{source} cannot be joined, as some values of '{files[0].table.names[places[0]]}' are not in every "
                f"file: {each}. Write each list's name the same way, or pick those wanted with {setting('where')}."
            )


def _gathered_into(longer: Periods, own: Periods) -> Array:
    """For each short period, the last day of the longer one that holds it; NaT unless the table spans all of that."""
    starts, first = np.unique(longer.starts, return_index=True)
    place = np.searchsorted(starts, own.starts, side="right") - 1
    start, end = starts[place], longer.ends[first][place]
    slack = (LONGEST_WEEKEND if own.interval == "day" else 0) * ONE_DAY
    is_spanned = (own.starts.min() <= start + slack) & (own.ends.max() >= end - slack)
    return np.where((place >= 0) & (own.ends <= end) & is_spanned, end, np.datetime64("NaT", "D"))


def _counts_the_list(name: str, side: _Side, flows: Periods) -> bool:
    """Whether a column is of the list, and so cannot be added over time; an error if its name does not say."""
    measure = measure_of(name)
    if measure is None and not read_band(name):
        raise UnlikeFiles(
            f"{side.file.name} is by {side.periods.name} and another file by {flows.name}, and it is not clear whether "
            f"'{name}' can be added up over a {flows.name}. Export them all by the same week, month or quarter."
        )
    return measure not in (ColumnMeasure.REFERRALS, ColumnMeasure.SEEN, ColumnMeasure.REMOVED)


def _frame(side: _Side, shared: list[int], flows: Periods) -> pd.DataFrame:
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


def _flow_periods(sides: Sequence[_Side], source: str) -> Periods:
    """The periods of the join: the longest of those by which the referrals and those seen are counted."""
    flows = [side for side in sides if not side.is_a_list and side.periods.interval != "day"]
    flows = flows or [side for side in sides if side.periods.interval != "day"]
    if len({side.periods.interval for side in flows}) != 1:
        each = listing(f"{side.file.name} is by {side.periods.name}" for side in sides)
        raise UnlikeFiles(f"{source} cannot be joined: {each}. Export them all by the same week, month or quarter.")
    return max((side.periods for side in flows), key=lambda periods: periods.span)


def joined(files: Sequence[DatedFile], source: str, options: ReadOptions) -> InputTable:
    """One table with the measures of several, over the periods that they all cover."""
    sides = [_Side(_with_bands_across(file, options), options) for file in files]
    shared, flows = _shared_labels([side.file for side in sides]), _flow_periods(sides, source)
    _refuse_other_lists([side.file for side in sides], shared, source)
    frames = [_frame(side, [one[n] for one in shared], flows) for n, side in enumerate(sides)]
    notes = [note for side in sides for note in side.file.table.notes]
    ends = [frame.index.get_level_values(0) for frame in frames]
    if any(own.empty for own in ends):
        raise UnlikeFiles(f"{source} cannot be joined, as they have no whole {flows.name} in common.")
    of_flows = [own for own, side in zip(ends, sides, strict=True) if not side.is_a_list] or ends
    first, last = max(own.min() for own in of_flows), min(own.max() for own in ends)
    spans = listing(f"{side.file.name} runs to {own.max():%Y-%m-%d}" for side, own in zip(sides, ends, strict=True))
    wanted = [own[(first <= own) & (own <= last)] for own in of_flows]
    if not all(own.isin(wanted[0]).any() for own in ends):
        raise UnlikeFiles(f"{source} cannot be joined, as they have no period in common: {spans}.")
    if any(own.max() > last or own.min() < first for own in of_flows) or any(own.max() > last for own in ends):
        notes.append(
            f"Only the periods that end from {first:%Y-%m-%d} to {last:%Y-%m-%d} are in every file, and only they "
            f"were read: {spans}."
        )
    uses = Counter(name for frame in frames for name in frame)
    for frame, side in zip(frames, sides, strict=True):
        frame.columns = [f"{name} ({side.file.name})" if uses[name] > 1 else name for name in frame]
    notes += _lists_lacking(frames, sides)
    whole = pd.concat(frames, axis=1).sort_index()
    whole = whole[whole.index.get_level_values(0).isin(wanted[0].append(wanted[1:]))]
    for frame, own in zip(frames, ends, strict=True):
        whole.loc[_has_nobody(whole.index, frame.index, own), list(frame)] = 0
    return _as_table(whole, sides, shared, flows, source, notes)


def _lists_lacking(frames: Sequence[pd.DataFrame], sides: Sequence[_Side]) -> Iterator[str]:
    """Notes on the lists that one file lacks altogether."""
    lists = [{own[1:] for own in frame.index} for frame in frames]
    for side, own in zip(sides, lists, strict=True):
        if lacking := sorted(set.union(*lists) - own):
            each = listing((" / ".join(names) for names in lacking), 4, True)
            yield f"{side.file.name} has no rows for {each}, so its figures are missing there, and in any sum."


def _has_nobody(rows: pd.Index, own: pd.Index, ends: pd.Index) -> np.ndarray:
    """Mark the rows that one table lacks because it had nobody to count, and not because the figure is missing.

    That is so of a small list which it has in some periods, but in no more than half of them.
    """
    if rows.nlevels == 1:
        return np.zeros(len(rows), dtype=bool)
    share = own.droplevel(0).value_counts().reindex(rows.droplevel(0), fill_value=0).to_numpy() / ends.nunique()
    return np.asarray(~rows.isin(own) & rows.get_level_values(0).isin(ends) & (share > 0) & (share <= 0.5))


def _published(tables: Sequence[InputTable]) -> Published | None:
    """What the layouts say of the joined table, if every file was read by one."""
    found = [table.published for table in tables if table.published]
    read_from = {name: origin for one in found for name, origin in one.read_from.items()}
    return replace(found[0], read_from=read_from) if len(found) == len(tables) else None


def _filtered_alone(files: Sequence[DatedFile], shared: list[list[int]], options: ReadOptions) -> Iterator[str]:
    """Warnings that the filter narrowed one file by a column which the others lack."""
    for place, file in enumerate(files):
        alone = filtered_columns(file.table, options.where) - {file.date, *(one[place] for one in shared)}
        if alone and file.table.left_out.get("by the filter"):
            yield (
                f"The filter on {listing(map(file.table.label, sorted(alone)), quote=True)} narrowed {file.name}, but "
                "the other files lack that column. Unless they count only the same people, every figure is wrong."
            )


def _as_table(
    whole: pd.DataFrame, sides: Sequence[_Side], shared: list[list[int]], flows: Periods, source: str, notes: list[str]
) -> InputTable:
    tables, options = [side.file.table for side in sides], sides[0].options
    labels = []
    for level, places in enumerate(shared, 1):
        cells = (cell for table, i in zip(tables, places, strict=True) for cell in table.columns[i].distinct)
        written = {key(cell): cell for cell in reversed(list(cells))}
        labels.append(CellColumn.of(map(written.__getitem__, whole.index.get_level_values(level))))
    ends = whole.index.get_level_values(0).to_numpy().astype("M8[D]")
    named = [tables[0].names[places[0]] for places in shared]
    on = listing(["the period", *(f"'{name}'" for name in named)])
    notes.append(
        f"{listing(side.file.name for side in sides)} were joined on {on}. Rows are numbered as in the result."
    )
    period = f"{flows.name if flows.name == 'quarter' else flows.interval} ending"
    return replace(
        tables[0],
        source=source,
        names=[period, *named, *whole.columns],
        groups=[""] * (1 + len(named) + whole.shape[1]),
        columns=[
            CellColumn.of(ends.astype(str).tolist()),
            *labels,
            *(as_cells(whole[name].to_numpy(float), options.decimal) for name in whole),
        ],
        numbers=np.arange(len(whole)) + 2,
        title="",
        spent=frozenset(),
        unpivoted=False,
        notes=list(dict.fromkeys(notes)),
        faults={},
        rows_read=len(whole),
        left_out={},
        numbering="",
        doubts=tuple(_filtered_alone([side.file for side in sides], shared, options)),
        published=_published(tables),
    )
