"""What `size` found."""

from dataclasses import dataclass

from slotwise.model.estimates import Estimate


@dataclass(frozen=True)
class MissedTarget:
    """A target that no number of slots meets, and the share that can be reached."""

    priority: str
    target: str
    within: float | None  # None for a list's size


@dataclass(frozen=True)
class BestReachable:
    """When the targets are out of reach: which are missed, and the fewest slots that do nearly as well as any can."""

    targets: tuple[MissedTarget, ...]
    flat: int | None
    flexed: int | None


@dataclass(frozen=True)
class CurvePoint:
    """What one total of slots would give under one strategy: a row of curve.csv."""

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
    """The follow-up slots that are needed. If they share the clinic's, the other answers include them."""

    slots: int
    sustained: int  # a year, in the long run
    last_year: int | None = None  # the export's, if they have their own and none were given
    overdue_with_last_years: float | None = None


@dataclass(frozen=True)
class Sizing:
    """The answer of `size`: the slots recommended, and the totals that lead to them. See docs/reference/outputs.md."""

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
