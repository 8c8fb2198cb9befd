"""Reading several files one at a time, and deciding which are to be stacked and which joined."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.formats.line_filter import ColumnTests, LineFilter
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.columns import known_names
from slotwise.reading.meanings.dated import reshaped
from slotwise.reading.meanings.long_tables import has_kinds
from slotwise.reading.meanings.measures import REMARK
from slotwise.reading.meanings.outcomes import band_columns
from slotwise.reading.sources.dated_files import GENERAL_COUNT, DatedFile
from slotwise.reading.sources.file_names import dated_by_its_name, stem_of, subject_of, with_first_column
from slotwise.reading.sources.files import Files, name_of_file
from slotwise.reading.sources.join_sides import UnlikeFiles
from slotwise.reading.sources.joining import joined
from slotwise.reading.sources.layout import PublisherLayout, matching
from slotwise.reading.sources.layout_checks import refuse_unused_layouts, values_lacking
from slotwise.reading.sources.narrowing import Narrowing, RowsWanted
from slotwise.reading.sources.published import in_plain_form
from slotwise.reading.sources.stacking import column_keys, stacked, without_overlaps
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.repeats import is_flag
from slotwise.reading.tables.table import InputTable, has_dates, read_table
from slotwise.reading.values.names import NOT_A_FACT, heading, measure_of, words

FILE = "file"  # a column that can be filtered or split by, with each row's file


def _line_tests(layouts: Sequence[PublisherLayout], wanted: RowsWanted, header: Sequence[str]) -> ColumnTests:
    """The filter as tests on a publisher's columns. Any other file may need all its lines, to be understood."""
    if not wanted.rules or (published := next(matching(layouts, header), None)) is None:
        return {}
    layout, place = published[1], {key(name): index for index, name in enumerate(header)}
    of_kinds = [*layout.totals, *(name for one in layout.figures.values() for name in one.rows)]
    filtered = {name: {*map(key, wanted.values_in(name))} for name in wanted.columns if key(name) != key(layout.period)}
    allowed = {place[key(name)]: set[str]() for name in of_kinds}
    allowed |= {place[key(name)]: values for name, values in filtered.items() if key(name) in place}
    return {index: partial(_is_allowed, values) for index, values in allowed.items()}


def _is_allowed(values: set[str], cell: str) -> bool:
    return not values or key(cell) in values


def read_one(file: Any, options: ReadOptions, layouts: Sequence[PublisherLayout]) -> InputTable:
    """Read the table in one file, ready to recognise the layouts' columns and codes."""
    usual, published = known_names(options), {key(name) for one in layouts for t in one.tables for name in t.columns}
    table = read_table(
        file,
        lambda name: usual(name) or key(name) in published,
        options.sheet,
        options.encoding,
        LineFilter(partial(_line_tests, layouts, RowsWanted(options.where))),
    )
    return replace(table, code_lists=tuple(codes for layout in layouts for codes in layout.code_lists))


def _with_its_name(table: InputTable, name: str, wanted: RowsWanted) -> InputTable:
    """The table with a first column that has its file's name, if the run asks for one."""
    if FILE not in map(key, wanted.columns) or table.called(FILE):
        return table
    return with_first_column(table, FILE, name)


def _narrowed(
    table: InputTable, name: str, options: ReadOptions, layouts: Sequence[PublisherLayout], narrowing: Narrowing
) -> DatedFile | None:
    """One file among several, with only the rows wanted; None if it has no dates."""
    if published := next(matching(layouts, table.names), None):
        table = in_plain_form(_with_its_name(table, name, narrowing.wanted), *published, options, narrowing)
        return DatedFile.of(name, table, replace(options, date_column=table.names[0]))
    if not has_dates(table := reshaped(table, options)) and table.height:
        if (named := dated_by_its_name(table, name)) is None:
            return None
        table = named
    file = DatedFile.of(name, _with_its_name(table, name, narrowing.wanted), options)
    # A rule on what the rows count must wait, since the other kinds of row are needed too.
    filtered = [index for column in narrowing.wanted.columns for index in file.table.called(column)]
    file = file.keep(
        narrowing.rows_in(file.table, [i for i in filtered if not has_kinds(file.table, i)]), "by the filter"
    )
    return replace(file, rows=replace(file.rows, table=file.table.apart_from_its_file()))


