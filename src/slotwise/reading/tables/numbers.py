"""Numbers as people write them. The decimal mark is settled for a whole column."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from slotwise.common.arrays import Bools, Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting

# Blanks, spreadsheet errors and suppressed small counts: unknown, which is not zero.
MISSING = re.compile(r"|n/?a|n\.a\.|nan|null|none|missing|[-–—.*:?]+|#[a-z/0]+[!?]?|<=? ?\d+|\[[a-z]\]", re.I)
GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
NUMBER = {
    mark: re.compile(rf"[+-]?(?:[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|\d+)(?:[{mark}]\d*)?(?:e[+-]?\d+)?", re.I)
    for mark, group in (".,", ",.")
}


def _value(cell: str, mark: str) -> float:
    text = unicodedata.normalize("NFKC", cell)
    if not NUMBER[mark].fullmatch(text):
        return np.nan
    return float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))


def is_number(cell: str) -> bool:
    return any(np.isfinite(_value(cell, mark)) for mark in NUMBER)


def read_numbers(
    cells: Sequence[str], where: str, separator: str | None, decimal: str | None = None, whole: bool = True
) -> tuple[Floats, Bools]:
    """The values (NaN for none), and which cells are marked as missing."""
    distinct = {cell: i for i, cell in enumerate(dict.fromkeys(cells))}
    mark = {"point": ".", "comma": ","}.get(decimal or "") or _decimal_mark(list(distinct), where, separator, whole)
    index = np.array([distinct[cell] for cell in cells], dtype=int)
    values = np.array([_value(cell, mark) for cell in distinct], dtype=float)
    return values[index], np.array([bool(MISSING.fullmatch(cell)) for cell in distinct], dtype=bool)[index]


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
    raise SlotwiseError(
        f"{where}: in '{unsure[0][0]}' the '{seen}' could mark thousands or decimals. "
        f"Say which mark is the decimal one: {setting('decimal', 'point')} or {setting('decimal', 'comma')}."
    )
