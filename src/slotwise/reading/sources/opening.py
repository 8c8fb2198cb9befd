"""Opening an export, whether it is one file or many, as one table with its periods down one column."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from slotwise.common.errors import SlotwiseError
from slotwise.common.reuse import Step
from slotwise.reading.meanings.dated import reshaped
from slotwise.reading.sources.files import find_files, paths_in
from slotwise.reading.sources.join_sides import UnlikeFiles
from slotwise.reading.sources.layout import built_in_layouts, matching
from slotwise.reading.sources.layout_checks import refuse_unused_layouts, values_lacking
from slotwise.reading.sources.narrowing import Narrowing, RowsWanted
from slotwise.reading.sources.published import in_plain_form
from slotwise.reading.sources.several import read_one, read_together
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable


@dataclass(frozen=True)
class _Opened:
    table: InputTable
    narrowed_to: RowsWanted | None  # None if it has every row of its file, as written


OPENING = Step[list[_Opened]](most_kept=4, is_of_a_whole_file=True)


def open_table(source: Any, options: ReadOptions, by: Sequence[str] = ()) -> InputTable:
    """Read an export of referrals or of people waiting. `by` has any columns that it will be split by."""
    paths, wanted = paths_in(source), RowsWanted(options.where, tuple(by))
    identity = [id(one) if hasattr(one, "columns") else str(one) for one in paths]
    # These settings only choose among the rows and columns, so a table that was opened without them can be reused.
    how = replace(options, where=(), seen_column=None, removed_column=None, waiting_column=None)
    earlier = OPENING.reused(
        list, identity, repr(how), of=None if all(isinstance(one, str) for one in identity) else source
    )
    opened = next((one for one in earlier if one.narrowed_to is None or one.narrowed_to.includes(wanted)), None)
    if opened is None:
        opened = _open(source, options, wanted)
        earlier[:] = [*earlier[:1], opened]  # the first is the widest, and serves each of its lists
    table = opened.table.copy()
    return table if opened.narrowed_to else reshaped(table, options)


def _open(source: Any, options: ReadOptions, wanted: RowsWanted) -> _Opened:
    files = find_files(source, opens_archives=options.sheet is None)
    layouts, narrowing = (*files.layouts, *built_in_layouts()), Narrowing(wanted)
    if len(files.tables) > 1:
        try:
            table = read_together(files, options, layouts, narrowing)
        except SlotwiseError as error:
            is_about_sheets = any(question.setting == "sheet" for question in error.questions)
            if not (files.are_one_archive and (is_about_sheets or isinstance(error, UnlikeFiles))):
                raise
            return _Opened(read_one(paths_in(source)[0], options, layouts), None)  # one is chosen, as a sheet is
    else:
        table = read_one(files.tables[0], options, layouts)
        refuse_unused_layouts(files, [table.names], [values_lacking(files, table)])
        if (published := next(matching(layouts, table.names), None)) is None:
            return _Opened(table, None)
        table = in_plain_form(table, *published, options, narrowing)
    return _Opened(replace(table, filtered_by=narrowing.applied_rules(table.source)), wanted)