def _kind_of(file: DatedFile) -> tuple[object, ...]:
    """What files must share to be stacked: their columns, and what they count if only their names say so.

    Bands may differ, as a publisher adds longer ones over the years, and so may columns of remarks.
    """
    table, bands = file.table, band_columns(file.table)
    says_nothing = all(heading(table.names[i]) in GENERAL_COUNT or i in bands for i in file.figures)
    is_named_by_its_file = file.is_counted and says_nothing and not any(has_kinds(table, i) for i in file.labels)
    optional = [*bands, *(i for i in table.others() if REMARK.search(table.words(i)) or is_flag(table, i))]
    columns = frozenset(one for i, one in enumerate(column_keys(table)) if i not in optional and one[0])
    is_something_else = NOT_A_FACT.search(words(stem_of(file.name).replace("-", " ")))
    subject = subject_of(file.name, table) or (is_something_else and is_something_else[0])
    return columns, subject if is_named_by_its_file else None


def _measures(file: DatedFile) -> set[object]:
    named = {measure_of(file.table.names[i]) for i in file.figures} - {None}
    return {*named} or {subject_of(file.name, file.table)}


def read_together(
    files: Files, options: ReadOptions, layouts: Sequence[PublisherLayout], narrowing: Narrowing
) -> InputTable:
    """Stack the files that are alike, and join the results."""
    groups: dict[object, list[DatedFile]] = {}
    names, undated, headers, unmatched = _names(files), [], [], []
    for name, file in zip(names, files.tables, strict=True):
        table = read_one(file, options, layouts)
        headers.append(table.names)
        unmatched.append(values_lacking(files, table))
        if (dated := _narrowed(table, name, options, layouts, narrowing)) is None:
            undated.append(name)
        elif dated.table.height or dated.table.left_out.get("by the filter") or not groups:
            groups.setdefault(_kind_of(dated), []).append(dated)
        del table  # before the next is read, as each may be large
    refuse_unused_layouts(files, headers, unmatched)
    narrowing.applied_rules(files.name)
    alike = [own for group in groups.values() if (own := [file for file in group if file.table.height])]
    emptied = [group[0].name for group in groups.values() if not any(file.table.height for file in group)]
    if alike and emptied and all(group[0].is_counted for group in alike) and not _count_the_same(list(groups.values())):
        rules = narrowing.wanted.rules
        cause = f"passes the filter {listing(rules)}. Check how it names that list" if rules else "has data. Check it"
        raise UnlikeFiles(f"{files.name} cannot be joined: no row of {listing(emptied, 4)} {cause}, or leave it out.")
    alike = alike or list(groups.values())[:1]
    can_be_joined = all(group[0].is_counted for group in alike) and not _count_the_same(alike)
    if not alike or (len(alike) > 1 and not can_be_joined) or (undated and files.were_listed):
        raise _cannot_combine(files, alike, undated)
    parts = [stacked(without_overlaps(group, options), files.name) for group in alike]
    table = parts[0].table if len(parts) == 1 else joined(parts, files.name, options)
    if undated:
        table.notes.append(f"Not read, as they have no dates: {listing(undated, 8)}.")
    return replace(table, source=files.name)


def _names(files: Files) -> list[str]:
    """A short name for each file. If two share one, their folders or else their places tell them apart."""
    found = list(map(name_of_file, files.tables))
    folders = [
        Path(str(getattr(one, "member", one))).parent.name if name != "DataFrame" else ""
        for one, name in zip(files.tables, found, strict=True)
    ]
    found = [
        f"{folder}/{name}" if folder and found.count(name) > 1 else name
        for folder, name in zip(folders, found, strict=True)
    ]
    return [name if found.count(name) == 1 else f"{name} ({place})" for place, name in enumerate(found, 1)]


def _count_the_same(alike: Sequence[Sequence[DatedFile]]) -> bool:
    """Whether files with different columns have the very same measures, so that they are not parts of one table."""
    measures = [frozenset(_measures(group[0])) for group in alike]
    return any(measures.count(one) > 1 and one != {None} for one in measures)


def _cannot_combine(files: Files, alike: Sequence[Sequence[DatedFile]], undated: Sequence[str]) -> SlotwiseError:
    if undated:
        cause = f"{listing(undated, 4)} {'has' if len(undated) == 1 else 'have'} no column of dates"
    else:
        everywhere = set.intersection(*(set(one[0].table.names) for one in alike))
        own = {
            one[0].name: [name for name in one[0].table.names if name and name not in everywhere] for one in alike[:3]
        }
        each = "; ".join(f"{name} has {listing(columns, 8, True)}" for name, columns in own.items() if columns)
        cause = f"their columns differ. {each}"
    return UnlikeFiles(
        f"{files.name} cannot be read together: {cause}. Files are stacked if they have the same columns, and joined "
        f"if each counts something different by period. Give only those, and any separate list as {setting('backlog')}."
    )
