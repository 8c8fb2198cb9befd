"""What `plan` found."""

from dataclasses import dataclass

import numpy as np

from slotwise.commands.shared.result import ForecastRun
from slotwise.common.arrays import Ints
from slotwise.simulation.estimates import Estimate


@dataclass(frozen=True)
class TrackedMonth:
    month: str
    expected: float
    actual: float


@dataclass(frozen=True)
class Review:
    """How things stand against the plan in force."""

    today: str
    first_change: str
    months: tuple[TrackedMonth, ...]
    expected_waiting: Estimate[float] | None  # None if its file does not say


@dataclass(frozen=True)
class LeverEffect:
    priority: str
    target: str
    measure: str  # share or size
    value: Estimate[float]
    chance_met: float


@dataclass(frozen=True)
class BothLists:
    """Of a clinic with follow-ups: in the horizon, and in the third year from its start."""

    follow_ups_due: Estimate[float]
    overdue: Estimate[float]
    still_waiting_year_3: Estimate[float]
    follow_ups_due_year_3: Estimate[float]
    overdue_year_3: Estimate[float]


@dataclass(frozen=True)
class Lever:
    name: str
    slots: int
    attended_mean_days: Estimate[float]
    still_waiting: Estimate[float]
    effects: tuple[LeverEffect, ...]
    both_lists: BothLists | None = None


@dataclass(frozen=True)
class PlanResult(ForecastRun):
    budget_start: np.datetime64
    first_change: np.datetime64  # the days before it are within the notice
    levers: tuple[Lever, ...]
    rostered: Ints | None  # when replanning: the regular slots before they were adjusted
    review: Review | None  # if there is a plan in force
