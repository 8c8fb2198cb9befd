"""Numbers as people write them. The decimal mark is settled for a whole column."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from slotwise.common.arrays import Bools, Floats
from slotwise.common.asking import ask
from slotwise.common.questions import choice
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.values.marks import without_marks

# Blanks, spreadsheet errors and suppressed small counts: unknown, which is not zero.
MISSING = re.compile(r"|n/?a|n\.a\.|nan|null|none|missing|[-–—.*:?…]+|#[a-z/0]+[!?]?|<=? ?\d+|\[[a-z]\]", re.I)
# What statistical offices print for a withheld figure. Outside a column of numbers, these could be names.
WITHHELD = re.compile(
    r"[xfczus]|n\.? ?[pdy]\.?|\. \.|: ?[a-z]{1,3}|\[[a-z]+\]|≤ ?\d+|suppressed|not (?:available|published|applicable)",
    re.I,
)
GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
NUMBER = {
    mark: re.compile(rf"[+-]?(?:[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|\d+)(?:[{mark}]\d*)?(?:e[+-]?\d+)?", re.I)
    for mark, group in (".,", ",.")
}


def _bare(cell: str) -> str:
    return cell if cell.isdecimal() else unicodedata.normalize("NFKC", without_marks(cell))


def _value(text: str, mark: str) -> float:
    if not NUMBER[mark].fullmatch(text):
        return np.nan
    return float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))


@lru_cache(maxsize=20_000)
def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either a decimal point or a decimal comma."""
    text = _bare(cell)
    return any(np.isfinite(_value(text, mark)) for mark in NUMBER)


def is_missing_number(cell: str) -> bool:
    """Whether a cell is blank, an error or a mark for a withheld figure."""
    return bool(MISSING.fullmatch(cell) or WITHHELD.fullmatch(cell))


def read_numbers(
    cells: Iterable[str] | CellColumn, where: str, separator: str | None, decimal: str | None = None, whole: bool = True
) -> tuple[Floats, Bools]:
    """Read a column as numbers. Returns the values (NaN for none), and which cells are marked as missing."""
    column = CellColumn.of(cells)
    bare = column.rewritten(_bare)
    mark = {"point": ".", "comma": ","}.get(decimal or "") or _decimal_mark(bare.distinct, where, separator, whole)
    missing = column.where(is_missing_number)
    return np.where(missing, np.nan, bare.map(lambda text: _value(text, mark), float)), missing


def _decimal_mark(cells: list[str], where: str, separator: str | None, whole: bool) -> str:
    fits = {mark: sum(bool(form.fullmatch(cell)) for cell in cells) for mark, form in NUMBER.items()}
    if fits["."] != fits[","]:
        return max(fits, key=lambda mark: fits[mark])
    unsure = [match for cell in cells if (match := GROUPED.fullmatch(cell))]
    usual = "," if separator == ";" else "."
    if not unsure or not whole:
        return usual
    seen = unsure[0][1]
    if all(match[0].endswith("000") for match in unsure) and len(unsure) == fits["."]:
        if seen == usual or len(unsure) >= 5:
            return seen  # every count padded to three decimals
    elif seen != usual:
        return usual  # 1,200 in a comma-separated file, or 1.200 in one with semicolons
    decimal, other = ("point", "comma") if seen == "." else ("comma", "point")
    raise ask(
        "decimal",
        f"{where}: in '{unsure[0][0]}' the '{seen}' could mark thousands or decimals. Which does it mark?",
        [choice("Thousands", decimal=other), choice("Decimals", decimal=decimal)],
        favoured=not all(match[0].endswith("000") for match in unsure),  # a count is whole
    )
