"""A real list's flows from census to census, and what they show of how steady the clinic is."""

from dataclasses import dataclass

import numpy as np

from slotwise.calibration.fitting.census import Census
from slotwise.calibration.fitting.list_history import ListHistory
from slotwise.common.arrays import Bools, Floats
from slotwise.model.parameters import DAYS_A_MONTH
from slotwise.workdays.calendar import ONE_DAY

SHORTEST_STEP = 26 * ONE_DAY
MOSTLY_TYPICAL = 0.75
FEWEST_STEPS = 4
MOST_UNEXPLAINED, FEWEST_UNEXPLAINED = 1.0, 100  # as a share of the referrals, and in people
JUMP, TIMES_USUAL = 0.25, 6  # as a share of the list, and against the usual scatter
AS_USUAL = 0.7  # nine real lists in ten have an outflow that varies about this much against referrals, or more


def monthly_censuses(real: ListHistory) -> list[Census]:
    """The last census, and earlier ones that are about a month or more apart, in order of date."""
    chosen = [real.censuses[-1]]
    for census in real.censuses[::-1]:
        if census.date <= chosen[-1].date - SHORTEST_STEP:
            chosen.append(census)
    return chosen[::-1]


def _jitter(values: Floats) -> float:
    """How much a series usually moves from one value to the next. A single step or dip hardly changes it."""
    return float(np.median(np.abs(np.diff(values))))


@dataclass(frozen=True)
class Flows:
    """The people who joined and left a list in each step of a month or more. The latest step is the last."""

    is_table: bool
    months: Floats  # each step's length
    months_ago: Floats  # at its middle
    open_days: Floats
    referred: Floats
    seen: Floats
    opening: Floats  # the list's size
    closing: Floats

    @classmethod
    def of(cls, real: ListHistory, typical: Bools | None = None) -> "Flows":
        """The flows of a record, without the steps of which too few days are `typical`."""
        censuses = monthly_censuses(real)
        ends = np.array([real.day(census.date) + 1 for census in censuses])
        sizes, days = np.array([census.size for census in censuses]), np.diff(ends)

        def total(by_day: Floats | Bools) -> Floats:
            return np.diff(np.append(0, np.cumsum(by_day, dtype=float))[ends])

        kept = total(~real.is_excluded if typical is None else typical) >= MOSTLY_TYPICAL * days
        months = days / DAYS_A_MONTH, (ends[-1] - ends[1:] + days / 2) / DAYS_A_MONTH
        counts = np.maximum(total(real.is_open), 1), total(real.referred.sum(axis=0)), total(real.seen)
        return cls(real.visits is None, *(each[kept] for each in (*months, *counts, sizes[:-1], sizes[1:])))

    def last(self, months: float) -> "Flows":
        """The steps of the last so many months."""
        is_table, *arrays = vars(self).values()
        return Flows(is_table, *(each[self.months_ago < months] for each in arrays))

    @property
    def are_enough(self) -> bool:
        """Whether there are enough steps to measure their scatter."""
        return len(self.months) >= FEWEST_STEPS

    @property
    def growth(self) -> Floats:
        """The change in the list's size."""
        return self.closing - self.opening

    @property
    def removed(self) -> Floats:
        """The people who left unseen, or whom the other counts do not explain."""
        return self.referred - self.seen - self.growth

    @property
    def mean_size(self) -> float:
        """The list's mean size."""
        return float(np.average((self.opening + self.closing) / 2, weights=self.months))

    @property
    def are_impossible(self) -> bool:
        """Whether those seen and the list's growth come to far more than the referrals.

        Real lists have some additions that no referral explains, such as transfers, but not so many.
        """
        unexplained = -self.removed.sum()
        return bool(unexplained > max(MOST_UNEXPLAINED * self.referred.sum(), FEWEST_UNEXPLAINED))

    def jump(self) -> int | None:
        """The step in which a table's list changed most by what its flows do not explain, if that is far from usual."""
        if not (self.is_table and self.are_enough):
            return None
        apart = np.abs(self.removed - np.median(self.removed))
        step = int(apart.argmax())
        least = max(JUMP * self.opening[step], TIMES_USUAL * np.median(apart), FEWEST_UNEXPLAINED)
        return step if min(apart[step], abs(self.growth[step])) > least else None

    def a_month(self, counts: Floats) -> Floats:
        """Counts as monthly rates: by the working days that each step has, unless they are steadier as they stand."""
        by_working_days = counts / self.open_days * self.open_days.sum() / self.months.sum()
        return min(by_working_days, counts / np.maximum(self.months.round(), 1), counts / self.months, key=_jitter)

    @property
    def unsteadiness(self) -> float:
        """From 0 for a clinic that sees the same number every month, to 1 if that varies as real lists' usually does.

        A table's removals count too, as they hold the errors in its other figures.
        """
        seen, removed, referred = (_jitter(self.a_month(each)) for each in (self.seen, self.removed, self.referred))
        return float(min(np.hypot(seen, removed * self.is_table) / max(AS_USUAL * referred, 1e-9), 1))
