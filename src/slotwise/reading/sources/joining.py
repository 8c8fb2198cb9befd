"""Tables of different measures, side by side: joined on their period and on the columns that name their lists."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.formats.column import CellColumn, groups_of
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.long_tables import LongTable
from slotwise.reading.meanings.outcomes import band_columns, band_label_column
from slotwise.reading.rows import usable
from slotwise.reading.sources.dated_files import GENERAL_COUNT, DatedFile
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.periods import Periods, find_periods
from slotwise.reading.tables.repeats import parts_of, rows_to_count
from slotwise.reading.tables.sums import as_cells
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.names import ColumnMeasure, heading, measure_of
from slotwise.reading.values.numbers import read_numbers
from slotwise.workdays.calendar import ONE_DAY


class UnlikeFiles(SlotwiseError):
    """Several files can be neither stacked nor joined."""


def subject_of(file_name: str, table: InputTable) -> ColumnMeasure | None:
    """What a file counts, going by its name or else by its title."""
    stem = file_name.partition(".")[0].replace("-", " ")
    said = (measure_of(text.replace("times", "").replace("Times", "")) for text in (stem, *table.title.splitlines()))
    return next((one for one in said if one not in (None, ColumnMeasure.STATISTIC)), None)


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
                name = self.subject.name.lower() if self.subject else self.file.name.partition(".")[0]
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


def _frame(side: _Side, shared: list[int], flows: Periods) -> pd.DataFrame:
    """A table's counts by the last day of the period and by list, added up over any columns that the others lack."""
    figures, options, ends = side.figures(), side.options, side.periods.ends
    if side.is_a_list and flows.interval == "week":  # a list counted on a Friday is that of the week's end
        ends = side.file.rows.dates + (flows.ends[0] - side.file.rows.dates).astype(int) % 7 * ONE_DAY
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
    _, first, group = np.unique(groups[once], return_index=True, return_inverse=True)
    sums = {name: np.bincount(group, values) for name, values in zip(figures, counts[once].T, strict=True)}
    keys = [values[once][first] for values in (ends, *(label.texts() for label in labels))]
    return pd.DataFrame(sums, pd.MultiIndex.from_arrays(keys))


def _flow_periods(sides: Sequence[_Side], source: str) -> Periods:
    """The periods of the join, which are those of the referrals and of those seen."""
    flows = [side for side in sides if not side.is_a_list] or list(sides)
    kinds = {side.file.name: side.periods.name for side in flows}
    if len(set(kinds.values())) > 1 or "day" in kinds.values():
        each = listing(f"{name} is by {period}" for name, period in kinds.items())
        raise UnlikeFiles(f"{source} cannot be joined: {each}. Export them all by the same week, month or quarter.")
    return flows[0].periods


def joined(files: Sequence[DatedFile], source: str, options: ReadOptions) -> InputTable:
    """One table with the measures of several, over the periods that they all cover."""
    sides = [_Side(_with_bands_across(file, options), options) for file in files]
    shared, flows = _shared_labels([side.file for side in sides]), _flow_periods(sides, source)
    frames = [_frame(side, [one[n] for one in shared], flows) for n, side in enumerate(sides)]
    notes = [note for side in sides for note in side.file.table.notes]
    ends = [frame.index.get_level_values(0) for frame in frames]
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
    whole = pd.concat(frames, axis=1).sort_index()
    whole = whole[whole.index.get_level_values(0).isin(wanted[0].append(wanted[1:]))]
    for frame, own in zip(frames, ends, strict=True):
        whole.loc[_has_nobody(whole.index, frame.index, own), list(frame)] = 0
    return _as_table(whole, sides, shared, flows, source, notes)


def _has_nobody(rows: pd.Index, own: pd.Index, ends: pd.Index) -> np.ndarray:
    """Mark the rows that one table lacks because it had nobody to count, and not because the figure is missing.

    That is so of a small list which it has in some periods, but in no more than half of them.
    """
    if rows.nlevels == 1:
        return np.zeros(len(rows), dtype=bool)
    share = own.droplevel(0).value_counts().reindex(rows.droplevel(0), fill_value=0).to_numpy() / ends.nunique()
    return np.asarray(~rows.isin(own) & rows.get_level_values(0).isin(ends) & (share <= 0.5))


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
        published=tables[0].published if all(table.published for table in tables) else None,
    )
