"""Checking a user's own layouts against the files, since a slip in one would be read as nobody."""

from collections.abc import Sequence

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.reading.meanings.dated import cells_matching
from slotwise.reading.sources.files import Files
from slotwise.reading.sources.layout import matching
from slotwise.reading.tables.table import InputTable


def values_lacking(files: Files, table: InputTable) -> dict[tuple[str, str], bool]:
    """Each column and value that a user's layout for this table names, and whether the table lacks it."""
    layouts = [layout for _, layout in matching(files.layouts, table.names)][:1]
    rules = [own for layout in layouts for own in (layout.totals, *(one.rows for one in layout.figures.values()))]
    named = ((column, value) for own in rules for column, values in own.items() for value in values)
    return {
        (column, value): not cells_matching(table.columns[table.called(column)[0]], value) for column, value in named
    }


def refuse_unused_layouts(
    files: Files, headers: Sequence[Sequence[str]], unmatched: Sequence[dict[tuple[str, str], bool]]
) -> None:
    """Refuse a user's layout that fits no file, or names a value that none has, which would be read as nobody."""
    for column, value in dict.fromkeys(named for own in unmatched for named in own):
        if all(own.get((column, value), True) for own in unmatched):
            raise SlotwiseError(
                f"The layout names '{value}' in the column '{column}', but {files.name} has no such row."
            )
    for layout in files.layouts:
        if not any(layout.applies_to(header) for header in headers):
            needed = listing(layout.tables[0].columns if layout.tables else layout.code_lists[0].names, 20, True)
            raise SlotwiseError(
                f"The layout '{layout.name}' fits none of the files. It needs the columns {needed}, and {files.name} "
                f"has {listing(headers[0], 20, True)}."
            )
