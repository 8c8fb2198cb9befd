"""One column of dates from several: a year with a month, a quarter or a week, and perhaps a day."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slotwise.common.errors import SlotwiseError
from slotwise.reading.formats.column import CellColumn, groups_of
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.date_columns import first_month, holds_years
from slotwise.reading.values.dates import YearLabel, read_date, read_year
from slotwise.reading.values.period_labels import last_month_of_quarter, month_of, quarter_of, week_of, whole_number

FINANCIAL = re.compile(r"\b(?:financial|fiscal|fin|fy)\b")
YEAR_AND_WEEK = re.compile(r"((?:19|20)\d\d)[-/.]?(\d\d)")


def _month(cell: str) -> int | None:
    return month_of(cell) or whole_number(cell, 12)


def _week(cell: str) -> int | None:
    return week_of(cell) or whole_number(cell, 53)


def _quarter(cell: str) -> int | None:
    return quarter_of(cell) or whole_number(cell, 4)


def _part(table: InputTable, known: frozenset[str], word: str, test: Callable[[str], object]) -> int | None:
    """The column that its name and its cells both show to be this part of a date."""
    usable = [i for i in table.others() if not re.search(r"birth|\bage\b|wait", table.words(i))]
    wanted = {word} | (known & {"period"})
    found = table.named(known) + [i for i in usable if wanted & set(table.words(i).split())]
    return next((i for i in found if table.mostly(i, test)), None)


def _by_content(table: InputTable, test: Callable[[str], object]) -> int | None:
    return next((i for i in table.others() if table.mostly(i, test) and len(set(table.sample(i))) > 2), None)


def _first(*columns: int | None) -> int | None:
    return next((index for index in columns if index is not None), None)


def _are_weeks_of_the_month(table: InputTable, week: int, month: int) -> bool:
    weeks = table.columns[week]
    pairs = groups_of(weeks.codes, table.columns[month].codes).max() + 1
    return all((_week(cell) or 0) <= 6 for cell in weeks.distinct) and pairs > len(weeks.distinct) + 1


def with_week_labels(table: InputTable) -> InputTable:
    """The table with its year-and-week numbers rewritten as weeks.

    Under "week", 202505 and 2025-05 are the fifth week, not May.
    """
    columns = list(table.columns)
    for index in table.named(names.WEEK | {"yearweek"}):
        if table.mostly(index, YEAR_AND_WEEK.fullmatch):
            columns[index] = columns[index].rewritten(
                lambda cell: f"{match[1]}-W{match[2]}" if (match := YEAR_AND_WEEK.fullmatch(cell)) else cell
            )
    return replace(table, columns=columns)


def with_joined_dates(table: InputTable, options: ReadOptions) -> InputTable:
    """The table with a last column of whole dates, if it has their parts in separate columns."""
    year = _part(table, names.YEAR | names.FINANCIAL_YEAR, "year", read_year)
    day = _part(table, names.DAY, "day", lambda cell: whole_number(cell, 31))
    week = _part(table, names.WEEK, "week", _week)
    month = _first(_part(table, names.MONTH | {"period"}, "month", _month), _by_content(table, month_of))
    quarter = _part(table, names.QUARTER | {"period"}, "quarter", lambda c: _quarter(c) or last_month_of_quarter(c))
    if month is not None and quarter == month and table.mostly(month, lambda cell: whole_number(cell, 4), 1):
        raise SlotwiseError(
            f"{table.place(month)} could hold months or quarters. Name the column 'month' or 'quarter'."
        )
    if month is not None and week is not None and _are_weeks_of_the_month(table, week, month):
        week = None
    by_day = month is not None and day is not None
    part = month if by_day else _first(week, month, quarter)
    if part is None:
        return table
    if year is None:
        year = next((i for i in table.others(part) if not table.names[i] and holds_years(table.columns[i])), None)
    years = _year_in_title(table, part) if year is None else table.columns[year]
    parts = [years, table.columns[part], *([table.columns[day]] if by_day and day is not None else [])]
    read = _year_reader(table, year)
    if part == week:
        write = _week_writer(table, part, read)
    elif part == month:
        write = _month_writer(table, part, years, read, options)
    else:
        write = _quarter_writer(table, part, read, options)
    _, first, codes = np.unique(groups_of(*(p.codes for p in parts)), return_index=True, return_inverse=True)
    cells = [[column[row] for column in parts] for row in first]
    joined = CellColumn.of(write(*row) or " ".join(filter(None, row)) for row in cells).take(codes)
    used = [index for index in (year, part, day if by_day else None) if index is not None]
    return replace(
        table,
        names=[*table.names, " + ".join(map(table.label, used)) + (" + title" if year is None else "")],
        groups=[*table.groups, ""],
        columns=[*table.columns, joined],
        spent=frozenset(index for index in (*used, week, month, quarter) if index is not None),
    )


def _year_in_title(table: InputTable, part: int) -> CellColumn:
    found = set(re.findall(r"(?<![\d/-])(?:19|20)\d\d(?:[-/]\d\d(?:\d\d)?)?(?![\d/-])", table.title))
    if len(found) != 1 or not read_year(year := found.pop()):
        raise SlotwiseError(
            f"{table.place(part)}: periods such as '{table.sample(part)[0]}' have no year. Add a column 'year', or "
            "write them like 2027-01."
        )
    table.notes.append(f"{table.source}: the year, {year}, was taken from the title.")
    return CellColumn.of([year] * table.height)


ReadYear = Callable[[str], YearLabel | None]
Writer = Callable[..., str | None]


def _year_reader(table: InputTable, index: int | None) -> ReadYear:
    if index is None or not FINANCIAL.search(table.words(index)):
        return read_year
    if table.mostly(index, str.isdecimal):
        table.notes.append(f"{table.place(index)}: each financial year was taken to be named by the year it ends in.")
    return lambda cell: YearLabel(year.first - 1, True) if (year := read_year(cell)) and not year.financial else year


def _week_writer(table: InputTable, index: int, read: ReadYear) -> Writer:
    def write(year_cell: str, cell: str) -> str | None:
        year, week = read(year_cell), _week(cell)
        if year and year.financial:
            raise SlotwiseError(
                f"{table.place(index)}: the weeks of a financial year cannot be dated. Give each week's first day."
            )
        return f"{year.first}-W{week:02}" if year and week else None

    return write


def _quarter_writer(table: InputTable, index: int, read: ReadYear, options: ReadOptions) -> Writer:
    def write(year_cell: str, cell: str) -> str | None:
        year, quarter, last = read(year_cell), _quarter(cell), last_month_of_quarter(cell)
        if year and quarter:
            return f"Q{quarter} {year.first}" + (f"/{year.first + 1}" if year.financial else "")
        if not (year and last):
            return None
        later = year.financial and last < first_month(options.year_start, table.place(index), year_cell)
        return f"{cell} {year.first + later}"

    return write


def _month_writer(table: InputTable, index: int, years: CellColumn, read: ReadYear, options: ReadOptions) -> Writer:
    # A financial year's "period 1" is its first month, whichever that is.
    counted_from_start = bool(re.search(rf"period|{FINANCIAL.pattern}", table.words(index)))
    shown = None if options.year_start else _start_shown(years, table.columns[index])

    def write(year_cell: str, cell: str, day_cell: str | None = None) -> str | None:
        year, month, day = read(year_cell), _month(cell), whole_number(day_cell or "1", 31)
        if not (year and month and day) or day_cell == "":
            return None
        later = 0
        if year.financial:
            start = shown or first_month(options.year_start, table.place(index), year_cell)
            month = (month + start - 2) % 12 + 1 if counted_from_start and cell.isdecimal() else month
            later = month < start
        text = f"{year.first + later}-{month:02}" + (f"-{day:02}" if day_cell else "")
        return text if day_cell is None or read_date(text) else None

    return write


def _start_shown(years: CellColumn, months: CellColumn) -> int | None:
    """The month in which the year changes, if the rows run month by month and so show it."""
    pairs = list(
        dict.fromkeys((year, number) for year, cell in zip(years, months, strict=True) if (number := _month(cell)))
    )
    steps = list(zip(pairs, pairs[1:], strict=False))
    if not steps or any(after[1] != before[1] % 12 + 1 for before, after in steps):
        return None
    starts = {after[1] for before, after in steps if before[0] != after[0]} or {pairs[0][1] if len(pairs) == 12 else 1}
    return starts.pop() if len(starts) == 1 and starts != {1} else None  # from January is merely sorted
