"""A plan's measures on each sample path.

Everyone referred by the horizon's end is followed until they leave the list.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TypeVar

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.targets import Targets
from slotwise.model.timeline import DailySlots
from slotwise.simulation.attainment import (
    inputs_with_targets,
    list_target_values,
    margins,
    monthly_shares_within,
    patients_of,
    ratio,
    shares_within,
    worst_values,
)
from slotwise.simulation.running import days_followed, simulate_in_batches
from slotwise.simulation.tally import (
    ATTENDED,
    BOOKED,
    LEFT_UNSEEN,
    NOBODY,
    NOT_REACHED,
    REMOVED,
    SEEN,
    QueueInputs,
    Tally,
)

NO_TARGETS = Targets()


@dataclass(frozen=True)
class MeanScores:
    """The measures that need no patient's own wait. The first axis is the path; see docs/reference/outputs.md."""

    weighted_access_days: Floats
    mean_wait_days: Floats
    attended_wait_days: Floats
    # By class:
    patients: Floats
    mean_working_days: Floats
    mean_days: Floats
    attended_mean_days: Floats
    still_waiting: Floats
    # By target:
    within: Floats
    list_worst: Floats
    margins: Floats


@dataclass(frozen=True)
class MonthlyScores(MeanScores):
    """The mean scores, with the list and its flows in each month."""

    waiting_by_month: Floats  # by class first
    flows: Floats  # by class and by `FLOWS` first
    lists_by_month: Floats  # by list target first
    seen_within_by_month: Floats  # by access target first
    shared_follow_ups: Floats  # by `FOLLOW_UP_COUNTS` first; with no months unless they share the slots


@dataclass(frozen=True)
class Scores(MonthlyScores):
    """Every measure on each path, with percentiles of waits. They take several times as long as the means."""

    utilization: Floats
    extra_days: Floats
    # By class:
    median_days: Floats
    p90_days: Floats
    max_days: Floats
    seen_in_horizon: Floats
    seen_mean_days: Floats
    still_waiting_days_so_far: Floats
    attended_p90_days: Floats
    left_unseen: Floats
    left_unseen_in_horizon: Floats
    not_reached: Floats
    waiting: Array  # and by working day


Measures = TypeVar("Measures", MeanScores, MonthlyScores, Scores)


def _joined(parts: list[Measures]) -> Measures:
    kind = type(parts[0])
    return kind(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(kind)))


def _means(paths: SamplePaths, weights: Sequence[float], targets: Targets, tally: Tally) -> MeanScores:
    horizon, patients = paths.horizon, patients_of(tally)
    days_waited = np.maximum(tally.days_waited, 0).sum(
        axis=2
    )  # negative removals are additions to the list, and no wait
    booked, days_of_booked = tally.people[:, :, BOOKED], tally.days_waited[:, :, BOOKED]
    referred = horizon.start - np.arange(paths.backlog.shape[1])[::-1]
    working_days = tally.working_days + paths.backlog @ np.maximum(-horizon.joins(referred), 0)
    within = shares_within(targets, tally)
    worst = worst_values(paths, targets, tally)
    return MeanScores(
        weighted_access_days=working_days @ np.array(weights, dtype=float),
        mean_wait_days=ratio(days_waited.sum(axis=1), patients.sum(axis=1)),
        attended_wait_days=ratio(days_of_booked.sum(axis=1), booked.sum(axis=1)),
        patients=patients,
        mean_working_days=ratio(working_days, patients),
        mean_days=ratio(days_waited, patients),
        attended_mean_days=ratio(days_of_booked, booked),
        still_waiting=tally.waiting[:, :, -1],
        within=within,
        list_worst=worst,
        margins=margins(targets, within, worst),
    )


def _monthly(paths: SamplePaths, weights: Sequence[float], targets: Targets, tally: Tally) -> MonthlyScores:
    ends = (paths.horizon.month_ends - paths.horizon.start).astype(int)
    return MonthlyScores(
        **vars(_means(paths, weights, targets, tally)),
        waiting_by_month=tally.waiting[:, :, ends],
        flows=tally.flows,
        lists_by_month=list_target_values(targets, tally, ends),
        seen_within_by_month=monthly_shares_within(targets, tally),
        shared_follow_ups=tally.follow_ups.sum(axis=2),
    )


