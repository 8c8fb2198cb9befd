"""What a run found. Fields named after an output column or key are described in docs/outputs.md."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from slotwise.clinic.clinic import Clinic
from slotwise.common.arrays import Floats, Ints
from slotwise.core.problem import Roster
from slotwise.forecast.model import Forecast
from slotwise.simulation.estimates import Estimate
from slotwise.simulation.fitting import Doubt, Grade, Trial
from slotwise.simulation.futures import Habits
from slotwise.workdays.horizon import Horizon

Verdict = Literal["met", "missed", "undecided", "no patients"]


@dataclass(frozen=True)
class Totals:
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
    priority: str
    target: str
    required: float
    within: Estimate[float]
    undecided: float
    chance_met: float | None  # over sampled futures
    met: bool | None  # for known referrals
    verdict: Verdict | None  # likewise


@dataclass(frozen=True)
class ListTargetResult:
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
    name: str
    plan: Ints  # slots on each horizon day
    totals: Totals
    waits: tuple[ClassWaits, ...]
    targets: tuple[TargetResult, ...]
    list_targets: tuple[ListTargetResult, ...]
    waiting: Estimate[Floats]  # classes by horizon days
    whole_list: Estimate[Floats]  # by horizon day


@dataclass(frozen=True)
class Gain:
    """The recommended plan against the baseline, paired future by future."""

    share: float  # of the weighted wait
    days_saved: float  # off the mean wait of those seen
    days_from_bringing_forward: float = 0  # the part that it would save even if referrals came evenly
    low: float | None = None
    high: float | None = None
    chance_better: float | None = None
    chance_worse: float | None = None
    within_noise: bool | None = None


@dataclass(frozen=True)
class Savings:
    extra_attendances: Estimate[float]
    extra_days_saved: Estimate[float]
    utilization_saving: Estimate[float] | None  # None without the cost that it needs
    saving_per_doctor: Estimate[float] | None
    currency: str


@dataclass(frozen=True)
class Comparison:
    """The strategies played out on the same referrals."""

    strategies: tuple[StrategyResult, ...]  # regular first
    baseline: StrategyResult  # regular, or the plan in force
    best: StrategyResult  # the one recommended
    sampled: bool  # values are means over futures
    daily_demand: Floats  # referrals joining on each horizon day
    demand: float
    backlog: int
    shortage: int
    gain: Gain
    savings: Savings

    @property
    def regular(self) -> StrategyResult:
        return self.strategies[0]

    def named(self, name: str) -> StrategyResult:
        return next(strategy for strategy in self.strategies if strategy.name == name)


@dataclass(frozen=True)
class LeadAccuracy:
    months_ahead: int
    forecasts: int
    covered: int
    wape: float


@dataclass(frozen=True)
class Accuracy:
    """A back-test's forecast against what came."""

    monthly_wape: float | None
    seasonal_naive_wape: float | None
    months_scored: int
    months_covered: int
    by_lead: tuple[LeadAccuracy, ...]


@dataclass(frozen=True)
class ForecastResult:
    method: str
    history_months: int
    total: Estimate[float]
    model: Forecast
    months: pd.DataFrame  # forecast.csv
    accuracy: Accuracy | None = None


@dataclass(frozen=True)
class MissedTarget:
    priority: str
    target: str
    within: float | None  # None for a list's size


@dataclass(frozen=True)
class BestReachable:
    targets: tuple[MissedTarget, ...]
    flat: int | None
    flexed: int | None


@dataclass(frozen=True)
class CurvePoint:
    capacity: int
    strategy: str
    chance_met: float
    weighted_access_days: Estimate[float]
    mean_wait_days: Estimate[float]
    still_waiting: Estimate[float]


@dataclass(frozen=True)
class Extras:
    """Extra sessions to buy."""

    sessions: int
    slots: int
    cost: float
    cost_for_targets_alone: float | None  # with the list left to grow
    cost_with_regular_leave: float | None  # likewise


@dataclass(frozen=True)
class Sizing:
    recommended: int
    confidence: float
    reachable: bool
    flat: int | None
    flexed: int | None
    best_reachable: BestReachable | None
    for_new_referrals: int | None  # if the targets are out of reach only because of those already waiting
    steady: int
    sustained: int | None
    curve: tuple[CurvePoint, ...]
    extras: Extras | None = None  # with a timetable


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
class Lever:
    name: str
    slots: int
    attended_mean_days: Estimate[float]
    still_waiting: Estimate[float]
    effects: tuple[LeverEffect, ...]


@dataclass(frozen=True)
class Fit:
    """A clinic as its export shows it."""

    habits: Habits
    doubt: Doubt
    slots: int  # patients seen in a year
    date: np.datetime64  # of the last census
    backlog: Floats  # on the morning after, as in `Futures`
    trial: Trial | None  # None if the record is too short to hold any of it back
    days_of_record: int
    knows_waits: bool

    @property
    def grade(self) -> Grade:
        return self.trial.grade if self.trial else "untested"


@dataclass(frozen=True)
class Flow:
    """From one census to the next, on `date`."""

    date: np.datetime64
    referrals: float
    seen: float
    removed: float | None
    waiting: float
    unexplained: float


@dataclass(frozen=True)
class FitResult:
    clinic: Clinic
    fit: Fit
    flows: tuple[Flow, ...]
    notes: tuple[str, ...]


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


@dataclass(frozen=True)
class Steadiness:
    """A plan in steps, against one that may change every day."""

    changes: int  # of the daily change from regular
    daily_changes: int
    daily_mean_days: float


@dataclass(frozen=True)
class RunResult:
    """The parts that a command does not make are None."""

    clinic: Clinic
    horizon: Horizon
    roster: Roster
    comparison: Comparison
    notes: tuple[str, ...]  # with their settings not yet worded
    appointments: pd.DataFrame | None = None  # appointments.csv
    forecast: ForecastResult | None = None
    sizing: Sizing | None = None
    budget_start: np.datetime64 | None = None
    rostered: Ints | None = None  # when replanning: the regular slots before they were adjusted
    review: Review | None = None
    fit: Fit | None = None
    levers: tuple[Lever, ...] = ()
    sessions: tuple[SessionDate, ...] = ()
    steadiness: Steadiness | None = None
    gap: float | None = None  # of `solve`; 0 if its plan is proven best
