"""Capacity that comes in lumps: whole numbers, each of which gives slots on one or more days."""

from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Ints


@dataclass(frozen=True, eq=False)
class Rule:
    """A linear constraint on some decisions: least <= the sum of `sizes` times those decisions <= most."""

    decisions: Ints
    sizes: Ints
    least: int
    most: int

    def holds_for(self, chosen: Ints) -> bool:
        """Whether the chosen values of all the decisions satisfy this constraint."""
        return bool(self.least <= self.sizes @ chosen[self.decisions] <= self.most)


@dataclass(frozen=True, eq=False)
class Decisions:
    """The integer variables of a plan, with their bounds, their constraints and the slots that each gives."""

    lower: Ints
    upper: Ints
    rules: tuple[Rule, ...]
    # An entry for each day on which a decision gives slots:
    decision: Ints
    day: Ints
    size: Ints  # slots for each unit of it
    kept_for: Ints  # a class, or -1
    # Whatever is decided, through the run-out:
    fixed: Ints
    fixed_kept: Ints  # classes by days

    def allow(self, chosen: Ints) -> bool:
        """Whether the chosen values are within their bounds and satisfy every rule."""
        within = (self.lower <= chosen).all() and (chosen <= self.upper).all()
        return bool(within) and all(rule.holds_for(chosen) for rule in self.rules)

    def slots(self, chosen: Ints) -> tuple[Ints, Ints]:
        """The slots that the chosen values give: all of them by day, and those kept by class and day."""
        total, kept, given = self.fixed.copy(), self.fixed_kept.copy(), self.size * chosen[self.decision]
        np.add.at(total, self.day, given)
        own = self.kept_for >= 0
        np.add.at(kept, (self.kept_for[own], self.day[own]), given[own])
        return total, kept
