"""Tables of different measures, side by side: joined on their period and on the columns that name their lists."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.formats.text import key
from slotwise.reading.sources.dated_files import DatedFile
from slotwise.reading.sources.join_sides import JoinSide, UnlikeFiles, by_period_and_list, with_bands_across
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.periods import Periods
from slotwise.reading.tables.repeats import filtered_columns, is_total
from slotwise.reading.tables.sums import as_cells
from slotwise.reading.tables.table import InputTable, Published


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


def _flow_periods(sides: Sequence[JoinSide], source: str) -> Periods:
    """The periods of the join: the longest of those by which the referrals and those seen are counted."""
    flows = [side for side in sides if not side.is_a_list and side.periods.interval != "day"]
    flows = flows or [side for side in sides if side.periods.interval != "day"]
    if len({side.periods.interval for side in flows}) != 1:
        each = listing(f"{side.file.name} is by {side.periods.name}" for side in sides)
        raise UnlikeFiles(f"{source} cannot be joined: {each}. Export them all by the same week, month or quarter.")
    return max((side.periods for side in flows), key=lambda periods: periods.span)


def joined(files: Sequence[DatedFile], source: str, options: ReadOptions) -> InputTable:
    """One table with the measures of several, over the periods that they all cover."""
    sides = [JoinSide(with_bands_across(file, options), options) for file in files]
    shared, flows = _shared_labels([side.file for side in sides]), _flow_periods(sides, source)
    _refuse_other_lists([side.file for side in sides], shared, source)
    frames = [by_period_and_list(side, [one[n] for one in shared], flows) for n, side in enumerate(sides)]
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


def _lists_lacking(frames: Sequence[pd.DataFrame], sides: Sequence[JoinSide]) -> Iterator[str]:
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
    whole: pd.DataFrame,
    sides: Sequence[JoinSide],
    shared: list[list[int]],
    flows: Periods,
    source: str,
    notes: list[str],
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
