"""The days to plan for, within a clinic's working calendar."""

from dataclasses import dataclass, field, replace

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.workdays import calendar


@dataclass(frozen=True)
class Horizon:
    """The dates to plan for, from `start` to `end`, with the clinic's working calendar.

    `working` runs from before the earliest referral to far beyond the horizon.
    """

    start: np.datetime64
    end: np.datetime64
    working: Array
    closed: Array
    one_off: Array = field(default_factory=lambda: np.zeros(0, dtype="M8[D]"))  # working only for a one-off change

    @property
    def first(self) -> int:
        """The place in `working` of the horizon's first working day."""
        return int(np.searchsorted(self.working, self.start))

    @property
    def days(self) -> int:
        """The number of working days in the horizon."""
        return int(np.searchsorted(self.working, self.end, side="right")) - self.first

    @property
    def calendar_days(self) -> int:
        """The number of days in the horizon, working or not."""
        return int((self.end - self.start).astype(int)) + 1

    def between(self, start: np.datetime64, end: np.datetime64) -> "Horizon":
        """A horizon from `start` to `end` on the same calendar."""
        return replace(self, start=start, end=end)

    @property
    def onward(self) -> Array:
        """The horizon's working days, then the run-out's."""
        return self.working[self.first :]

    @property
    def dates(self) -> Array:
        """The horizon's working dates."""
        return self.onward[: self.days]

    @property
    def is_usual(self) -> Bools:
        """For each date of `onward`, whether the clinic usually works then, and not just for a one-off change."""
        return ~np.isin(self.onward, self.one_off)

    @property
    def usual_days(self) -> int:
        """The number of working days in the horizon, less those that are open only for a one-off change."""
        return int(self.is_usual[: self.days].sum())

    @property
    def month_ends(self) -> Array:
        """The last date of each month of the horizon. The last is the horizon's own end."""
        months = np.arange(self.start.astype("M8[M]"), self.end.astype("M8[M]")) + np.timedelta64(1, "M")
        return np.append(months.astype("M8[D]") - calendar.ONE_DAY, self.end)

    def by_month(self, dates: Array, values: Array) -> Floats:
        """Add up values by the horizon's months. Those dated outside the horizon are left out."""
        inside, ends = (self.start <= dates) & (dates <= self.end), self.month_ends
        return np.bincount(np.searchsorted(ends, dates[inside]), values[inside], len(ends)).astype(float)

    @property
    def anniversaries(self) -> Array:
        """The first day of each year of the horizon after its first; none if it lasts a year or less."""
        return calendar.anniversaries(self.start, self.end)

    def year_of(self, dates: Array) -> Ints:
        """The year of the horizon that each date falls in, from 0. Dates after the horizon count in its last."""
        return np.searchsorted(self.anniversaries, dates, side="right")

    @property
    def referral_days(self) -> Array:
        """The days over which a weekly or monthly count is spread."""
        week = np.bincount(calendar.weekday(self.working[-366:]), minlength=7) > 0
        days = calendar.every_day(self.working[0] - 7 * calendar.ONE_DAY, self.working[-1])
        others = (calendar.referral_week(week) & ~week)[calendar.weekday(days)]
        return np.union1d(self.working, np.setdiff1d(days[others], self.closed))

    @property
    def days_a_year(self) -> int:
        """The number of usual working days in the twelve months from its start."""
        return int(self.is_usual[: np.searchsorted(self.onward, calendar.add_months(self.start, 12))].sum())

    def joins(self, referred: Array) -> Ints:
        """The working day on which each referral joins the list: 0 is the horizon's first."""
        return np.searchsorted(self.working, referred) - self.first

    def by_day(self, referred: Array, counts: Array | None = None) -> Floats:
        """Count referrals by the working day on which they join the list.

        There is one day more than the horizon has, for those referred on closed days at its end.
        """
        return np.bincount(self.joins(np.asarray(referred, dtype="M8[D]")), counts, self.days + 1).astype(float)
