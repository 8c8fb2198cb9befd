"""A rise or a fall that referrals and the number seen have shared.

If both have risen during the last year, its mean understates the clinic; if both have fallen, it overstates it.
The present level of each is found by exponential smoothing. The slots move by the smaller of the two changes, and
only if those are in the same direction. So they never pass what the clinic has lately delivered.
"""

import numpy as np

from slotwise.calibration.fitting.baseline_capacity import BaselineCapacity
from slotwise.calibration.fitting.flows import Flows
from slotwise.calibration.fitting.list_history import ListHistory
from slotwise.common.arrays import Bools, Floats
from slotwise.forecast.fitting import seasonal_indices, smoothed_rates
from slotwise.forecast.history import MonthlySeries
from slotwise.workdays.calendar import YEAR

TOGETHER = 0.4  # a correlation
FEWEST_MONTHS, WITH_SEASONS, MOST_MONTHS = 12, 24, 96
FEWEST_OPEN_DAYS = 7  # of a month
LEAST_CHANGE, LEAST_WITHOUT_SEASONS = 0.02, 0.05


def _move_together(flows: Flows) -> bool:
    if not flows.are_enough:
        return False
    (referred, together), (_, seen) = np.cov(flows.a_month(flows.referred), flows.a_month(flows.seen))
    return bool(together > TOGETHER * np.sqrt(referred * seen) > 0)


def _series(real: ListHistory, baseline: BaselineCapacity, by_day: Floats) -> MonthlySeries:
    months, month = np.unique((real.start + np.arange(len(by_day))).astype("M8[M]"), return_inverse=True)
    counts, open_days = (np.bincount(month, each * baseline.typical).astype(float) for each in (by_day, real.is_open))
    known = open_days >= FEWEST_OPEN_DAYS
    return MonthlySeries(months[known], counts[known], open_days[known])


def _change(real: ListHistory, baseline: BaselineCapacity, by_day: Floats, days: Bools) -> float:
    """How far a flow's present level is from its mean on these days, as a share; 0 with under a year of record."""
    series = _series(real, baseline, by_day).since(MOST_MONTHS)
    mean = by_day[days].sum() / max(real.is_open[days].sum(), 1)
    if len(series.counts) < FEWEST_MONTHS or not mean:
        return 0
    indices = seasonal_indices(series) if len(series.counts) >= WITH_SEASONS else np.ones(12)
    return float(smoothed_rates(series, indices)[-1] / mean - 1)


def common_level(real: ListHistory, baseline: BaselineCapacity) -> float:
    """The present level that referrals and the number seen share, as a multiple of that of the days counted."""
    flows, is_stepped = Flows.of(real, baseline.typical), baseline.change or baseline.latest  # then the step decides
    if is_stepped or not (baseline.is_known and _move_together(flows.last(WITH_SEASONS))):
        return 1
    changes = [_change(real, baseline, by_day, baseline.counted) for by_day in (real.referred.sum(axis=0), real.seen)]
    shared = min(changes, key=abs) if changes[0] * changes[1] > 0 else 0
    least = LEAST_CHANGE if flows.months.sum() >= WITH_SEASONS else LEAST_WITHOUT_SEASONS
    return round(1 + shared, 3) if abs(shared) >= least else 1


def referrals_level(real: ListHistory, baseline: BaselineCapacity) -> float:
    """The present level of referrals as a multiple of last year's, as far as the number seen has moved with it."""
    if not baseline.change:
        return baseline.level
    last_year = baseline.typical & (np.arange(len(real.seen)) >= len(real.seen) - YEAR)
    change = _change(real, baseline, real.referred.sum(axis=0), last_year)
    return 1 + min(change, baseline.change.change, key=abs) if change * baseline.change.change > 0 else 1
