"""Parts of a period's label (a month, a quarter or a week without its year), and rows that are made of labels."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import Enum, auto

import numpy as np

from slotwise.reading.formats.column import CellColumn
from slotwise.reading.values.date_columns import holds_years
from slotwise.reading.values.dates import QUARTER, WEEK, plain_label, read_date, read_year
from slotwise.reading.values.months import month_number
from slotwise.reading.values.names import USUAL, heading

WORD_AND_PERIOD = [
    re.compile(r"(?P<word>[^\W\d_]+(?=[ _])|X)[ _]?(?P<period>.+)"),
    re.compile(r"(?P<period>.+\d)[ _](?P<word>[^\W\d_]+)"),
]


def whole_number(cell: str, most: int) -> int | None:
    """A cell as a whole number from 1 to `most`; None if it is not one."""
    match = re.fullmatch(r"(\d\d?)(?:\.0|日)?", plain_label(cell))
    return int(match[1]) if match and 1 <= int(match[1]) <= most else None


def month_of(cell: str) -> int | None:
    """The month's number in a label such as "Apr", "04 - April", "M04" or "4月"; None for a bare number."""
    text = plain_label(cell)
    if numbered := re.fullmatch(r"m(\d\d)|(\d\d?)[月월]", text):
        return whole_number(numbered[1] or numbered[2], 12)
    return month_number(re.sub(r"^\d\d?(?: - |[.:] ?)", "", text))


def quarter_of(cell: str) -> int | None:
    """The quarter's number in a label such as "Q2"; None if it is not one."""
    match = re.fullmatch(QUARTER, plain_label(cell))
    return int(match["n"] or match["before"]) if match else None


def last_month_of_quarter(cell: str) -> int | None:
    """The number of the last month in a quarter's label such as "Apr-Jun"; None if it is not one."""
    found = read_date(f"{plain_label(cell)} 2000")
    return (found.dmy.month + 1) % 12 + 1 if found and found.dmy and found.unit == "quarter" else None


def week_of(cell: str) -> int | None:
    """The week's number in a label such as "Week 12"; None if it is not one."""
    match = re.fullmatch(WEEK, plain_label(cell))
    return int(match["n"]) if match else None


class Label(Enum):
    """The kinds of period that a cell can name."""

    DATE = auto()  # with its year
    NUMBER = auto()  # a date written as a bare number
    YEAR = auto()
    MONTH = auto()
    QUARTER = auto()
    WEEK = auto()


def label_kind(cell: str) -> Label | None:
    """The kind of period that a cell names, if any."""
    if found := read_date(cell):
        return Label.NUMBER if found.from_number else Label.DATE
    if read_year(cell):
        return Label.YEAR
    if month_of(cell):
        return Label.MONTH
    if week_of(cell):
        return Label.WEEK
    # T1 to T4 are triage classes more often than trimestres.
    return Label.QUARTER if last_month_of_quarter(cell) and not re.fullmatch(r"[TtKk] ?\d", cell) else None


def split_label(name: str) -> tuple[str, str]:
    """The word and the period of "referrals_2025_01", "Jan 2025 referrals" or R's "X2025.01"; else no word."""
    for form in WORD_AND_PERIOD if not read_date(name) else ():
        match = form.fullmatch(name)
        label = re.sub(r"(?<=\d)[._](?=\d)", "-", match["period"]) if match else ""
        if match and (found := read_date(label)) and not found.from_number:
            return match["word"], label
    return "", name


def period_cells(row: Sequence[str], among: Iterable[int] | None = None) -> list[int]:
    """The columns in which a row holds a series of periods, such as months. Totals for longer periods are left out."""
    places = [i for i in (range(len(row)) if among is None else among) if row[i] and heading(row[i]) not in USUAL]
    kinds = {i: kind for i in places if len(places) > 1 and (kind := label_kind(row[i]))}
    if len(kinds) < 2:
        return []
    if holds_years(CellColumn.of(row[i] for i in kinds)):
        years = {i: year.first for i in kinds if (year := read_year(row[i]))}
        steps = set(np.diff(list(dict.fromkeys(years.values()))).tolist())
        return list(years) if len(years) == len(kinds) and steps in ({1}, {-1}) else []
    sorts = {i: (kind, found.unit if (found := read_date(row[i])) else "") for i, kind in kinds.items()}
    usual = Counter(sorts.values()).most_common(1)[0][0]
    cells = [i for i, sort in sorts.items() if sort == usual]
    if usual[0] is Label.YEAR or len({row[i] for i in cells}) < 2:
        return []
    return cells if usual[0] is not Label.NUMBER or _evenly_spaced([row[i] for i in cells]) else []


def _evenly_spaced(cells: list[str]) -> bool:
    """Whether cells are dates that step by a day, a week, a month or a quarter, which counts would not."""
    days = np.array([found.dmy for cell in cells if (found := read_date(cell))], dtype="M8[D]")
    steps = set(np.abs(np.diff(days)).astype(int).tolist())
    return len(days) >= 3 and (steps in ({1}, {7}) or steps <= set(range(28, 32)) or steps <= set(range(89, 93)))
