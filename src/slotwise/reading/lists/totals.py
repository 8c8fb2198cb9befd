"""Rows that add up other lists are no list: with them, everyone would count twice."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from slotwise.reading.lists.split import Part
from slotwise.reading.records import Referrals
from slotwise.reading.tables.repeats import WHOLE, is_total

GOES_ON = re.compile(r"\btotals?\W+\w", re.I)  # as "Total hip replacement" does
NEARLY_ALL, SAME = 0.9, 0.02
FEWEST_PARTS, FEWEST_PERIODS = 2, 6  # from which a sum that matches is no chance


def says_total(value: str) -> bool:
    return is_total(value) and not GOES_ON.search(value)


def may_say_total(value: str) -> bool:
    return is_total(value) or bool(WHOLE.fullmatch(value))


def _by_date(referrals: Referrals) -> pd.Series:
    return pd.Series(np.nan_to_num(referrals.counts)).groupby(referrals.dates).sum()


def _adds_up(value: str, own: pd.Series, others: pd.DataFrame) -> bool:
    """A table may leave out its smallest parts, so one that is called a total may be more than their sum."""
    if others.shape[1] < FEWEST_PARTS or not own.any():
        return False
    rest = others.sum(axis=1)
    if may_say_total(value):
        return bool(own.sum() >= NEARLY_ALL * rest.sum())
    return len(own) >= FEWEST_PERIODS and bool(((own - rest).abs() <= SAME * own).all())


def totals_by_their_counts(parts: Sequence[Part], referrals: Mapping[str, Referrals]) -> list[str]:
    """The names of those whose counts are the sum of the lists that differ from them in one column."""
    counted = [part for part in parts if part.name in referrals and referrals[part.name].counted]
    counts, found = {part.name: _by_date(referrals[part.name]) for part in counted}, []
    for column in range(len(parts[0].values) if counted else 0):
        families = defaultdict(list)
        for part in counted:
            families[part.values[:column], part.values[column + 1 :]].append(part)
        for family in families.values():
            table = pd.DataFrame({part.name: counts[part.name] for part in family}).fillna(0)
            largest = max(family, key=lambda part: table[part.name].sum())
            if _adds_up(largest.values[column], table[largest.name], table.drop(columns=largest.name)):
                found.append(largest.name)
    return sorted(set(found))
