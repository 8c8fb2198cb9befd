"""The results of simulating one scenario, each as a mean over the sample paths with its 80% range."""

from dataclasses import dataclass
from typing import Literal

from slotwise.common.arrays import Floats
from slotwise.model.estimates import Estimate


@dataclass(frozen=True)
class FollowUpResult:
    """The follow-ups that come due, are seen and are overdue, over the horizon and by month."""

    due: Estimate[float]
    seen: Estimate[float]
    left_unseen: Estimate[float]
    overdue_at_end: Estimate[float]
    # For the horizon's months:
    due_by_month: Estimate[Floats]
    seen_by_month: Estimate[Floats]
    overdue_by_month: Estimate[Floats]


@dataclass(frozen=True)
class TargetAttainment:
    """How a scenario does on one target: the share or size reached, and the chance of meeting it."""

    priority: str
    target: str
    measure: Literal["share", "size"]
    value: Estimate[float]
    chance_met: float


@dataclass(frozen=True)
class TargetCourse:
    """What a target measures, month by month. For an access target, that is among those who leave the list then."""

    value: Estimate[Floats]
    chance_met: Floats  # in each month, taken alone


@dataclass(frozen=True)
class MonthlyFlows:
    """The list's flows, as classes by months. In the mean, waiting = last month's + referrals - seen - removed."""

    referrals: Estimate[Floats]
    seen: Estimate[Floats]
    removed: Estimate[Floats]  # with those who missed an appointment and did not rebook
    waiting: Estimate[Floats]  # at the month's end


@dataclass(frozen=True)
class Results:
    """What a scenario leads to: waits, the list month by month, and targets.

    A clinic with no targets is judged by England's standard.
    """

    slots: int
    attended_mean_days: Estimate[float]
    still_waiting: Estimate[float]
    attainment: tuple[TargetAttainment, ...]  # access targets first
    flows: MonthlyFlows
    # At the horizon's month ends:
    waiting_by_month: Estimate[Floats]
    targets_by_month: tuple[TargetCourse, ...]  # in the order of `attainment`
    follow_ups: FollowUpResult | None
