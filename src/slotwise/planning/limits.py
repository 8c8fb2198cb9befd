"""What a plan may do: each day's limits, and each period's total."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Array, Bools, Ints
from slotwise.core.problem import Roster


@dataclass(frozen=True, eq=False)
class Limits:
    usual: Ints  # any other number of slots on a day is a move
    lower: Ints
    upper: Ints
    periods: tuple[slice, ...]
    budgets: tuple[int, ...]  # one for each period
    capped: bool  # a budget need not be spent
    runout: Ints

    @classmethod
    def of(cls, roster: Roster) -> "Limits":
        budgets = tuple(map(roster.budget, roster.periods))
        capped = roster.extra is not None
        return cls(roster.regular, roster.lower, roster.upper, roster.periods, budgets, capped, roster.runout)

    def allow(self, plan: Array) -> bool:
        spare = np.array(self.budgets) - [plan[days].sum() for days in self.periods]
        within_totals = (spare >= 0).all() if self.capped else not spare.any()
        return bool(within_totals and (self.lower <= plan).all() and (plan <= self.upper).all())

    def keeping(self, plan: Ints, fixed: Bools) -> "Limits":
        """With `plan` as the usual one, which cannot change on the `fixed` days."""
        lower = np.where(fixed, plan, np.minimum(self.lower, plan))
        upper = np.where(fixed, plan, np.maximum(self.upper, plan))
        return replace(self, usual=plan, lower=lower, upper=upper)

    def between(self, first: int, stop: int, plan: Ints) -> "Limits":
        """The days from `first` to the end of a period at `stop`, with what `plan` leaves of the budgets."""
        periods, budgets = [], []
        for days, budget in zip(self.periods, self.budgets, strict=True):
            if first < days.stop <= stop:
                periods.append(slice(max(days.start - first, 0), days.stop - first))
                budgets.append(budget - int(plan[days.start : first].sum()))
        rest, runout = slice(first, stop), np.append(self.usual[stop:], self.runout)
        return Limits(
            self.usual[rest], self.lower[rest], self.upper[rest], tuple(periods), tuple(budgets), self.capped, runout
        )
