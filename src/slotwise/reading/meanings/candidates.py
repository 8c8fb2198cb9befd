"""The columns of a table of counts that could hold each fact, and how strongly their names say so."""

import itertools
import re
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from slotwise.reading.meanings.accounts import Accounts, Parts
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.bands import read_band
from slotwise.reading.values.names import ColumnMeasure, measure_of
from slotwise.reading.values.numbers import is_number
from slotwise.reading.values.priorities import is_priority_word

MOST_PARTS_COMBINED, MOST_UNNAMED = 4, 8
FRACTION = re.compile(r"^-|[.,](?:[1-9]\d?|0[1-9]|\d{4,})$")
# "Non-admitted" is no part of "admitted", and "first contacts" may be wanted rather than "all contacts".
NO_MERE_PART = frozenset({"non", "not", "other", "un", "first", "new"})
SAYS_WHOLE = frozenset({"total", "all", "overall"})


class Naming(IntEnum):
    """How strongly the names of some columns say that they hold a fact."""

    OTHERWISE = -1  # "review" is not those seen, so it is at most offered, and only if the figures say that it is
    NOT_AT_ALL = 0  # "figure 3"
    HINTED = 1  # "closed" may be those seen
    PLAINLY = 2  # "seen"


@dataclass(frozen=True)
class Candidate:
    """Columns whose sum could be one fact."""

    parts: Parts
    naming: Naming


def named_for(table: InputTable, measure: ColumnMeasure, free: list[int]) -> list[int]:
    """The columns whose names say that they count those seen, removed or waiting. A total stands for its parts."""
    found = [i for i in free if measure_of(table.name_in_full(i)) is measure and table.holds_numbers(i)]
    found = [i for i in found if not names.ROLLING.search(table.words(i))]
    unbanded = [i for i in found if not read_band(table.names[i])]
    found = unbanded or (found if measure is ColumnMeasure.SEEN and len(found) > 1 else [])
    if any(names.NOT_FIRST_VISITS.search(table.words(i)) for i in found):  # then a total includes them
        found = [i for i in found if not re.search(rf"{names.NOT_FIRST_VISITS.pattern}|total|\ball\b", table.words(i))]
    for worse in (names.RUNNING, names.OPENING, names.OF_WHICH, names.INTENDED):
        found = [i for i in found if not worse.search(table.words(i))] or found
    if len(found) < 3:
        return found
    values = np.array([table.columns[i].map(_plain_number, float) for i in found])
    is_total = np.isclose(2 * values, values.sum(axis=0), rtol=0.01) | np.isnan(values.sum(axis=0))
    totals = [i for i, own in zip(found, is_total, strict=True) if own.all()]
    return totals if len(totals) == 1 else found


def _plain_number(cell: str) -> float:
    return float(cell) if cell.replace(".", "", 1).isdecimal() else np.nan


def unnamed_counts(table: InputTable, free: list[int]) -> list[int]:
    """The columns that count something, under a name that does not say what."""

    def could_count(index: int) -> bool:
        name = table.name_in_full(index)
        if not name or measure_of(name) or read_band(table.names[index], 1) or is_priority_word(name):
            return False
        says_otherwise = (names.NOT_A_FACT, names.RUNNING, names.ROLLING, names.OF_WHICH, names.IDENTIFIER)
        if any(pattern.search(names.words(name)) for pattern in says_otherwise):
            return False
        is_hinted = any(pattern.search(names.words(name)) for pattern in names.HINTS.values())
        if names.ATTRIBUTE.search(names.words(name)) and not is_hinted:
            return False
        return table.mostly(index, is_number) and not table.mostly(index, FRACTION.search, 0.5)

    return list(filter(could_count, free))


def _without_subsets(accounts: Accounts, found: list[int]) -> list[int]:
    """Leave out each column that is a part of another, as "waiting with a date" is of "waiting" or "total waiting"."""
    said = {i: set(re.findall(r"\w+", names.words(accounts.table.name_in_full(i)))) for i in found}

    def is_a_part(part: int, whole: int) -> bool:
        narrows = said[whole] - SAYS_WHOLE < said[part] - SAYS_WHOLE and not (said[part] - said[whole]) & NO_MERE_PART
        return narrows and accounts.is_within(part, whole)

    return [i for i in found if not any(is_a_part(i, other) for other in found)]


def despite_their_names(table: InputTable, found: list[Candidate], free: list[int]) -> list[Candidate]:
    """Every other column of counts as a reading of its own, since a name can mislead."""
    alone = {one.parts for one in found}
    others = [i for i in free if (i,) not in alone and table.mostly(i, is_number) and table.names[i]]
    others = [i for i in others if measure_of(table.names[i]) not in (ColumnMeasure.STATISTIC, ColumnMeasure.REFERRALS)]
    return [Candidate((index,), Naming.OTHERWISE) for index in others[:MOST_UNNAMED]]


def _sums(columns: list[int]) -> list[Parts]:
    """Each column alone, and their sums: every one if they are few, and otherwise the pairs and the whole."""
    sizes = range(1, len(columns) + 1) if len(columns) <= MOST_PARTS_COMBINED else (1, 2, len(columns))
    return [parts for size in sizes for parts in itertools.combinations(columns, size)]


def candidates_for(accounts: Accounts, fact: ColumnMeasure, named: list[int], unnamed: list[int]) -> list[Candidate]:
    """The ways to read a fact from the columns `named` for it and from the `unnamed`, the best named first."""
    table, named = accounts.table, _without_subsets(accounts, named)

    def hints(index: int) -> set[ColumnMeasure]:
        return {one for one, pattern in names.HINTS.items() if pattern.search(names.words(table.name_in_full(index)))}

    hinted = _without_subsets(accounts, [i for i in unnamed if fact in hints(i)])
    others = [i for i in unnamed if not hints(i)][:MOST_UNNAMED]
    found = [Candidate(parts, Naming.PLAINLY) for parts in _sums(named)]
    if named:  # an unnamed column can then only be a further part
        return found + [Candidate(tuple(sorted((*named, i))), Naming.NOT_AT_ALL) for i in hinted + others]
    found = [Candidate(parts, Naming.HINTED) for parts in _sums(hinted)]
    found += [Candidate(tuple(sorted((*hinted, i))), Naming.NOT_AT_ALL) for i in others if hinted]
    return found + [Candidate(parts, Naming.NOT_AT_ALL) for parts in _sums(others)]
