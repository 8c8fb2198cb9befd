"""What a file's name says of it, where its own columns do not: what it counts, and for which period."""

import re
from dataclasses import replace

from slotwise.reading.formats.column import CellColumn
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.dates import read_date
from slotwise.reading.values.names import NOT_FIRST_VISITS, ColumnMeasure, measure_of, words


def stem_of(file_name: str) -> str:
    """A file's name without its folder or its endings."""
    return file_name.rpartition("/")[2].partition(".")[0]


def subject_of(file_name: str, table: InputTable) -> ColumnMeasure | None:
    """What a file counts, going by its name or else by its title. Follow-ups are none of the facts."""
    for text in (stem_of(file_name).replace("-", " "), *table.title.splitlines()):
        said = measure_of(re.sub(r"(?i)times", "", text))  # "waiting times" is the topic, and no statistic
        if said not in (None, ColumnMeasure.STATISTIC):
            return None if NOT_FIRST_VISITS.search(words(text)) else said
    return None


def with_first_column(table: InputTable, name: str, cell: str) -> InputTable:
    """The table with a first column that has one value in every row."""
    return replace(
        table,
        names=[name, *table.names],
        groups=["", *table.groups],
        columns=[CellColumn.of([cell] * table.height), *table.columns],
        spent=frozenset(index + 1 for index in table.spent),
    )


def dated_by_its_name(table: InputTable, file_name: str) -> InputTable | None:
    """A table of counts that has no dates, with the month or quarter in its file's name; None if that has none."""
    parts = re.findall(r"[^\W_]+", stem_of(file_name))
    labels = ("-".join(parts[start : start + size]) for size in (2, 1) for start in range(len(parts)))
    dates = ((label, read_date(label)) for label in labels if re.search(r"(?:19|20)\d\d", label))
    found = next(((date.unit, label) for label, date in dates if date and date.unit in ("month", "quarter")), None)
    if found is None or not any(map(measure_of, table.names)):
        return None
    table.notes.append("Files without dates were dated by their names.")
    return with_first_column(table, *found)
