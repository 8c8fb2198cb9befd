"""What `track` found: how the list has gone against its plan, and what to do about it."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from slotwise.commands.results.sizing import WithinReach
from slotwise.model.estimates import Estimate
from slotwise.settings.saved_plan import Status


@dataclass(frozen=True)
class FlowTotals:
    """The people who joined and left a list over some time."""

    referrals: float
    seen: float
    removed: float


@dataclass(frozen=True)
class Gap:
    """The real list against the plan's on one day. The three causes add up to the gap."""

    since: np.datetime64  # the plan's first day
    date: np.datetime64
    waiting: float
    planned: Estimate[float]
    planned_flows: FlowTotals
    flows: FlowTotals
    from_referrals: float
    from_activity: float

    @property
    def people(self) -> float:
        """The people waiting, less those planned."""
        return self.waiting - self.planned.mean

    @property
    def from_removals(self) -> float:
        """The part of the gap that referrals and activity do not explain."""
        return self.people - self.from_referrals - self.from_activity

    @property
    def delivered(self) -> float:
        """The patients seen, as a share of those planned."""
        return self.flows.seen / self.planned_flows.seen if self.planned_flows.seen else 1

    @property
    def status(self) -> Status:
        """Whether the list is below the plan's 80% range, within it, or above it. Part of a person is no gap."""
        if self.waiting > (self.planned.high or 0) + 1:
            return "behind"
        return "ahead" if self.waiting < (self.planned.low or 0) - 1 else "on plan"


class Advised(StrEnum):
    """What `track` advises."""

    NONE = "none"
    MORE = "more slots"
    FEWER = "fewer slots"
    OUT_OF_REACH = "out of reach"


@dataclass(frozen=True)
class Correction:
    """The change that `track` advises to the plan in force."""

    advised: Advised
    first_change: np.datetime64  # the day on which the notice ends
    chance_as_planned: float  # of meeting every target
    chance: float  # with the correction
    slots: int = 0  # more than planned, in the rest of the horizon
    most_a_week: float = 0  # the greatest change, with its sign
    cost: float | None = None
    earliest: tuple[WithinReach, ...] = ()  # if a date is out of reach
    slots_after_the_end: int = 0  # that those dates take too
    chance_if_shortfall_lasts: float | None = None  # if clearly fewer patients were seen than planned
