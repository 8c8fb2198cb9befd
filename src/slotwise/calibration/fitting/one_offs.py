"""Months in which referrals and the number seen fell or rose together, once, and then came back.

Such a time, as in a strike or an outage, says nothing of the clinic's usual slots or demand. It is left out of both.
"""

import numpy as np
import pandas as pd

from slotwise.calibration.fitting.baseline_capacity import runs
from slotwise.calibration.fitting.list_history import ListHistory
from slotwise.common.arrays import Floats
from slotwise.workdays.calendar import ONE_DAY

FAR, NEAR = np.log(1.5), np.log(1.2)  # from the usual level, as logarithms of a ratio
BY_CHANCE = 4  # standard deviations of a count
LONGEST_MONTHS, FEWEST_MONTHS = 4, 12
FEWEST_OPEN_DAYS = 10  # of a month


def _from_usual(counts: Floats, open_days: Floats) -> Floats:
    """The logarithm of each month's rate over the median of the year around it; 0 where chance could explain it."""
    rates = pd.Series(counts / open_days)
    usual = rates.rolling(13, center=True, min_periods=1).median().to_numpy() * open_days
    return np.log((counts + 0.5) / (usual + 0.5)) * (np.abs(counts - usual) > BY_CHANCE * np.sqrt(usual))


def one_offs(real: ListHistory) -> tuple[str, ...]:
    """The ranges of dates, written as for `exclude`, in which both flows were far from usual in the same direction.

    A run of months counts only if both flows were usual before and after it, and it does not come every year.
    """
    months, month = np.unique((real.start + np.arange(len(real.seen))).astype("M8[M]"), return_inverse=True)
    open_days = np.bincount(month, real.is_open & ~real.is_excluded).astype(float)
    if (open_days >= FEWEST_OPEN_DAYS).sum() < FEWEST_MONTHS:
        return ()
    open_days[open_days < FEWEST_OPEN_DAYS] = np.nan
    flows = (np.bincount(month, each * ~real.is_excluded) for each in (real.referred.sum(axis=0), real.seen))
    away, found = np.array([_from_usual(counts.astype(float), open_days) for counts in flows]), []
    for direction in (-1, 1):
        shared = np.min(direction * away, axis=0)
        for first, stop in runs(shared > NEAR):
            other_years = [shared[max(first + by, 0) : max(stop + by, 0)] for by in (-12, 12)]
            is_yearly = any((year > NEAR).any() for year in other_years)
            has_ended = first > 0 and stop < len(months) and np.isfinite(shared[stop])
            if has_ended and stop - first <= LONGEST_MONTHS and shared[first:stop].max() > FAR and not is_yearly:
                found.append(f"{months[first].astype('M8[D]')}..{months[stop].astype('M8[D]') - ONE_DAY}")
    return tuple(sorted(found))
