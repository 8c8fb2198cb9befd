"""A list's accounts: over any period, its change is the referrals less those seen and removed.

A table's columns can be tried in these roles to see which reading balances. With 400 referrals a month and a steady
list, a column of 370 can be those seen, and one of 90 can be only a part of them.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.common.errors import SlotwiseError
from slotwise.reading.meanings.outcomes import band_columns
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.bands import lay_out
from slotwise.reading.values.names import ColumnMeasure
from slotwise.reading.values.numbers import read_numbers

Parts = tuple[int, ...]  # the columns that add up to one fact; none if it is absent
Roles = Mapping[ColumnMeasure, Parts]

FEWEST_PERIODS = 5
# The limits below are shares of the referrals.
MOST_UNRECORDED_REMOVALS = 0.3  # in a table with no column for them
MOST_ERROR = 0.05
FAR_OFF = 0.6
MOST_SCATTER = 0.25
ROUNDING = 0.002  # so that two readings that both balance exactly count as equally good


@dataclass(frozen=True)
class Balance:
    """How nearly one reading of a table balances. Each figure is a share of the referrals."""

    gap: float  # who left the list unexplained, on average; negative if they joined it unexplained
    scatter: float  # the standard deviation of that, from period to period
    scatter_without: Mapping[ColumnMeasure, float]  # the same, had each fact been constant
    has_removals: bool
    periods: int
    referrals: float  # a period, on average
    removals_include_seen: bool  # as some publishers count them, so that those seen were not taken off again

    @property
    def error(self) -> float:
        """The typical size of what one period leaves unexplained."""
        return float(np.hypot(self.gap, self.scatter))

    @property
    def is_far_off(self) -> bool:
        """Whether the reading leaves more unexplained than all but a few real lists do."""
        return not -MOST_UNRECORDED_REMOVALS <= self.gap <= FAR_OFF

    @property
    def fits(self) -> bool:
        """Whether a real list could have these accounts. Without a column of removals, the gap is the removals."""
        most = MOST_ERROR if self.has_removals else MOST_UNRECORDED_REMOVALS
        return -MOST_ERROR <= self.gap <= most and self.scatter <= MOST_SCATTER


class Accounts:
    """A table's columns of numbers as totals by date, ready to be tried in each role."""

    def __init__(self, table: InputTable, dates: Array, decimal: str | None) -> None:
        self.table, self._decimal, self._is_dated = table, decimal, ~np.isnat(dates)
        self._dates, self._period = np.unique(dates[self._is_dated], return_inverse=True)
        self._totals: dict[int, Floats] = {}

    @cached_property
    def _follows(self) -> Array:
        """For each date but the first, whether no period is missing before it."""
        steps = np.diff(self._dates).astype(int)
        return steps <= 1.5 * steps.min(initial=10**6)

    @cached_property
    def _list_in_bands(self) -> Parts:
        """The columns of bands, if they follow one another from no wait up, so that their sum is the list."""
        bands = {} if self.table.kinds_in else band_columns(self.table)
        spans = sorted(lay_out(list(bands.values())).spans) if bands else []
        ends = [0, *(high for _, high in spans)]
        return tuple(bands) if ends == [*(low for low, _ in spans), np.inf] else ()

    def _column(self, index: int) -> Floats:
        if index not in self._totals:
            table = self.table
            try:
                values = read_numbers(table.columns[index], "", table.separator, self._decimal)[0]
            except SlotwiseError:  # the decimal mark is in doubt, which is asked about if the column is used
                values = read_numbers(table.columns[index], "", table.separator, whole=False)[0]
            self._totals[index] = np.bincount(self._period, values[self._is_dated], len(self._dates)).astype(float)
        return self._totals[index]

    def totals(self, parts: Parts) -> Floats:
        """The sum of some columns on each date; NaN where any of its cells is missing."""
        return sum(map(self._column, parts), np.zeros(len(self._dates)))

    def mean(self, parts: Parts) -> float:
        """The mean of `totals`; 0 if none is known."""
        totals = self.totals(parts)
        known = totals[np.isfinite(totals)]
        return float(known.mean()) if len(known) else 0

    def is_within(self, part: int, whole: int) -> bool:
        """Whether one column never counts more than another."""
        return not (self._column(part) > self._column(whole)).any()

    def balance(self, roles: Roles) -> Balance | None:
        """How nearly the accounts balance with columns in these roles; None if too little is known to tell."""
        waiting = roles.get(ColumnMeasure.WAITING) or self._list_in_bands
        if not (waiting and roles.get(ColumnMeasure.REFERRALS) and roles.get(ColumnMeasure.SEEN)):
            return None
        terms = {
            ColumnMeasure.REFERRALS: self.totals(roles[ColumnMeasure.REFERRALS])[1:],
            ColumnMeasure.SEEN: -self.totals(roles[ColumnMeasure.SEEN])[1:],
            ColumnMeasure.REMOVED: -self.totals(roles.get(ColumnMeasure.REMOVED, ()))[1:],
            ColumnMeasure.WAITING: -np.diff(self.totals(waiting)),
        }
        unexplained = np.sum(list(terms.values()), axis=0)
        known = np.isfinite(unexplained) & self._follows
        if known.sum() < FEWEST_PERIODS or (scale := terms[ColumnMeasure.REFERRALS][known].mean()) <= 0:
            return None
        seen, removed = (terms[fact][known] for fact in (ColumnMeasure.SEEN, ColumnMeasure.REMOVED))
        gap = unexplained[known].mean()
        if are_included := bool((removed <= seen).all() and abs(gap - seen.mean()) < abs(gap)):
            unexplained, terms[ColumnMeasure.SEEN] = unexplained - terms[ColumnMeasure.SEEN], np.zeros(len(known))

        def scatter(values: Floats) -> float:
            return float(values[known].std() / scale) + ROUNDING

        return Balance(
            gap=float(unexplained[known].mean() / scale),
            scatter=scatter(unexplained),
            scatter_without={fact: scatter(unexplained - term) for fact, term in terms.items()},
            has_removals=bool(roles.get(ColumnMeasure.REMOVED)),
            periods=int(known.sum()),
            referrals=float(scale),
            removals_include_seen=are_included,
        )
