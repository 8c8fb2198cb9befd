"""Simulating a timeline for its months alone. Nobody is followed past the horizon, which makes it quick."""

from dataclasses import dataclass, fields, replace

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.estimates import Estimate, estimates
from slotwise.model.targets import A_YEARS_WAIT
from slotwise.model.timeline import Timeline
from slotwise.model.trajectory import Trajectory
from slotwise.simulation.attainment import ratio
from slotwise.simulation.running import queue_inputs, simulate_in_batches
from slotwise.simulation.tally import DUE, FLOWS, OVERDUE, Tally
from slotwise.workdays.calendar import ONE_DAY


@dataclass(frozen=True)
class ListCounts:
    """A list on each sample path, as paths by periods: at each period's end, or in the course of it."""

    waiting: Floats
    within_target: Floats  # the share of the list; 1 if it is empty
    over_52_weeks: Floats
    follow_ups_due: Floats
    follow_ups_overdue: Floats
    flows: Floats  # paths by `FLOWS` by months, whatever the periods


def count_list(model: ClinicModel, timeline: Timeline, ends: Array, chosen: slice = slice(None)) -> ListCounts:
    """Simulate a timeline on the `chosen` scoring paths, and count its list in periods with these last days."""
    paths = replace(model.scoring.select(chosen), conditions=timeline.conditions)
    censuses = (ends - ends[0]).astype(int)
    days = queue_inputs(
        paths,
        timeline.slots,
        follow=0,
        list_targets=[(None, model.targets.list_wait), (None, A_YEARS_WAIT)],
        judged_from=model.horizon.end + ONE_DAY,
        census_from=ends[0],
        period_ends=ends,
        overdue_on=ends,
    )

    def measure(tally: Tally) -> ListCounts:
        waiting, (late, over_a_year) = (
            tally.waiting.sum(axis=1)[:, censuses],
            tally.overdue[:, :, censuses].swapaxes(0, 1),
        )
        follow_ups = tally.follow_ups.sum(axis=2)
        due, overdue = (follow_ups[:, what] if follow_ups.size else 0 * waiting for what in (DUE, OVERDUE))
        within = (1 - np.nan_to_num(ratio(late, waiting))).clip(0, 1)
        return ListCounts(waiting, within, over_a_year, due, overdue, tally.flows.sum(axis=1))

    parts = simulate_in_batches(paths, days, measure)
    return ListCounts(*(np.concatenate([getattr(part, one.name) for part in parts]) for one in fields(ListCounts)))


def trajectory_of(model: ClinicModel, timeline: Timeline, cost: Floats | float = 0) -> Trajectory:
    """Simulate a timeline, and sum up each of its months. `cost` is what each month costs."""
    horizon = model.horizon
    counts = count_list(model, timeline, horizon.month_ends)
    referrals, seen, removed = (counts.flows[:, flow].mean(axis=0) for flow in FLOWS)

    def ranged(values: Floats) -> Estimate[Floats]:
        return estimates(values).around_its_mean()

    return Trajectory(
        months=horizon.month_ends.astype("M8[M]"),
        wait=model.targets.list_wait,
        opening=float(model.backlog.sum()),
        referrals=referrals,
        seen=seen,
        removed=removed,
        slots=horizon.by_month(horizon.dates, timeline.slots.total[: horizon.days]),
        cost=cost + np.zeros(len(seen)),
        waiting=ranged(counts.waiting),
        within_target=ranged(counts.within_target),
        over_52_weeks=ranged(counts.over_52_weeks),
        follow_ups_overdue=ranged(counts.follow_ups_overdue) if model.follow_ups else None,
    )
