"""What a plan of single slots may do: each day's limits, and each period's total. A plan is the slots on each day."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slotwise.common.arrays import Array, Bools, Ints
from slotwise.core.decisions import Decisions, Rule
from slotwise.core.problem import Roster
from slotwise.model.timeline import DailySlots
from slotwise.optimisation.sessions import SessionLimits


@dataclass(frozen=True, eq=False)
class Limits:
    """The constraints on a plan of single slots: each day's bounds, and each period's total."""

    baseline: Ints  # the plan with no change: any other number of slots on a day is a move
    lower: Ints
    upper: Ints
    periods: tuple[slice, ...]
    budgets: tuple[int, ...]  # one for each period
    capped: bool  # a budget need not be spent
    runout: Ints
    kept: Ints | None = None  # as in `DailySlots`
    step: Ints | None = None  # a label for each day; the days of a step all change alike

    @classmethod
    def of(cls, roster: Roster, kept: Ints | None = None, step: Ints | None = None) -> "Limits":
        """The limits that a roster sets, with any kept slots and steps."""
        budgets, capped = tuple(map(roster.budget, roster.periods)), roster.extra is not None
        return cls(
            roster.regular, roster.lower, roster.upper, roster.periods, budgets, capped, roster.runout, kept, step
        )

    @property
    def fewest(self) -> Ints:
        """The fewest slots that each day can have."""
        return self.lower

    def allow(self, plan: Array) -> bool:
        """Whether a plan is within every day's bounds and every period's total."""
        spare = np.array(self.budgets) - [plan[days].sum() for days in self.periods]
        within_totals = (spare >= 0).all() if self.capped else not spare.any()
        return bool(within_totals and (self.lower <= plan).all() and (plan <= self.upper).all())

    def slots(self, plan: Ints) -> DailySlots:
        """A plan's slots on each day, followed by those after the horizon."""
        return DailySlots(np.append(plan, self.runout), self.kept)

    def moved(self, plan: Ints) -> int:
        """The slots that a plan adds, plus those that it removes, against the baseline."""
        return int(np.abs(plan - self.baseline).sum())

    def part(self, days: slice) -> slice:
        """The part of a plan that covers those days."""
        return days

    @cached_property
    def decisions(self) -> Decisions:
        """The limits as integer variables: the change in each step, or on each day. Days that cannot change are in
        none.
        """
        days = np.flatnonzero(self.lower < self.upper)
        period = np.searchsorted([part.stop for part in self.periods], days, side="right")
        labels = days if self.step is None else self.step[days]
        starts = np.flatnonzero(np.diff(labels, prepend=-1) | np.diff(period, prepend=-1))
        length = np.diff(starts, append=len(days))
        rules = []
        for p, (part, budget) in enumerate(zip(self.periods, self.budgets, strict=True)):
            steps, spare = np.flatnonzero(period[starts] == p), budget - int(self.baseline[part].sum())
            least = int((self.lower - self.baseline)[part].sum()) if self.capped else spare
            rules += [Rule(steps, length[steps], least, spare)] if len(steps) else []
        fixed = np.append(self.baseline, self.runout)
        return Decisions(
            lower=np.maximum.reduceat((self.lower - self.baseline)[days], starts),
            upper=np.minimum.reduceat((self.upper - self.baseline)[days], starts),
            rules=tuple(rules),
            decision=np.repeat(np.arange(len(starts)), length),
            day=days,
            size=np.ones_like(days),
            kept_for=np.full(len(days), -1),
            fixed=fixed,
            fixed_kept=np.zeros((1, len(fixed)), dtype=np.int64) if self.kept is None else self.kept,
        )

    def keeping(self, plan: Ints, fixed: Bools) -> "Limits":
        """These limits with `plan` as the baseline, from which moves are counted.

        It cannot change on the `fixed` days, or in a step that has one. Bounds that it breaks are widened to admit it.
        """
        if self.step is not None:
            fixed = np.isin(self.step, self.step[fixed])
        lower = np.where(fixed, plan, np.minimum(self.lower, plan))
        upper = np.where(fixed, plan, np.maximum(self.upper, plan))
        return replace(self, baseline=plan, lower=lower, upper=upper)

    def without_extra(self) -> "Limits":
        """These limits, with each period held to its baseline total."""
        return replace(self, budgets=tuple(int(self.baseline[days].sum()) for days in self.periods), capped=False)

    def only_extra(self, is_cut: bool) -> "Limits":
        """These limits, with no slot free to move: days can only gain slots or, for a cut, only lose them."""
        return replace(self, upper=self.baseline) if is_cut else replace(self, lower=self.baseline)

    def between(self, first: int, stop: int, plan: Ints) -> "Limits":
        """The limits of the days from `first` to a period's end at `stop`, with what `plan` leaves of the budgets."""
        periods, budgets, rest = [], [], slice(first, stop)
        for days, budget in zip(self.periods, self.budgets, strict=True):
            if first < days.stop <= stop:
                periods.append(slice(max(days.start - first, 0), days.stop - first))
                budgets.append(budget - int(plan[days.start : first].sum()))
        return replace(
            self,
            baseline=self.baseline[rest],
            lower=self.lower[rest],
            upper=self.upper[rest],
            periods=tuple(periods),
            budgets=tuple(budgets),
            runout=np.append(self.baseline[stop:], self.runout),
            kept=None if self.kept is None else self.kept[:, first:],
            step=None if self.step is None else self.step[rest],
        )


AnyLimits = Limits | SessionLimits
