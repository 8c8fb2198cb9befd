"""A trajectory: a clinic's list month by month under one scenario, as a plan is submitted and tracked."""

from dataclasses import dataclass

from slotwise.common.arrays import Array, Floats
from slotwise.core.targets import Wait
from slotwise.model.estimates import Estimate


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The flows in each month of a horizon, and the list at its end. All are means over the sample paths.

    Each month, waiting = last month's + referrals - seen - removed.
    """

    months: Array
    wait: Wait  # that `within_target` counts up to
    opening: float  # the list before the first month
    referrals: Floats
    seen: Floats
    removed: Floats  # with those validated, and those who missed an appointment and did not rebook
    slots: Floats
    cost: Floats  # beyond that of no change
    waiting: Estimate[Floats]
    within_target: Estimate[Floats]  # the share of the list
    over_52_weeks: Estimate[Floats]
    follow_ups_overdue: Estimate[Floats] | None
