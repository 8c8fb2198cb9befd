"""Past referrals by calendar day, and the monthly series that a forecast is fitted to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.workdays.calendar import weekday

HOLIDAY = 7  # a kind of day after Monday (0) to Sunday (6)
LEAST_OF_A_MONTH = 0.3


def day_kinds(dates: Array, holidays: Array) -> Ints:
    """Each date's kind of day: its weekday from 0, or `HOLIDAY`."""
    return np.where(np.isin(dates, holidays), HOLIDAY, weekday(dates))


@dataclass(frozen=True, eq=False)
class History:
    """A clinic's past referrals, by class and calendar day."""

    dates: Array  # every calendar day
    counts: Floats  # classes by days; NaN where unknown
    interval: str  # weekly or monthly counts are spread over their days in `week`
    week: Bools  # the weekdays on which referrals are made, as far as is known
    holidays: Array

    @property
    def daily(self) -> bool:
        """Whether the referrals were counted by day, and not by week or month."""
        return self.interval == "day"

    def weigh(self, dates: Array, weights: Floats | None = None) -> Floats:
        """Each date's relative demand, seasons apart; by the history's own `day_weights` if none are given."""
        weights = self.day_weights if weights is None else weights
        found = weigh_days(dates, weights, self.holidays)
        if not self.even_months:
            return found
        months, month = np.unique(dates.astype("M8[M]"), return_inverse=True)
        return found * (weights[:7].mean() * 365.25 / 12 / self._month_weights(months, weights))[month]

    def _month_weights(self, months: Array, weights: Floats) -> Floats:
        days = np.arange(months[0], months[-1] + np.timedelta64(1, "M"), dtype="M8[D]")
        whole = np.bincount((days.astype("M8[M]") - months[0]).astype(int), weigh_days(days, weights, self.holidays))
        return whole[(months - months[0]).astype(int)]

    @cached_property
    def even_months(self) -> bool:
        """Whether monthly counts are clearly steadier as they stand than per working day."""
        if self.interval != "month":
            return False
        counts = self.by_month(self.totals)
        logs = np.log(np.where(counts > 0, counts, np.nan))
        per_day = logs - np.log(self._month_weights(np.unique(self.dates.astype("M8[M]")), self.day_weights))
        lag = 12 if len(logs) >= 18 else 1  # a year apart, the seasons cancel
        as_they_stand, by_day = (np.nansum(np.abs(values[lag:] - values[:-lag])) for values in (logs, per_day))
        return bool(as_they_stand < 0.85 * by_day)

    @cached_property
    def mix(self) -> Floats:
        """Each class's share of the referrals in the 365 days that end with the last referral."""
        last = np.flatnonzero(np.nansum(self.counts, axis=0))[-1] + 1
        recent = self.counts[:, max(0, last - 365) : last]
        rates = np.nansum(recent, axis=1) / np.maximum(1, np.isfinite(recent).sum(axis=1))
        return rates / rates.sum()

    @cached_property
    def totals(self) -> Floats:
        """A day's total; scaled up if a small class is missing, and NaN if most of it is."""
        share = self.mix @ np.isfinite(self.counts)
        return np.where(share > 0.5, np.nansum(self.counts, axis=0) / np.maximum(share, 0.5), np.nan)

    @cached_property
    def month(self) -> Ints:
        """Each day's month, counted from the first."""
        months = self.dates.astype("M8[M]")
        return (months - months[0]).astype(np.int64)

    def by_month(self, daily: Array) -> Floats:
        """Sum a daily value over the known days of each month."""
        return np.bincount(self.month, np.where(np.isnan(self.totals), 0, daily)).astype(float)

    @cached_property
    def day_weights(self) -> Floats:
        """Relative demand on each kind of day, net of the month; NaN for holidays if none were seen."""
        if not self.daily:
            return np.append(self.week.astype(float), np.nan)
        kinds, weights = day_kinds(self.dates, self.holidays), np.ones(8)
        known = np.flatnonzero(np.isfinite(self.totals))[-3 * 365 :]
        for _ in range(5):
            level = self.by_month(self.totals) / np.maximum(self.by_month(weights[kinds]), 1e-9)
            expected = np.bincount(kinds[known], level[self.month[known]], 8)
            weights = np.bincount(kinds[known], self.totals[known], 8) / np.maximum(expected, 1e-9)
        if np.count_nonzero(kinds[known] == HOLIDAY) < 3:
            weights[HOLIDAY] = np.nan
        return weights / max(weights[:7][self.week].mean(), weights[:7].mean())

    @cached_property
    def day_noise(self) -> float:
        """The days' coefficient of variation beyond Poisson's."""
        if not self.daily:
            return 0.0
        weight = self.weigh(self.dates)
        expected = weight * (self.by_month(self.totals) / np.maximum(self.by_month(weight), 1e-9))[self.month]
        known = np.flatnonzero(np.isfinite(self.totals))[-2 * 365 :]
        excess = ((self.totals - expected)[known] ** 2 - expected[known]).sum()
        return float(np.sqrt(max(0, excess) / (expected[known] ** 2).sum()))

    def whole_months(self) -> tuple[Array, Floats]:
        """Every month and its total: scaled up if a day or two are unknown, and NaN if more are."""
        months = np.unique(self.dates.astype("M8[M]"))
        days = np.arange(months[0], months[-1] + np.timedelta64(1, "M"), dtype="M8[D]")
        whole = np.bincount((days.astype("M8[M]") - months[0]).astype(int), self.weigh(days))
        known = self.by_month(self.weigh(self.dates)) / whole
        return months, self.by_month(self.totals) / np.where(known >= 0.9, known, np.nan)

    def monthly(self) -> "MonthlySeries":
        """The history as a monthly series, without months of which too little is known."""
        weight = self.weigh(self.dates)
        exposure, counts = self.by_month(weight), self.by_month(self.totals)
        known = exposure >= min(LEAST_OF_A_MONTH * 30 * self.day_weights[:7].mean(), exposure.max())
        months = self.dates[0].astype("M8[M]") + np.arange(len(counts))
        return MonthlySeries(months[known], counts[known], exposure[known])


def weigh_days(dates: Array, weights: Floats, holidays: Array) -> Floats:
    """Each date's weight, by its kind of day. A holiday with no weight of its own has its weekday's."""
    found = weights[day_kinds(dates, holidays)]
    return np.where(np.isnan(found), weights[weekday(dates)], found)


@dataclass(frozen=True, eq=False)
class MonthlySeries:
    """Referrals in each known month. Exposure is in average working days, so a part month or a short one is no dip."""

    months: Array
    counts: Floats
    exposure: Floats

    @property
    def age(self) -> Ints:
        """Each month's place relative to the last: 0 for that one, and negative before it."""
        return (self.months - self.months[-1]).astype(np.int64)

    @property
    def of_year(self) -> Ints:
        """Each month's place in the year. January is 0."""
        return self.months.astype(np.int64) % 12

    def since(self, months: int) -> "MonthlySeries":
        """The part of the series in its last so many months."""
        keep = self.age > -months
        return MonthlySeries(self.months[keep], self.counts[keep], self.exposure[keep])
