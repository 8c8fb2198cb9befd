"""What a comparison of plans found. For fields named after an output, see docs/reference/outputs.md."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from slotwise.common.arrays import Floats, Ints
from slotwise.model.estimates import Estimate
from slotwise.model.follow_ups import FollowUps
from slotwise.model.results import FollowUpResult, Results
from slotwise.model.timeline import DailySlots

TargetVerdict = Literal["met", "missed", "undecided", "no patients"]


@dataclass(frozen=True)
class StrategyTotals:
    """A strategy's measures over all classes."""

    weighted_access_days: Estimate[float]
    utilization: Estimate[float]
    extra_days: Estimate[float]
    seen_in_horizon: Estimate[float]
    still_waiting: Estimate[float]
    mean_wait_days: Estimate[float]
    slots: int
    slots_added: int
    slots_removed: int
    attended_mean_days: Estimate[float]
    left_unseen: Estimate[float]
    left_unseen_in_horizon: Estimate[float]
    not_reached: Estimate[float]


@dataclass(frozen=True)
class ClassWaits:
    """One class's waits under one strategy: a row of waits.csv."""

    priority: str
    patients: Estimate[float]
    mean_days: Estimate[float]
    mean_weeks: Estimate[float]
    mean_working_days: Estimate[float]
    median_days: Estimate[float]
    p90_days: Estimate[float]
    max_days: Estimate[float]
    seen_mean_days: Estimate[float]
    still_waiting: Estimate[float]
    still_waiting_days_so_far: Estimate[float]
    attended_mean_days: Estimate[float]
    attended_p90_days: Estimate[float]
    left_unseen: Estimate[float]
    not_reached: Estimate[float]


@dataclass(frozen=True)
class TargetResult:
    """How a strategy does on one access target: a row of targets.csv."""

    priority: str
    target: str
    required: float
    within: Estimate[float]
    undecided: float
    chance_met: float | None  # over sample paths
    met: bool | None  # for known referrals
    verdict: TargetVerdict | None  # likewise


@dataclass(frozen=True)
class ListTargetResult:
    """How a strategy does on one list target: a row of list_targets.csv, and its months."""

    priority: str
    target: str
    by: str
    measure: Literal["share", "size"]
    required: float
    worst: Estimate[float]
    chance_met: float | None
    met: bool | None
    by_month: Estimate[Floats]  # at the horizon's month ends


@dataclass(frozen=True)
class StrategyResult:
    """One strategy's plan, with all that was measured of it."""

    name: str
    plan: Ints  # slots on each horizon day
    totals: StrategyTotals
    waits: tuple[ClassWaits, ...]
    targets: tuple[TargetResult, ...]
    list_targets: tuple[ListTargetResult, ...]
    waiting: Estimate[Floats]  # classes by horizon days
    whole_list: Estimate[Floats]  # by horizon day
    slots: DailySlots  # in the horizon and after it
    results: Results

    @property
    def follow_ups(self) -> FollowUpResult | None:
        """Its follow-ups, if the clinic has any."""
        return self.results.follow_ups

    @property
    def all_targets(self) -> list[TargetResult | ListTargetResult]:
        """Its results on the access targets, and then on the list targets."""
        return [*self.targets, *self.list_targets]


@dataclass(frozen=True)
class Gain:
    """The recommended plan against the baseline, paired path by path."""

    share: float  # of the weighted wait
    days_saved: float  # off the mean wait of those seen
    days_from_bringing_forward: float = 0  # the part that it would save even if referrals came evenly
    low: float | None = None
    high: float | None = None
    chance_better: float | None = None
    chance_worse: float | None = None
    within_noise: bool | None = None


@dataclass(frozen=True)
class PassedOver:
    """The plan with the least wait, where another was advised for a target's sake."""

    attended_mean_days: float
    priority: str
    target: str
    chance_met: float
    chance_as_advised: float


@dataclass(frozen=True)
class Savings:
    """The paper's two savings of the recommended plan against the baseline, and what they rest on."""

    extra_attendances: Estimate[float]
    extra_days_saved: Estimate[float]
    utilization_saving: Estimate[float] | None  # None without the cost that it needs
    saving_per_doctor: Estimate[float] | None
    currency: str


@dataclass(frozen=True)
class Comparison:
    """The strategies simulated on the same referrals."""

    strategies: tuple[StrategyResult, ...]  # regular first
    baseline: StrategyResult  # regular, or the plan in force
    best: StrategyResult  # the one recommended
    sampled: bool  # values are means over paths
    daily_demand: Floats  # referrals joining on each horizon day
    demand: float
    backlog: int
    steady_slots: int  # that would keep the list steady
    long_run_slots: int | None  # that would, once the follow-ups that share them have built up
    gain: Gain
    savings: Savings
    follow_ups: FollowUps | None  # as they were simulated

    @property
    def regular(self) -> StrategyResult:
        """The result of the regular slots."""
        return self.strategies[0]

    @property
    def shortage(self) -> int:
        """How many slots the recommended plan lacks to keep the list steady."""
        return max(0, self.steady_slots - self.best.totals.slots)

    @property
    def is_review(self) -> bool:
        """Whether the baseline is a plan in force, and not the regular slots."""
        return self.baseline.name == "current"

    def named(self, name: str) -> StrategyResult:
        """The result of the strategy with this name."""
        return next(strategy for strategy in self.strategies if strategy.name == name)


@dataclass(frozen=True)
class SessionDate:
    """A date on which a session could run."""

    date: np.datetime64
    session: str
    row: int  # its position in the timetable
    slots: int
    priority: str  # the class that it is kept for, or blank
    cost: float | None  # of an extra
    runs: Mapping[str, bool]  # by strategy
    is_possible: bool = True  # or else it is of the plan in force, and has since been ruled out


@dataclass(frozen=True)
class PersonLeave:
    """The weeks that one person has off under one strategy."""

    person: str
    strategy: str
    weeks: tuple[np.datetime64, ...]  # their Mondays
    longest_stretch: int  # of weeks without one


@dataclass(frozen=True)
class StepComparison:
    """A plan in steps, against one that may change every day."""

    changes: int  # of the daily change from regular
    daily_changes: int
    daily_mean_days: float
