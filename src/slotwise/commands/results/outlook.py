"""A plan against no change: their trajectories, and what each part of the plan contributes and costs."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from slotwise.calibration.actions.accounts import Outlay
from slotwise.model.results import Results
from slotwise.model.trajectory import Trajectory
from slotwise.reading.actions.rows import ActionRow

FEWEST_TO_PRICE = 0.5  # people: below this, a cost for each would be mostly noise


@dataclass(frozen=True)
class PlannedSetting:
    """An option that is part of the plan, with its value as a config would hold it."""

    name: str
    value: str


@dataclass(frozen=True, eq=False)
class Contribution:
    """One part of a plan, with what it takes and its Shapley share of what the plan changes."""

    part: ActionRow | PlannedSetting
    start: np.datetime64  # its first day in the horizon
    outlay: Outlay
    # At the horizon's end:
    waiting_change: float
    within_target_change: float
    follow_ups_change: float  # that come due within the horizon

    @property
    def slots(self) -> int:
        """The first-visit slots that it adds in the horizon."""
        return round(self.outlay.slots.sum())

    @property
    def follow_up_slots(self) -> int:
        """The follow-up slots that it adds in the horizon."""
        return round(self.outlay.follow_up_slots.sum())

    @property
    def cost(self) -> float | None:
        """What it costs in the horizon; None if no price was given."""
        return None if self.outlay.cost is None else float(self.outlay.cost.sum())

    @property
    def cost_per_person(self) -> float | None:
        """What it costs for each person fewer waiting at the end; None unless it both costs and helps."""
        fewer = -self.waiting_change
        return self.cost / fewer if self.cost and self.cost > 0 and fewer >= FEWEST_TO_PRICE else None


class Cap(Enum):
    """Why fewer extra slots were placed than were allowed."""

    DAILY_LIMITS = auto()
    EXTRA_SESSIONS = auto()  # the timetable offers no more
    NO_GAIN = auto()


@dataclass(frozen=True)
class UnplacedExtra:
    """Extra slots that were allowed, of which not all were placed."""

    allowed: int
    placed: int
    cap: Cap


@dataclass(frozen=True, eq=False)
class PlanEffect:
    """What a plan does, with its slots on the regular rota. Moving them between days is a further step."""

    no_change: Results
    results: Results
    contributions: tuple[Contribution, ...]  # its settings first, and then its actions in the table's order
    are_sampled: bool  # the contributions are estimates, as there are too many to simulate every combination
    warnings: tuple[str, ...]

    @property
    def cost(self) -> float | None:
        """What the parts with a price cost in the horizon; None if none has one."""
        costs = [one.cost for one in self.contributions if one.cost is not None]
        return sum(costs) if costs else None


@dataclass(frozen=True, eq=False)
class Outlook:
    """The months ahead, with no change and under the plan. Without a plan they are the same."""

    no_change: Trajectory | None  # None from `size`, if the clinic's present slots are not known
    plan: Trajectory
    effect: PlanEffect | None = None  # from `plan`, if there are actions or settings that differ from the files
    unplaced: UnplacedExtra | None = None
    results: Results | None = None  # without an `effect`: those of the trajectory `plan`
    no_change_results: Results | None = None  # from `size`, without an `effect`
