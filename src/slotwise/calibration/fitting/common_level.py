"""A rise or a fall that referrals and the number seen have shared.

If both dipped for a season and came back, last year's mean understates the clinic; if both have fallen, it overstates
it. The present level of each is found by exponential smoothing. The slots move by the smaller of the two changes, and
only if those are in the same direction. So they never pass what the clinic has lately delivered.
"""

import numpy as np

from slotwise.calibration.fitting.baseline_capacity import BaselineCapacity
from slotwise.calibration.fitting.flows import Flows
from slotwise.calibration.fitting.list_history import ListHistory
from slotwise.common.arrays import Floats
from slotwise.forecast.history import MonthlySeries

TOGETHER = 0.4  # a correlation
FEWEST_MONTHS, WITH_SEASONS, MOST_MONTHS = 12, 24, 96
FEWEST_OPEN_DAYS = 7  # of a month
LEAST_CHANGE, LEAST_WITHOUT_SEASONS = 0.01, 0.05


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


def common_level(real: ListHistory, baseline: BaselineCapacity) -> float:
    """The present level that referrals and the number seen share, as a multiple of that of the days counted."""
    from slotwise.forecast.fitting import seasonal_indices, smoothed_rates  # statsmodels takes a second to load

    is_stepped = baseline.change or baseline.latest  # then the step decides
    if is_stepped or not (baseline.is_known and _move_together(Flows.of(real, baseline.typical).last(WITH_SEASONS))):
        return 1
    changes = []
    for by_day in (real.referred.sum(axis=0), real.seen):
        series = _series(real, baseline, by_day).since(MOST_MONTHS)
        mean = by_day[baseline.counted].sum() / max(real.is_open[baseline.counted].sum(), 1)
        if len(series.counts) < FEWEST_MONTHS or not mean:
            return 1
        has_seasons = len(series.counts) >= WITH_SEASONS
        changes.append(smoothed_rates(series, seasonal_indices(series) if has_seasons else np.ones(12))[-1] / mean - 1)
    shared = min(changes, key=abs) if changes[0] * changes[1] > 0 else 0
    return round(1 + float(shared), 3) if abs(shared) >= (LEAST_CHANGE if has_seasons else LEAST_WITHOUT_SEASONS) else 1
