"""Seasons in a class's share of referrals. The forecast has one mix all year, which would hold too few in a peak."""

import numpy as np

from slotwise.common.arrays import Floats
from slotwise.forecast.history import History
from slotwise.workdays.calendar import month_of_year

LEAST_YEARS, MOST_YEARS = 2, 4  # in a single year, a trend would pass for a season
BEYOND_CHANCE = 24.7  # chi-square on eleven degrees of freedom, at 1%


def share_indices(history: History) -> Floats:
    """Seasonal indices of each class's share of referrals, as classes by months of the year.

    They are 1 throughout for a class whose share varies no more than by chance, by a chi-square test.
    """
    indices, years = np.ones((len(history.counts), 12)), min(len(history.dates) // 364, MOST_YEARS)
    if years < LEAST_YEARS:
        return indices
    recent = history.counts[:, -364 * years :]
    counts = np.where(np.isnan(recent).any(axis=0), 0, recent).reshape(len(recent), years, 364)
    months, totals = month_of_year(history.dates[-364 * years :]), counts.sum(axis=0)
    for priority, own in enumerate(counts):
        yearly_share = own.sum(axis=1) / np.maximum(totals.sum(axis=1), 1)
        came, usual = (np.bincount(months, days.ravel(), 12) for days in (own, totals * yearly_share[:, None]))
        usual = np.maximum(usual, 1e-9)
        spread = ((came - usual) ** 2 / usual).sum()
        if spread > BEYOND_CHANCE:
            # Shrunk towards 1 by the part of the spread that chance explains.
            indices[priority] = 1 + (came - usual) / usual * (1 - 11 / spread)
    return indices
