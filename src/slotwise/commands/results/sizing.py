"""What `size` found."""

from dataclasses import dataclass
from enum import StrEnum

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


class SizedKind(StrEnum):
    """What a plan that `size` sets out is made of."""

    NO_CHANGE = "no change"
    PHASED = "phased"
    ACTIONS = "actions"


@dataclass(frozen=True)
class Stretch:
    """A run of quarters that have the same slots."""

    start: str
    end: str
    slots_a_week: float


@dataclass(frozen=True)
class WithinReach:
    """A list target that is missed on its date, and the first month's end by which it can be met."""

    target: str
    date: str | None  # None if not within three years of the horizon


@dataclass(frozen=True)
class Lacking:
    """What the nearest choice of actions still needs to meet the targets."""

    slots: int | None  # None if no number of slots would do
    most_a_week: float | None
    earliest: tuple[WithinReach, ...]  # with no more slots


@dataclass(frozen=True)
class Reviewed:
    """What a plan comes to once it is corrected at each review."""

    every: str
    slots: Estimate[float]
    cost: Estimate[float] | None  # None if nothing gives the price of a slot


@dataclass(frozen=True)
class SizedPlan:
    """The plan of dated actions that leads the answer of `size`. Its actions and months are the run's `Outlook`."""

    kind: SizedKind
    usual_a_week: float | None  # the slots before it; None if they are not known
    stretches: tuple[Stretch, ...] = ()  # of a phased plan
    left_out: tuple[str, ...] = ()  # the actions on offer that were not taken
    in_part: tuple[str, ...] = ()  # and those of which only a part was
    lacking: Lacking | None = None
    reviewed: Reviewed | None = None
    warnings: tuple[str, ...] = ()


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
    phased: int | None = None  # the slots of the phased plan, or of the actions chosen; None if there is no such plan
    cost: float | None = None  # of the answer that leads, beyond that of no change
    plan: SizedPlan | None = None  # unless `recommended` leads
