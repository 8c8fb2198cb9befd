"""Simulating a timeline for its months alone. Nobody is followed past the horizon, which makes it quick."""

from dataclasses import dataclass, fields, replace

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.common.reuse import Step
from slotwise.core.targets import Wait
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.estimates import Estimate, estimates
from slotwise.model.results import FollowUpResult
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.targets import A_YEARS_WAIT
from slotwise.model.timeline import DailySlots, Timeline
from slotwise.model.trajectory import Trajectory
from slotwise.simulation.attainment import ratio
from slotwise.simulation.running import queue_inputs, simulate_in_batches, simulate_paths
from slotwise.simulation.tally import FLOWS, Tally
from slotwise.workdays.calendar import ONE_DAY


@dataclass(frozen=True)
class ListCounts:
    """A list on each sample path, as paths by the days on which it is counted."""

    waiting: Floats
    within_target: Floats  # the share of the list; 1 if it is empty
    over_52_weeks: Floats
    flows: Floats  # paths by `FLOWS` by months, whatever those days


# Enough for every combination of five actions, so that switching one off on the page simulates none again.
COUNTS = Step[ListCounts](most_kept=48)


def count_list(model: ClinicModel, timeline: Timeline, ends: Array, chosen: slice = slice(None)) -> ListCounts:
    """Simulate a timeline on the `chosen` scoring paths, and count its list at the end of each of these days."""
    paths, given = (
        replace(model.scoring, conditions=timeline.conditions),
        (timeline.slots, model.targets.list_wait, ends),
    )
    return paths.reused(COUNTS, lambda: _counted(paths.select(chosen), *given), *given, chosen)


def _counted(paths: SamplePaths, slots: DailySlots, wait: Wait, ends: Array) -> ListCounts:
    censuses = (ends - ends[0]).astype(int)
    days = queue_inputs(
        paths,
        slots,
        follow=0,
        list_targets=[(None, wait), (None, A_YEARS_WAIT)],
        judged_from=paths.horizon.end + ONE_DAY,
        census_from=ends[0],
        overdue_on=ends,
    )

    def measure(tally: Tally) -> ListCounts:
        waiting, (late, over_a_year) = (
            tally.waiting.sum(axis=1)[:, censuses],
            tally.overdue[:, :, censuses].swapaxes(0, 1),
        )
        within = (1 - np.nan_to_num(ratio(late, waiting))).clip(0, 1)
        return ListCounts(waiting, within, over_a_year, tally.flows.sum(axis=1))

    parts = simulate_in_batches(paths, days, measure)
    return ListCounts(*(np.concatenate([getattr(part, one.name) for part in parts]) for one in fields(ListCounts)))


def expected_list(model: ClinicModel, timeline: Timeline, ends: Array) -> Floats:
    """The list at the end of each of these days, if referrals and all else are just as expected."""
    forecast = model.referrals.forecast
    arrivals = np.outer(forecast.mix, forecast.expected)[None]
    path = replace(model.scoring, arrivals=arrivals, sampled=None, conditions=timeline.conditions)
    days = queue_inputs(path, timeline.slots, follow=0, census_from=ends[0], overdue_on=ends)
    return simulate_paths(path, days).waiting[0].sum(axis=0)[(ends - ends[0]).astype(int)]


def trajectory_of(
    model: ClinicModel, timeline: Timeline, follow_ups: FollowUpResult | None, cost: Floats | float = 0
) -> Trajectory:
    """Simulate a timeline and sum up its months, with the `follow_ups` found for it and each month's `cost`."""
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
        follow_ups_overdue=follow_ups.overdue_by_month.around_its_mean() if follow_ups else None,
    )
