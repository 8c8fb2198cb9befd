"""A plan's measures in each future. Everyone referred by the horizon's end is followed until they leave the list."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.simulation.attainment import Targets, list_paths, ratio, shares_within, worst_values
from slotwise.simulation.futures import Futures
from slotwise.simulation.playout import Slots, follow_up_days, tallies
from slotwise.simulation.queue import NOBODY, Days, Tally

NO_TARGETS = Targets()
USUAL_FOLLOW_UP = 365


@dataclass(frozen=True)
class Scores:
    """The first axis is the future. docs/outputs.md describes the measures."""

    weighted_access_days: Floats
    utilization: Floats
    extra_days: Floats
    # By class:
    patients: Floats
    mean_working_days: Floats
    mean_days: Floats
    median_days: Floats
    p90_days: Floats
    max_days: Floats
    seen_in_horizon: Floats
    seen_mean_days: Floats
    still_waiting: Floats
    still_waiting_days_so_far: Floats
    attended: Floats
    attended_mean_days: Floats
    attended_p90_days: Floats
    left_unseen: Floats
    left_unseen_in_horizon: Floats
    not_reached: Floats
    waiting: Array  # and by working day
    # By target:
    within: Floats
    list_worst: Floats
    list_paths: Array  # and by calendar day

    @property
    def mean_wait_days(self) -> Floats:
        return ratio(np.nansum(self.mean_days * self.patients, axis=1), self.patients.sum(axis=1))

    @property
    def attended_wait_days(self) -> Floats:
        return ratio(np.nansum(self.attended_mean_days * self.attended, axis=1), self.attended.sum(axis=1))


def _percentile(running: Floats, share: float, allowance: float = 10 * NOBODY) -> Floats:
    """The nearest-rank wait, from the running total of people by their wait."""
    everyone = running[:, :, -1:]
    wait = (running < share * everyone - allowance).sum(axis=2)
    return np.where(everyone[:, :, 0] > 10 * NOBODY, wait, np.nan)


def _scores(
    futures: Futures, slots: Slots, weights: Sequence[float], targets: Targets, days: Days, tally: Tally
) -> Scores:
    horizon, attending = futures.horizon, futures.habits.attending
    removed = tally.removed.sum(axis=2)
    by_wait = tally.booked + np.maximum(tally.removed, 0) + tally.not_reached
    waits = np.arange(np.flatnonzero(by_wait.any(axis=(0, 1))).max(initial=0) + 1)
    by_wait, booked_by_wait = by_wait[:, :, : len(waits)], tally.booked[:, :, : len(waits)]
    everyone, booked = by_wait.cumsum(axis=2), booked_by_wait.cumsum(axis=2)
    patients = everyone[:, :, -1]

    referred = horizon.start + np.arange(-days.start, days.end - days.start)
    waited_before = futures.backlog @ np.maximum(-horizon.joins(referred[: days.start + 1]), 0)
    working_days = tally.working_days + waited_before
    so_far = np.maximum((horizon.dates[-1] - referred).astype(float), 0)
    left, seen = tally.left.sum(axis=2), tally.booked_in_horizon * attending
    last_booking = horizon.joins(referred[0] + tally.last_booking)
    paths = list_paths(targets, tally)
    return Scores(
        weighted_access_days=working_days @ np.array(weights, dtype=float),
        utilization=seen.sum(axis=1) / max(1, slots.total[: horizon.days].sum()),
        extra_days=np.maximum(last_booking + 1 - horizon.days, 0).astype(float),
        patients=patients,
        mean_working_days=ratio(working_days, patients),
        mean_days=ratio(by_wait @ waits, patients),
        median_days=_percentile(everyone, 0.5),
        p90_days=_percentile(everyone, 0.9),
        max_days=_percentile(everyone, 1, allowance=0.01),  # not the wait of a vanishing part of someone
        seen_in_horizon=seen,
        seen_mean_days=ratio(tally.days_of_booked_in_horizon, tally.booked_in_horizon),
        still_waiting=left,
        still_waiting_days_so_far=ratio(tally.left @ so_far, left),
        attended=booked[:, :, -1] * attending,
        attended_mean_days=ratio(booked_by_wait @ waits, booked[:, :, -1]),
        attended_p90_days=_percentile(booked, 0.9),
        left_unseen=removed + booked[:, :, -1] * (1 - attending),
        left_unseen_in_horizon=tally.removed_in_horizon + tally.booked_in_horizon * (1 - attending),
        not_reached=tally.not_reached.sum(axis=2),
        waiting=tally.waiting[:, :, (horizon.dates - horizon.start).astype(int)].astype(np.float32),
        within=shares_within(futures, targets, tally),
        list_worst=worst_values(futures, targets, paths),
        list_paths=paths.astype(np.float32),
    )


def score(futures: Futures, slots: Slots, weights: Sequence[float], targets: Targets = NO_TARGETS) -> Scores:
    # Most lists are through within a year, and a short calendar is quicker to tally.
    for follow in (min(USUAL_FOLLOW_UP, follow_up_days(futures)), follow_up_days(futures)):
        days, parts = targets.days(futures, slots, follow), []
        for tally in tallies(futures, days):
            if follow < follow_up_days(futures) and tally.not_reached.any():
                break
            parts.append(_scores(futures, slots, weights, targets, days, tally))
        else:
            break
    return Scores(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Scores)))
