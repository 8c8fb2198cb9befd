"""What `plan` found."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from slotwise.commands.shared.result import ForecastRun, Results
from slotwise.common.arrays import Ints
from slotwise.common.phrases import plural
from slotwise.model.estimates import Estimate

MORE_SLOTS = 0.05
FEWER, LONGER, TURNED = 0.1, 0.2, 0.1  # of those who come back, of their gaps, and of their slots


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
class LongRunLists:
    """Of a clinic with follow-ups: in the horizon, and in the third year from its start."""

    follow_ups_due: Estimate[float]
    overdue: Estimate[float]
    still_waiting_year_3: Estimate[float]
    follow_ups_due_year_3: Estimate[float]
    overdue_year_3: Estimate[float]


class Action(Enum):
    """From the easiest to take to the hardest. The last three are for clinicians to decide."""

    NO_CHANGE = "no change"
    IN_TURN = "book in turn"
    MOVE = "move slots"
    EXTRA = "buy or cut the extra slots given"
    ADD = f"add {MORE_SLOTS:.0%} more slots"
    KEEP_UP = "add enough slots to keep up"
    FOLLOW_UP_SLOTS = "add enough follow-up slots"
    FEWER_RETURNS = f"bring {FEWER:.0%} fewer back after each visit"
    LONGER_GAPS = f"make gaps {LONGER:.0%} longer"
    TURN_SLOTS = f"turn {TURNED:.0%} of follow-up slots into first visits"


CLINICAL = (Action.FEWER_RETURNS, Action.LONGER_GAPS, Action.TURN_SLOTS)


@dataclass(frozen=True)
class Lever:
    action: Action
    outcome: Results
    # Beyond those of no change, in the horizon:
    more_slots: int = 0
    more_follow_up_slots: int = 0
    both_lists: LongRunLists | None = None

    @property
    def name(self) -> str:
        if self.action is not Action.EXTRA:
            return self.action.value
        more = self.more_slots
        return f"buy {plural(more, 'extra slot')}" if more > 0 else f"cut {plural(-more, 'slot')}"


@dataclass(frozen=True)
class PlanResult(ForecastRun):
    budget_start: np.datetime64
    first_change: np.datetime64  # the days before it are within the notice
    levers: tuple[Lever, ...]
    rostered: Ints | None  # when replanning: the regular slots before they were adjusted
    review: Review | None  # if there is a plan in force
