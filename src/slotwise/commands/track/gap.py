"""Splitting the gap between the real list and the plan's among referrals, activity and removals.

More referrals, or fewer patients seen, lengthen the list, and a longer list loses more people unseen. Those further
removals are counted against their cause, at the plan's own rate. So `from_removals` is only the change in that rate.
"""

import numpy as np

from slotwise.calibration.fitting.census import Census
from slotwise.calibration.fitting.list_history import ListHistory
from slotwise.commands.results.tracking import FlowTotals, Gap
from slotwise.common.arrays import Array, Floats
from slotwise.model.estimates import Estimate
from slotwise.settings.saved_plan import Revision
from slotwise.workdays.calendar import ONE_DAY, day, days_in


def month_ends(plan: Revision) -> Array:
    """The day before a plan starts, and then the last day of each of its months."""
    return np.array([day(plan.start) - ONE_DAY, *(month.end for month in plan.months)], dtype="M8[D]")


def _column(plan: Revision, name: str) -> Floats:
    return np.array([getattr(month, name) for month in plan.months])


def planned_list(plan: Revision, dates: Array) -> Estimate[Floats]:
    """The plan's list on these dates, on a straight line between its months' ends.

    Within its first month the range widens as chance does, with the square root of the time.
    """
    days, ends = dates.astype(int), month_ends(plan).astype(int)
    waiting = _column(plan, "waiting")
    mean, part = np.interp(days, ends, np.append(plan.opening, waiting)), np.interp(days, ends[:2], [0, 1])
    low, high = (np.interp(days, ends[1:], _column(plan, name) - waiting) for name in ("waiting_low", "waiting_high"))
    return Estimate(mean, mean + low * np.sqrt(part), mean + high * np.sqrt(part))


def gap_of(plan: Revision, real: ListHistory, census: Census) -> Gap:
    """Compare a list's record, from the plan's start to one of its censuses, with the plan."""
    ends = month_ends(plan)
    steps = np.append(ends[ends < census.date], census.date)
    open_days = np.append(0, np.cumsum(real.is_open))

    def actual(by_day: Floats) -> Floats:
        return np.diff(np.append(0, np.cumsum(by_day))[days_in(steps - real.start) + 1])

    # Of a month that is not over, the plan's flows are counted by its working days so far.
    last, share = len(steps) - 2, np.ones(len(steps) - 1)
    if (to_come := int((ends[last + 1] - census.date).astype(int))) > 0:
        so_far = open_days[real.day(census.date) + 1] - open_days[real.day(steps[-2]) + 1]
        later = real.is_open[: real.day(census.date) + 1][-7:]  # as in the week before
        share[-1] = so_far / max(so_far + np.resize(later, to_come).sum(), 1)
    referrals, seen, removed = (_column(plan, name)[: last + 1] * share for name in ("referrals", "seen", "removed"))
    came, were_seen = actual(real.referred.sum(axis=0)), actual(real.seen)
    planned = planned_list(plan, steps)
    sizes = np.maximum((planned.mean[:-1] + planned.mean[1:]) / 2, 1)
    leaving = ((removed - plan.early_removal * referrals) / sizes).clip(-1, 1)
    # The part of each month's extra people who would still be waiting at the census.
    staying = np.exp(leaving / 2 - np.cumsum(leaving[::-1])[::-1])
    return Gap(
        since=day(plan.start),
        date=census.date,
        waiting=census.size,
        planned=Estimate(*(float(values[-1]) for values in vars(planned).values())),
        planned_flows=FlowTotals(referrals.sum(), seen.sum(), removed.sum()),
        flows=FlowTotals(came.sum(), were_seen.sum(), plan.opening + came.sum() - were_seen.sum() - census.size),
        from_referrals=float((came - referrals) @ staying * (1 - plan.early_removal)),
        from_activity=float((seen - were_seen) @ staying),
    )
