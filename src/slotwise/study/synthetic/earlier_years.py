"""Synthetic referrals for the years before an instance's own, which is all that a planner would have had."""

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.common.seeds import stream
from slotwise.study.synthetic.scenario import InstanceRecipe
from slotwise.workdays import calendar

WEEKS_52 = np.timedelta64(364, "D")


def closed_days(scenario: InstanceRecipe, years: int) -> Array:
    """The horizon's holidays, and the same weekdays in the `years` before it and the two after it."""
    closed = np.array(scenario.closed, dtype="M8[D]")
    start, end = calendar.day(scenario.start), calendar.day(scenario.end)
    shifted = np.concatenate([closed + shift * WEEKS_52 for shift in range(-years - 1, 3)])
    return np.union1d(closed, shifted[(shifted < start) | (shifted > end)])


def draw_earlier_years(scenario: InstanceRecipe, years: int, drift: float, replication: int) -> tuple[Array, Floats]:
    """Draw synthetic referrals for the years before an instance. Returns their dates, and counts by class and day.

    Counts are Poisson, with the instance's seasons. Each year's level is a random step of size `drift` from the next
    one's, so the past does not give the total away.
    """
    monthly, weekly = scenario.rates

    def rate(dates: Array) -> Floats:
        return monthly[calendar.month_of_year(dates)] * weekly[calendar.weekday(dates)]

    starts = np.array([calendar.add_months(scenario.start, -12 * back) for back in range(years, 0, -1)])
    dates = np.arange(starts[0], calendar.day(scenario.start))
    is_open = np.is_busday(dates, busdaycal=calendar.working_calendar(scenario.workdays, closed_days(scenario, years)))
    rng = stream(scenario.seed, "earlier years", scenario.name, replication)
    levels = np.exp(np.cumsum(rng.normal(0, drift, years)))[::-1]
    shape = rate(dates) * is_open * levels[np.searchsorted(starts, dates, side="right") - 1]
    means = np.outer(scenario.totals, shape / rate(scenario.dates).sum())
    return dates, rng.poisson(means).astype(float)
