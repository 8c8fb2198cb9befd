"""Rows that add up other lists are no list: with them, everyone would count twice."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from slotwise.reading.lists.split import Part
from slotwise.reading.records import Referrals
from slotwise.reading.tables.repeats import WHOLE, is_total
from slotwise.reading.values.names import TOTAL

GOES_ON = re.compile(r"\btotals?\W+\w", re.I)  # as "Total hip replacement" does
NEARLY_ALL, SAME, MORE_THAN_ALL = 0.9, 0.02, 1.05
FEWEST_COUNTS = 5  # different ones, from which a sum that matches is no chance
MOST_TO_SEARCH = 200  # lists, for subtotals


@dataclass(frozen=True)
class TotalLists:
    """The names of the lists that are, or may be, totals of other lists."""

    certain: tuple[str, ...]
    doubtful: tuple[str, ...]  # they sound like totals, but their counts are not
    exceeded: tuple[str, ...]  # totals that the lists still add up to more than


def says_total(value: str) -> bool:
    """Whether a value plainly names a total, as "Grand total" does and "Total hip replacement" does not."""
    return bool(TOTAL.fullmatch(value)) and not GOES_ON.search(value)


def may_say_total(value: str) -> bool:
    """Whether a value could name a total. "ALL" could, but may be the code for allergy."""
    return is_total(value) or bool(WHOLE.fullmatch(value))


def _by_date(referrals: Referrals) -> pd.Series:
    return pd.Series(np.nan_to_num(referrals.counts)).groupby(referrals.dates).sum()


def _is_the_sum_of_some(own: pd.Series, others: pd.DataFrame) -> bool:
    """Whether one list's counts are the sum of some others'.

    Least squares proposes which, and the counts must then agree exactly.
    """
    from scipy.optimize import nnls

    smaller = others.loc[:, others.le(own, axis=0).all() & others.any()]
    if not 2 <= smaller.shape[1] <= MOST_TO_SEARCH:
        return False
    chosen = nnls(smaller.to_numpy(), own.to_numpy(), maxiter=100 * smaller.shape[1])[0] > 0.5
    return bool(chosen.sum() >= 2 and (smaller.loc[:, chosen].sum(axis=1) == own).all())


def _adds_up(value: str, own: pd.Series, others: pd.DataFrame) -> bool:
    """Whether a list's counts show it to be a total of the others.

    A table may leave out its smallest parts, so one that is called a total may be more than their sum.
    """
    rest = others.sum(axis=1)
    if may_say_total(value) and rest.any() and own.sum() >= NEARLY_ALL * rest.sum():
        return True
    if own.nunique() < FEWEST_COUNTS or others.shape[1] < 2:
        return False
    return bool(((own - rest).abs() <= SAME * own).all()) or _is_the_sum_of_some(own, others)


def _families(parts: Sequence[Part]) -> Iterator[dict[str, str]]:
    """Yield each group of lists that differ in one column alone, as a mapping from their names to their
    values in it.
    """
    for column in range(len(parts[0].values) if parts else 0):
        families: dict[object, dict[str, str]] = defaultdict(dict)
        for part in parts:
            families[part.values[:column], part.values[column + 1 :]][part.name] = part.values[column]
        yield from families.values()


def totals_among(parts: Sequence[Part], referrals: Mapping[str, Referrals]) -> TotalLists:
    """Find the lists that are totals of others.

    `referrals` are those that could be read. Rows of patients are a total only if they are plainly called one.
    """
    counts = {name: _by_date(own) for name, own in referrals.items() if own.counted}
    certain, exceeded = {part.name for part in parts if any(map(says_total, part.values))}, set()
    for family in _families([part for part in parts if part.name in counts]):
        table = pd.DataFrame({name: counts[name] for name in family}).fillna(0)
        # The smallest first, so that a total is compared with lists, and not with their subtotals too.
        for name in table.sum().sort_values(kind="stable").index.difference(list(certain), sort=False):
            if _adds_up(family[name], table[name], table.drop(columns=[name, *certain], errors="ignore")):
                certain.add(name)
        lists, largest = table.drop(columns=list(certain), errors="ignore").sum(axis=1), table.sum().idxmax()
        is_the_whole = largest in certain and is_total(family[largest]) and len(certain & set(family)) == 1
        if is_the_whole and lists[table[largest] > 0].sum() > MORE_THAN_ALL * table[largest].sum():
            exceeded.add(largest)
    doubtful = {part.name for part in parts if part.name in counts and any(map(may_say_total, part.values))}
    return TotalLists(tuple(sorted(certain)), tuple(sorted(doubtful - certain)), tuple(sorted(exceeded)))
