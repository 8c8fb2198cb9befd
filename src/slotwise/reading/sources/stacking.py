"""Files with the same columns, one under another. Where their periods overlap, nothing is added in silence."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Bools
from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.questions import choice
from slotwise.common.wording import setting
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.formats.sheet import check_size
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.dated import Rows
from slotwise.reading.meanings.word_columns import has_few_values
from slotwise.reading.sources.dated_files import DatedFile
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.dates import read_date
from slotwise.reading.values.statuses import STATUSES

FEWEST_ALIKE = 4  # different figures
REPEATED = "as given in another file"


def column_keys(table: InputTable) -> list[tuple[str, int]]:
    """What identifies each column from one file to the next: its name, and which of that name it is."""
    keys = list(map(key, table.names))
    return [(name, keys[:place].count(name)) for place, name in enumerate(keys)]


def _cells(file: DatedFile, columns: Sequence[int], rows: Bools) -> list[tuple[str, ...]]:
    """Some rows as text, with their dates in one spelling."""
    places = np.flatnonzero(rows)
    cells = (file.table.columns[i].take(places).rewritten(key) for i in columns)
    return list(zip(file.rows.dates[places].astype(str).tolist(), *cells, strict=True))


def _in_both(one: DatedFile, other: DatedFile, columns: Sequence[int]) -> tuple[list[int], list[int]]:
    """Some of one file's columns that another has too, with their places in each."""
    mine, theirs = column_keys(one.table), column_keys(other.table)
    shared = [index for index in columns if mine[index] in theirs]
    return shared, [theirs.index(mine[index]) for index in shared]


def _are_of_other_lists(one: DatedFile, other: DatedFile) -> bool:
    """Whether a column such as the site has no value in common between two files of patients."""

    def differs(mine: int, theirs: int) -> bool:
        table, cells = one.table, other.table.columns[theirs]
        is_a_place = has_few_values(table, mine) and 3 * len(table.columns[mine].distinct) <= table.height
        if not is_a_place or table.mostly(mine, read_date) or names.PERIOD & {key(table.names[mine])}:
            return False
        is_a_status = table.mostly(mine, STATUSES.meaning_of)
        return not is_a_status and not {*map(key, table.columns[mine].distinct)} & {*map(key, cells.distinct)}

    return any(map(differs, *_in_both(one, other, one.labels)))


def _have_the_same_figures(one: DatedFile, other: DatedFile, mine: Bools, theirs: Bools) -> bool:
    """Whether some rows of two tables agree in more figures than two different lists would by chance."""
    figures = _in_both(one, other, one.figures)
    own = Counter(_cells(one, figures[0], mine))
    return (
        own == Counter(_cells(other, figures[1], theirs))
        and len({cell for row in own for cell in row[1:]}) >= FEWEST_ALIKE
    )


def _overlap(one: DatedFile, other: DatedFile) -> tuple[Bools, Bools]:
    """Mark the rows of two files that may be about the same people: those of the same list and time."""
    first, second = one.rows.dates, other.rows.dates
    mine = (np.nanmin(second) <= first) & (first <= np.nanmax(second))
    theirs = (np.nanmin(first) <= second) & (second <= np.nanmax(first))
    if not (mine.any() and theirs.any()) or (not one.is_counted and _are_of_other_lists(one, other)):
        return np.zeros_like(mine), np.zeros_like(theirs)
    if one.is_counted:
        labels = _in_both(one, other, one.labels)
        own, others = _cells(one, labels[0], mine), _cells(other, labels[1], theirs)
        both = set(own) & set(others)
        if not both and _have_the_same_figures(one, other, mine, theirs):
            return mine, theirs  # under another label, such as the export's version
        mine[mine], theirs[theirs] = [row in both for row in own], [row in both for row in others]
    return mine, theirs


def _have_other_referrals(one: DatedFile, other: DatedFile) -> bool:
    """Whether no referral's id is in both files. Ids that start again from 1 in each file are in both."""
    ids = zip(*_in_both(one, other, one.table.named(names.ONLY_A_REFERRALS_ID)), strict=True)
    return any(not {*one.table.columns[i].distinct} & {*other.table.columns[j].distinct} for i, j in ids)


