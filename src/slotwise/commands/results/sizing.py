"""What `size` found."""

from dataclasses import dataclass

from slotwise.model.estimates import Estimate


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
class ExtraSessions:
    """Extra sessions to buy."""

    sessions: int
    slots: int
    cost: float
    cost_for_targets_alone: float | None  # with the list left to grow
    cost_with_regular_leave: float | None  # likewise


@dataclass(frozen=True)
class EarlierPlan:
    """A little more than the cheapest answer, placed early. It meets the targets too."""

    slots: int
    attended_mean_days: float
    sessions: int | None = None  # extras, with a timetable
    cost: float | None = None


@dataclass(frozen=True)
class FollowUpSizing:
    """In follow-up slots. If they share the clinic's, the other answers include them."""

    slots: int
    sustained: int  # a year, in the long run
    last_year: int | None = None  # the export's, if they have their own and none were given
    overdue_with_last_years: float | None = None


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
    extras: ExtraSessions | None = None  # with a timetable
    sooner: EarlierPlan | None = None
    follow_ups: FollowUpSizing | None = None
