"""The time from a visit to the next, allowing for people whose next has not yet come: see docs/follow-ups.md."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.common.limits import MAX_GAP_DAYS
from slotwise.model.follow_ups import ReturnGap
from slotwise.workdays.calendar import YEAR

LatenessBasis = Literal["due dates", "gap given", "quickest months"]
NEVER = 10**6  # the gap of someone who has not come back
ENOUGH_RETURNS = 1000
FEWEST_AT_RISK = 10  # among fewer, one return would move the share too far
PARTS = (0.1, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99, 1)


def return_curve(gaps: Ints, watched: Ints) -> Floats:
    """The share who come back after each number of days, by the Kaplan-Meier estimator.

    Each visit has been `watched` for so many days. Practice changes, so only the last year is counted, or as much
    longer as it takes to have enough returns.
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


def gap_of(curve: Floats) -> ReturnGap:
    """Approximate a return curve by a few even parts.

    Gaps bunch at whole weeks, so each is narrowed to its own mean.
    """
    running = np.cumsum(curve) / curve.sum()
    ends = np.unique(np.searchsorted(running, np.array(PARTS) - 1e-9))
    by_day = np.zeros(len(curve))
    for first, last in zip([int(np.argmax(curve > 0)), *ends[:-1] + 1], ends, strict=True):
        own = curve[first : last + 1]
        twice_the_mean = round(2 * np.average(np.arange(first, last + 1), weights=own))
        first, last = max(first, twice_the_mean - last), min(last, twice_the_mean - first)
        by_day[first : last + 1] = own.sum() / curve.sum() / (last + 1 - first)
    edges = np.flatnonzero(np.diff(by_day, prepend=0, append=0))
    return ReturnGap(tuple(edges.tolist()), tuple((by_day[edges[:-1]] * np.diff(edges)).tolist()))


@dataclass(frozen=True)
class Lateness:
    """How long after they were due people were seen, on each of some days. The last day is today."""

    days: Floats
    late: Floats
    against: LatenessBasis = "due dates"
    closed: int = 0  # the days up to today on which hardly anyone was seen, as at Christmas

    def on(self, days: Array) -> Ints:
        """How many days late people were seen on each of these days."""
        return np.interp(days, self.days, self.late).round().astype(np.int64)

    @property
    def today(self) -> int:
        """How many days late people are being seen now."""
        return round(self.late[-1])


ON_TIME = Lateness(np.zeros(1), np.zeros(1))


@dataclass(frozen=True)
class VisitGaps:
    """Visits, each with the gap to the patient's next, or `NEVER` where that is not known.

    Days count from today, as 0.
    """

    days: Ints
    gaps: Ints  # until it was seen
    due_gaps: Ints  # until it was due; for one that is awaited, or else until it is booked
    is_awaited: Bools

    def where(self, wanted: Bools) -> "VisitGaps":
        """The visits `wanted` alone."""
        rows = np.flatnonzero(wanted)  # once, which is quicker than applying the mask to each array
        return VisitGaps(self.days[rows], self.gaps[rows], self.due_gaps[rows], self.is_awaited[rows])

    @cached_property
    def returned(self) -> "VisitGaps":
        """The visits after which the patient has come back."""
        return self.where(self.gaps < NEVER)

    def as_due(self, lateness: Lateness) -> tuple[Ints, Ints]:
        """The gaps without the lateness, and the days after each visit within which anyone due has been seen."""
        gaps = np.where(self.gaps < NEVER, np.maximum(self.gaps - lateness.on(self.days + self.gaps), 1), NEVER)
        return gaps, -self.days - lateness.today - lateness.closed
