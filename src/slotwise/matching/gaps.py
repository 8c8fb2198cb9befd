"""The time from a visit to the next, allowing for people whose next has not yet come: see docs/follow-ups.md."""

from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.common.limits import MAX_GAP_DAYS
from slotwise.matching.offered import YEAR
from slotwise.simulation.returns import Gap

NEVER = 10**6  # the gap of someone who has not come back
ENOUGH_RETURNS = 1000
FEWEST_AT_RISK = 10  # among fewer, one return would move the share too far
PARTS = (0.1, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99, 1)
COHORT_VISITS, COHORT_DAYS = 150, 30
LEAST_LATENESS, SURE = 14, 3.0  # days, and standard errors
STEEPEST = 0.75  # days of lateness gained in a day


def return_curve(gaps: Ints, watched: Ints) -> Floats:
    """Kaplan and Meier's share who come back after each number of days. Each visit has been `watched` for so many.

    Habits change, so only the last year is counted, or as much longer as it takes to have enough returns.
    """
    has_returned = gaps < NEVER
    days_ago = np.sort((watched - gaps)[has_returned])
    counted = max(YEAR, days_ago[ENOUGH_RETURNS] + 1) if len(days_ago) > ENOUGH_RETURNS else NEVER
    entered, ended = np.maximum(watched - counted, 0), np.where(has_returned, gaps, watched)
    is_counted = ended > entered

    def by_day(days: Ints, wanted: Bools) -> Ints:
        return np.bincount(days[wanted].clip(max=MAX_GAP_DAYS + 1), minlength=MAX_GAP_DAYS + 2)

    at_risk = np.cumsum((by_day(ended, is_counted) - by_day(entered, is_counted))[::-1])[::-1]
    hazard = (by_day(ended, is_counted & has_returned) / np.maximum(at_risk, FEWEST_AT_RISK))[:-1]
    return np.trim_zeros(hazard * np.append(1, np.cumprod(1 - hazard)[:-1]), "b")


def gap_of(curve: Floats) -> Gap:
    """In a few even parts. Gaps bunch at whole weeks, so each part is narrowed until it has its own mean."""
    running = np.cumsum(curve) / curve.sum()
    ends = np.unique(np.searchsorted(running, np.array(PARTS) - 1e-9))
    by_day = np.zeros(len(curve))
    for first, last in zip([int(np.argmax(curve > 0)), *ends[:-1] + 1], ends, strict=True):
        own = curve[first : last + 1]
        twice_the_mean = round(2 * np.average(np.arange(first, last + 1), weights=own))
        first, last = max(first, twice_the_mean - last), min(last, twice_the_mean - first)
        by_day[first : last + 1] = own.sum() / curve.sum() / (last + 1 - first)
    edges = np.flatnonzero(np.diff(by_day, prepend=0, append=0))
    return Gap(tuple(edges.tolist()), tuple((by_day[edges[:-1]] * np.diff(edges)).tolist()))


@dataclass(frozen=True)
class Lateness:
    """How long after they were due people were seen, on each of some days. The last day is today."""

    days: Floats
    late: Floats

    def on(self, days: Array) -> Ints:
        return np.interp(days, self.days, self.late).round().astype(np.int64)

    @property
    def today(self) -> int:
        return round(self.late[-1])


ON_TIME = Lateness(np.zeros(1), np.zeros(1))


def _cohorts(days: Ints) -> list[Bools]:
    """Of visits in date order, counted back from the latest."""
    ordered, cohorts, end = np.sort(days), [], int(days.max()) + 1
    while (count := int(np.searchsorted(ordered, end))) >= COHORT_VISITS:
        start = min(int(ordered[count - COHORT_VISITS]), end - COHORT_DAYS)
        cohorts.append((start <= days) & (days < end))
        end = start
    return cohorts[::-1]


def lateness_of(days: Ints, gaps: Ints, today: int, intended: Gap | None) -> Lateness:
    """From how long each month's patients took to come back, against the gap intended, or else the quickest month's."""
    curve = return_curve(gaps, today - days)
    if not curve.any():
        return ON_TIME
    half, usual = curve.sum() / 2, gap_of(curve)
    points = []
    for cohort in _cohorts(days):
        took = float(np.quantile(gaps[cohort], half, method="higher"))
        spread = (usual.quantile(0.75) - usual.quantile(0.25)) / half
        if days[cohort].max() + took <= today:
            points.append((days[cohort].mean() + took, took, spread * np.sqrt(half * (1 - half) / cohort.sum())))
    if not points:
        return ON_TIME
    seen, took_days, error = np.array(sorted(points)).T
    # The least of many is low by chance.
    on_time = intended.quantile(0.5) if intended else (took_days + 1.5 * error).min()
    late = np.maximum(took_days - on_time, 0)
    if late[-3:].mean() < max(LEAST_LATENESS, SURE * error[-1]):
        return ON_TIME
    recent = slice(-max(2, int((seen > seen[-1] - 365).sum())), None)
    slope = np.polyfit(seen[recent], late[recent], 1)[0].clip(-STEEPEST, STEEPEST) if np.ptp(seen[recent]) else 0
    now = late[-3:].mean() + slope * (today - seen[-3:].mean())
    return Lateness(np.append(seen, today + 0.5), np.append(late, max(now, 0)))