def _settled(earlier: DatedFile, later: DatedFile, options: ReadOptions) -> tuple[DatedFile, DatedFile]:
    """Two files, without the rows that would count anyone twice."""
    mine, theirs = _overlap(earlier, later)
    if not mine.any():
        return earlier, later
    dates, notes = earlier.rows.dates[mine], later.table.notes
    both = f"{earlier.name} and {later.name} both cover {' to '.join(dict.fromkeys(map(str, np.sort(dates)[[0, -1]])))}"
    if options.repeats == "add" or (options.repeats is None and _have_other_referrals(earlier, later)):
        notes.append(f"{both}. Their rows were added, as those of different people.")
        return earlier, later
    compared = _in_both(earlier, later, [*earlier.labels, *earlier.figures])
    are_alike = Counter(_cells(earlier, compared[0], mine)) == Counter(_cells(later, compared[1], theirs))
    if options.repeats is None and not (
        are_alike or (earlier.is_counted and _have_the_same_figures(earlier, later, mine, theirs))
    ):
        raise ask(
            "repeats",
            f"{both}, with different rows, so adding them might count people twice. If each file is a list of its "
            f"own, {setting('by', 'file')} plans each. Otherwise, which is right for those dates?",
            [
                choice(f"The later file, {later.name}", repeats="last"),
                choice(f"The earlier file, {earlier.name}", repeats="once"),
                choice("Both; they are of different people", repeats="add"),
            ],
        )
    if options.repeats == "last":
        notes.append(f"{both}. Those dates were counted once, from {later.name}.")
        return earlier.keep(~mine, REPEATED), later
    notes.append(f"{both}. Those dates were counted once, from {earlier.name}.")
    return earlier, later.keep(~theirs, REPEATED)


def _has_dates(file: DatedFile) -> bool:
    return not np.isnat(file.rows.dates).all()


def without_overlaps(files: Sequence[DatedFile], options: ReadOptions) -> list[DatedFile]:
    """Files in order of date, with each overlap settled. Of two that end together, the one given later is the later."""
    settled = sorted(filter(_has_dates, files), key=lambda file: np.nanmax(file.rows.dates))
    for later in range(len(settled)):
        for earlier in range(later):
            if _has_dates(settled[earlier]) and _has_dates(settled[later]):
                settled[earlier], settled[later] = _settled(settled[earlier], settled[later], options)
    return settled + [file for file in files if not _has_dates(file)]


def stacked(files: Sequence[DatedFile], source: str) -> DatedFile:
    """One table of several files' rows. A column that a file lacks is blank in its rows."""
    if len(files) == 1:
        return files[0]
    tables, last = [file.table for file in files], files[-1]
    if len({table.from_1904 for table in tables}) > 1:
        raise SlotwiseError(f"{source}: some workbooks count their dates from 1904, and some not. Save them as CSV.")
    keys = [column_keys(table) for table in tables]
    homes = {one: (table, i) for table, own in zip(tables, keys, strict=True) for i, one in enumerate(own)}
    order = list(dict.fromkeys([*(one for own in keys for one in own if one not in keys[-1]), *keys[-1]]))
    check_size(source, sum(table.height for table in tables), len(order))

    def column(one: tuple[str, int]) -> CellColumn:
        parts = zip(tables, keys, strict=True)
        return CellColumn.joined(
            [t.columns[own.index(one)] if one in own else CellColumn.of([""] * t.height) for t, own in parts]
        )

    base = 10 ** len(str(max(table.numbers.max(initial=9) for table in tables)))
    table = replace(
        last.table,
        source=source,
        names=[homes[one][0].names[homes[one][1]] for one in order],
        groups=[homes[one][0].groups[homes[one][1]] for one in order],
        columns=list(map(column, order)),
        numbers=np.concatenate([table.numbers + base * place for place, table in enumerate(tables, 1)]),
        spent=frozenset(order.index(keys[-1][index]) for index in last.table.spent),
        notes=list(dict.fromkeys(note for table in tables for note in table.notes)),
        faults={n + base * place: fault for place, t in enumerate(tables, 1) for n, fault in t.faults.items()},
        rows_read=sum(table.rows_read for table in tables),
        left_out=dict(sum((Counter(table.left_out) for table in tables), Counter[str]())),
        numbering=f" Rows are numbered by file, in order of date: {base + 7} is row 7 of {files[0].name}, and "
        f"{len(files) * base + 7} is row 7 of {last.name}.",
    )
    table.notes.append(f"{source}: {len(files)} files were read one under another.{table.numbering}")
    dates, seconds = (np.concatenate([getattr(file.rows, name) for file in files]) for name in ("dates", "seconds"))
    return DatedFile(last.name, Rows(table, dates, seconds, last.rows.date_order), order.index(keys[-1][last.date]))
