"""Published lists of codes, such as the NHS's for attendance, and how to tell that a column holds one."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from slotwise.reading.formats.text import key
from slotwise.reading.values.names import heading, words

MOST_UNDER_ITS_NAME, MOST_UNDER_ANOTHER = 0.6, 0.9  # of a column's cells must be codes; the rest are asked about
Role = Literal["status", "visit", "priority"]


def plain_code(cell: str) -> str:
    """A code without the leading zero that a spreadsheet may have dropped."""
    return re.sub(r"^0+(?=\d)", "", key(cell))


@dataclass(frozen=True)
class CodeList:
    """One field's codes. The reference on layouts describes each attribute."""

    role: Role
    names: Sequence[str]  # the current one first
    codes: Mapping[str, str]  # each with its meaning; priorities run from the most urgent
    short_names: Sequence[str] = ()  # which mean this field only `beside` two of some other columns
    beside: Sequence[str] = ()
    words: Sequence[str] = ()  # which may stand anywhere in another name for it
    commonest: str | None = None  # a code that every real column of them has, which local codes may lack

    def meaning_of(self, cell: str) -> str | None:
        """What a cell means; None if it is not one of the codes."""
        return next((meaning for code, meaning in self.codes.items() if plain_code(code) == plain_code(cell)), None)

    def may_be_called(self, name: str) -> bool:
        """Whether a column's name is any of those that it goes by."""
        return heading(name) in map(heading, [*self.names, *self.short_names]) or self._has_a_word(name)

    def _has_a_word(self, name: str) -> bool:
        return any(f" {words(word)} " in f" {words(name)} " for word in self.words)

    def is_in(self, name: str, sample: Sequence[str], header: Sequence[str]) -> bool:
        """Whether a column with this name and these cells, in a table with this `header`, holds the codes."""
        has_company = len({*map(heading, header)} & {*map(heading, self.beside)}) >= 2
        is_named = heading(name) in map(heading, [*self.names, *(self.short_names if has_company else ())])
        if not (is_named or self._has_a_word(name)):
            return False
        cells = Counter(map(plain_code, sample))
        coded = sum(cells[plain_code(code)] for code in self.codes)
        if not cells or coded < (MOST_UNDER_ITS_NAME if is_named else MOST_UNDER_ANOTHER) * cells.total():
            return False
        if self.commonest is None:
            return True
        return self.commonest in cells if is_named else cells.most_common(1)[0][0] == self.commonest
