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


def _away(counts: Floats, usual: Floats) -> Floats:
    """The logarithm of each count over what is usual; 0 where chance could explain it."""
    return np.log((counts + 0.5) / (usual + 0.5)) * (np.abs(counts - usual) > BY_CHANCE * np.sqrt(usual))


def one_offs(real: ListHistory) -> tuple[str, ...]:
    """The ranges of dates, written as for `exclude`, in which both flows were far from usual in the same direction.

    What is usual is the median of the year before. A run of months counts only if both flows came back to that, and
    it does not come every year.
    """
    months, month = np.unique((real.start + np.arange(len(real.seen))).astype("M8[M]"), return_inverse=True)
    open_days = np.bincount(month, real.is_open & ~real.is_excluded).astype(float)
    if (open_days >= FEWEST_OPEN_DAYS).sum() < FEWEST_MONTHS:
        return ()
    open_days[open_days < FEWEST_OPEN_DAYS] = np.nan
    counts = np.array(
        [np.bincount(month, each * ~real.is_excluded) for each in (real.referred.sum(axis=0), real.seen)], float
    )
    usual = pd.DataFrame((counts / open_days).T).shift().rolling(12, min_periods=3).median().to_numpy().T
    away, found = _away(counts, usual * open_days), []
    for direction in (-1, 1):
        shared = np.min(direction * away, axis=0)
        for first, stop in runs(shared > NEAR):
            if stop == len(months) or stop - first > LONGEST_MONTHS or shared[first:stop].max() < FAR:
                continue
            if not counts[1, first:stop].all():  # a closure, which is dated to the day elsewhere
                continue
            has_come_back = (direction * _away(counts[:, stop], usual[:, first] * open_days[stop]) < NEAR).all()
            if has_come_back and not _is_yearly(direction * np.log((counts + 0.5) / open_days), first, stop):
                found.append(f"{months[first].astype('M8[D]')}..{months[stop].astype('M8[D]') - ONE_DAY}")
    return tuple(sorted(found))


def _is_yearly(logs: Floats, first: int, stop: int) -> bool:
    """Whether both flows stood out in the same months a year earlier or later, against the months around."""
    for start, end in ((first - 12, stop - 12), (first + 12, stop + 12)):
        if end > 0 and start < logs.shape[1]:
            around = pd.DataFrame(logs[:, max(start - 6, 0) : end + 6]).median(axis=1).to_numpy()[:, None]
            if (logs[:, max(start, 0) : end] - around > NEAR).all(axis=0).any():
                return True
    return False
