"""The weeks that one person works, such that each of their sessions has its runs."""

from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Bools, Ints
from slotwise.optimisation.leave import AWAY, OPEN, longest_stretch, stretches
from slotwise.optimisation.sizing import smallest_passing

CHANGE_COST = 2  # of a week that differs from those wanted, against a week by which leave is shifted


@dataclass(frozen=True, eq=False)
class WeeksToChoose:
    """One person's choice of weeks to work, as a small integer program."""

    state: Ints  # by week, as in `Leave`
    gives: Ints  # counts by weeks: the runs that working each open week adds
    runs: Ints  # by count: those that the open weeks must add up to

    def breaks(self, works: Bools) -> Bools:
        """The weeks in which the person is off, if they work these open weeks."""
        return np.where(self.state == OPEN, ~works, self.state >= AWAY)

    def _windows(self, longest: int) -> Ints:
        """The constraints on unbroken work: each row marks a run of open weeks of which one must be off."""
        spans = stretches(self.state >= AWAY, longest)
        rows = np.zeros((len(spans), len(self.state)), dtype=np.int64)
        for row, span in zip(rows, spans, strict=True):
            row[span] = self.state[span] == OPEN
        return rows[rows.any(axis=1)]

    def _nearest(self, wanted: Bools, longest: int) -> Bools | None:
        windows, count = self._windows(longest), len(wanted)
        if (self.gives @ wanted == self.runs).all() and (windows @ ~wanted > 0).all():
            return wanted
        from scipy.optimize import Bounds, LinearConstraint, milp

        running, apart = np.tril(np.ones((count, count))), np.eye(count)
        constraints = [
            LinearConstraint(np.hstack([running, apart]), lb=running @ wanted),
            LinearConstraint(np.hstack([running, -apart]), ub=running @ wanted),
            LinearConstraint(np.hstack([self.gives, 0 * self.gives]), self.runs, self.runs),
            LinearConstraint(np.hstack([windows, 0 * windows]), ub=windows.sum(axis=1) - 1),
        ]
        # The root breaks ties, so that the answer does not depend on the solver's release.
        change = np.where(wanted, -CHANGE_COST, CHANGE_COST) + np.sqrt(np.arange(count) + 2) / (10 * count)
        found = milp(
            np.append(change, np.ones(count)),
            constraints=[rows for rows in constraints if rows.A.shape[0]],
            integrality=np.repeat([1, 0], count),
            bounds=Bounds(0, np.append(self.state == OPEN, np.full(count, np.inf))),
            options={"mip_rel_gap": 0},
        )
        return None if found.x is None else found.x[:count] > 0.5

    def nearest(self, wanted: Bools, longest: int) -> Bools | None:
        """The open weeks to work that are nearest to those `wanted` and give every session its runs; None if none do.

        It has at most `longest` weeks on end, or else as few as can be.
        """
        wanted = wanted & (self.state == OPEN)
        if (works := self._nearest(wanted, longest)) is not None:
            return works
        if (works := self._nearest(wanted, len(wanted))) is None:
            return None
        most = longest_stretch(self.breaks(works))
        least = smallest_passing(
            lambda weeks: weeks > longest and self._nearest(wanted, weeks) is not None, longest + 1, most
        )
        return self._nearest(wanted, least)