def _percentile(running: Floats, share: float, allowance: float = 10 * NOBODY) -> Floats:
    """The nearest-rank wait, from the running total of people by their wait."""
    everyone = running[:, :, -1:]
    wait = (running < share * everyone - allowance).sum(axis=2)
    return np.where(everyone[:, :, 0] > 10 * NOBODY, wait, np.nan)


def _running_totals(tally: Tally) -> tuple[Floats, Floats]:
    """Running totals by days waited: of everyone, and of those booked."""
    booked, removed, not_reached = np.moveaxis(tally.by_wait[:, :, :, : tally.last_day.max() + 1], 2, 0)
    everyone = booked + np.maximum(removed, 0) + not_reached
    waits = slice(np.flatnonzero(everyone.any(axis=(0, 1))).max(initial=0) + 1)
    return everyone[:, :, waits].cumsum(axis=2), booked[:, :, waits].cumsum(axis=2)


def _scores(paths: SamplePaths, slots: DailySlots, days: QueueInputs, tally: Tally, monthly: MonthlyScores) -> Scores:
    horizon, in_horizon = paths.horizon, tally.flows.sum(axis=3)
    everyone, booked = _running_totals(tally)
    referred = horizon.start + np.arange(-days.start, days.end - days.start)
    so_far = np.maximum((horizon.dates[-1] - referred).astype(float), 0)
    year = np.minimum(horizon.year_of(horizon.dates), tally.delivered.shape[1] - 1)
    month = np.minimum(
        days.month[days.start + (horizon.dates - horizon.start).astype(int)], tally.activity.shape[1] - 1
    )
    by_day = tally.delivered[:, year] * tally.activity[:, month]
    delivered = np.maximum(1, by_day @ slots.total[: horizon.days] * paths.parameters.headroom)
    attended = in_horizon[:, :, ATTENDED].sum(axis=1)
    if paths.follow_ups and paths.follow_ups.are_shared:
        attended += tally.follow_ups[:, SEEN].sum(axis=(1, 2)) * paths.follow_ups.length
    last_booking = horizon.joins(referred[0] + tally.last_booking)

    return Scores(
        **vars(monthly),
        utilization=attended / delivered,
        extra_days=np.maximum(last_booking + 1 - horizon.days, 0).astype(float),
        median_days=_percentile(everyone, 0.5),
        p90_days=_percentile(everyone, 0.9),
        max_days=_percentile(everyone, 1, allowance=0.01),  # not the wait of a vanishing part of someone
        seen_in_horizon=in_horizon[:, :, ATTENDED],
        seen_mean_days=ratio(tally.days_waited_in_horizon, tally.booked_in_horizon),
        still_waiting_days_so_far=ratio(tally.left @ so_far, tally.left.sum(axis=2)),
        attended_p90_days=_percentile(booked, 0.9),
        left_unseen=tally.people[:, :, REMOVED] + tally.missed,
        left_unseen_in_horizon=in_horizon[:, :, LEFT_UNSEEN],
        not_reached=tally.people[:, :, NOT_REACHED],
        waiting=tally.waiting[:, :, (horizon.dates - horizon.start).astype(int)].astype(np.float32),
    )


def means(paths: SamplePaths, slots: DailySlots, weights: Sequence[float], targets: Targets = NO_TARGETS) -> MeanScores:
    """Simulate the slots, and measure mean waits and targets on each path. This is the quickest way to score them."""
    days = inputs_with_targets(paths, slots, targets, days_followed(paths))
    return _joined(simulate_in_batches(paths, days, lambda tally: _means(paths, weights, targets, tally)))


def monthly(
    paths: SamplePaths, slots: DailySlots, weights: Sequence[float], targets: Targets = NO_TARGETS
) -> MonthlyScores:
    """Simulate the slots, and measure mean waits, targets and each month's list on each path."""
    days = inputs_with_targets(paths, slots, targets, days_followed(paths), throughout=True)
    return _joined(simulate_in_batches(paths, days, lambda tally: _monthly(paths, weights, targets, tally)))


def score(paths: SamplePaths, slots: DailySlots, weights: Sequence[float], targets: Targets = NO_TARGETS) -> Scores:
    """Simulate the slots, and take every measure on each path, with percentiles of waits and the daily list."""
    days = inputs_with_targets(paths, slots, targets, days_followed(paths), throughout=True)

    def scores(tally: Tally) -> Scores:
        return _scores(paths, slots, days, tally, _monthly(paths, weights, targets, tally))

    return _joined(simulate_in_batches(paths, days, scores, detail=True))
