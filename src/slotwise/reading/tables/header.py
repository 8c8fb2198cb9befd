"""Finding the header among a sheet's first rows."""

from collections import Counter
from dataclasses import dataclass

from slotwise.reading.formats.sheet import Sheet
from slotwise.reading.formats.text import Knows
from slotwise.reading.values.bands import read_band
from slotwise.reading.values.dates import read_date, read_year
from slotwise.reading.values.numbers import is_missing_number, is_number
from slotwise.reading.values.period_labels import period_cells

SEARCH_ROWS = 100
ROWS_UNDER_PERIODS = 10


@dataclass(frozen=True)
class Header:
    """A sheet's column names, with any headings and title above them."""

    names: list[str]  # blank if there is no header
    groups: list[str]  # the heading above each name
    body: int  # the sheet's first row below it
    title: str = ""  # all that stands above it
    stranded: tuple[int, ...] = ()  # rows above it that look like data


def find_header(sheet: Sheet, knows: Knows) -> Header | None:
    """Find the row of column names among a sheet's first rows; None if the sheet is empty."""
    if sheet.header is not None:
        *above, names = sheet.header
        return Header(names, _groups(above[-1] if above else [], len(names)), 0) if names else None
    rows = sheet.top(4 * SEARCH_ROWS)
    at = _periods_row(rows)
    across = at is not None
    if at is None:
        at = _names_row(rows, knows)
        if at is None:
            return None
        at = _bands_row(rows, at)
        if (body := _headless_body(rows, at, knows)) is not None:
            return Header([""] * len(sheet.columns), [""] * len(sheet.columns), body, _title(rows[:body]))
    names = rows[at] if sheet.widths is None else rows[at][: sheet.widths[at]]
    groups = _groups(rows[at - 1] if at else [], len(names))
    if across:
        # The labels' own names may stand one row higher, beside the years.
        names = [name or (rows[at - 1][i] if at and _filled(rows[at - 1]) > 1 else "") for i, name in enumerate(names)]
    stranded = tuple(i for i in range(at) if _is_dated(rows[i]) and _filled(rows[i]) >= max(3, _filled(names)))
    return Header(names, groups, at + 1, _title(rows[:at]), stranded)


def _title(rows: list[list[str]]) -> str:
    return "\n".join(" ".join(filter(None, row)) for row in rows if any(row))


def _filled(row: list[str]) -> int:
    return len(row) - row.count("")


def _is_dated(row: list[str]) -> bool:
    return any(map(read_date, row))


def _names_row(rows: list[list[str]], knows: Knows) -> int | None:
    top = [i for i, row in enumerate(rows[:SEARCH_ROWS]) if any(row)]
    sizes = Counter(size for row in rows if (size := _filled(row)))
    width = max(sizes, key=lambda size: (sizes[size], size), default=0)

    def fitness(i: int) -> tuple[bool, bool, int, bool, int]:
        row = rows[i]
        wordy = not any(map(is_number, row))
        return not _is_dated(row), _filled(row) >= 0.6 * width, sum(map(knows, row)), wordy, _filled(row)

    undated = [i for i in top if not _is_dated(rows[i])]
    return max(undated or top, key=fitness, default=None)


def _bands_row(rows: list[list[str]], at: int) -> int:
    """The row that names the columns, where bands of time waited stand under a heading or under wider bands."""
    for below in range(at + 1, min(at + 3, len(rows))):
        if _is_dated([cell for cell in rows[below] if not read_band(cell, 1)]) or any(map(is_number, rows[below])):
            break
        if sum(bool(read_band(cell, 1)) for cell in rows[below]) > 1:
            at = below
    return at


def _headless_body(rows: list[list[str]], at: int, knows: Knows) -> int | None:
    """The first row of data, if the table turns out to have no header.

    Without a header, the row chosen for it is the first of the data, or some footnote below them.
    """
    dated = [i for i in range(at + 1) if _is_dated(rows[i])]
    if at in dated:
        return dated[0]
    has_bands = sum(bool(read_band(cell, 1)) for cell in rows[at]) > 1
    if dated and not has_bands and not any(map(knows, rows[at])) and not any(map(_is_dated, rows[at + 1 : at + 4])):
        return dated[0]
    return None


def _periods_row(rows: list[list[str]]) -> int | None:
    """The last row of a header that has periods across its columns, and counts under them."""
    filled = [i for i, row in enumerate(rows) if any(row)]
    for place, at in enumerate(filled[:SEARCH_ROWS]):
        below = filled[place + 1 : place + 2 + ROWS_UNDER_PERIODS]
        if not below or max(sum(map(is_number, rows[i])) for i in (at, *below)) < 2:
            continue
        cells = zip(*(rows[i] for i in below), strict=True)
        counts = [i for i, under in enumerate(cells) if any(is_number(one) or is_missing_number(one) for one in under)]
        periods = period_cells(rows[at], counts)
        numbers = [i for i, cell in enumerate(rows[at]) if is_number(cell) and not read_year(cell)]
        if set(numbers) - set(periods):
            return None  # the data have begun
        if periods and _holds_counts([rows[i] for i in below], periods):
            return at
        under = [rows[below[0]][i] for i in periods]
        if periods and all(under) and _holds_counts([rows[i] for i in below[1:]], periods):
            years_over_months = all(read_year(rows[at][i]) for i in periods) and period_cells(rows[below[0]])
            if len(set(under)) == 1 or len(set(rows[below[0]][periods[0] :])) < len(periods) or years_over_months:
                return below[0]
    return None


def _holds_counts(rows: list[list[str]], columns: list[int]) -> bool:
    cells = [[row[i] for i in columns if not is_missing_number(row[i])] for row in rows]
    # A row may give only the unit, once.
    first = next((row for row in cells if len(row) > 1 or any(map(is_number, row))), [])
    return bool(first) and 2 * sum(map(is_number, first)) > len(first)


def _groups(row: list[str], width: int) -> list[str]:
    groups = (row + [""] * width)[:width]
    for i in range(1, width):
        groups[i] = groups[i] or groups[i - 1]  # a merged cell holds its text in its first column
    return groups
