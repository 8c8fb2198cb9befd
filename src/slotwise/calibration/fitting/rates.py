"""The removal rate with which the model follows a real list.

It is the root of modelled size - real size at the end of the last year.
"""

from functools import cache

import numpy as np

from slotwise.calibration.fitting.census import CensusPeriod
from slotwise.calibration.fitting.list_history import A_YEAR, LEAST_CENSUSES, ListHistory
from slotwise.calibration.fitting.search import root_between
from slotwise.common.arrays import Floats
from slotwise.common.limits import LEAST_REMOVAL, MOST_REMOVAL
from slotwise.model.parameters import QueueParameters

SMALL_LIST = 10  # nothing is taken as a share of fewer people
CLEAN_UP_PEOPLE, CLEAN_UP_SHARE = 20, 0.08  # removed in a month, beyond twice the usual share
CLEAN_UP_MONTHS, CLEAN_UP_YEARS = 3, 3  # it takes no longer, and there is no other in that time


def fit_removal(real: ListHistory, early: float) -> float:
    """The monthly removal rate with which the last twelve months end at the list's real size.

    A share `early` of the referrals leave at once, besides.
    """
    year = real.last_year
    backlog = np.pad(year.first.counts.sum(axis=1, keepdims=True), ((0, 0), (0, 1)))

    @cache
    def surplus(removal: float) -> float:
        parameters = QueueParameters(removal=removal, early_removal=early)
        return real.replay(year, backlog, parameters).sizes[-1] - year.later[-1].size

    if abs(surplus(0)) < 0.5:
        return 0.0
    furthest = MOST_REMOVAL if surplus(0) > 0 else LEAST_REMOVAL
    if surplus(0) * surplus(furthest) > 0:
        return furthest
    return round(root_between(surplus, 0, furthest, tolerance=1e-5), 4)


def _removed(real: ListHistory, period: CensusPeriod) -> tuple[Floats, Floats]:
    """The removals from each census to the next: in people, and as a share of the list."""
    sizes = np.array([census.size for census in (period.first, *period.later)])
    joined = np.cumsum((real.referred.sum(axis=0) - real.seen)[real.days_of(period)])[period.census_days]
    removed = np.diff(joined, prepend=0) - np.diff(sizes)
    return removed, removed / np.maximum((sizes[1:] + sizes[:-1]) / 2, SMALL_LIST)


def before_a_clean_up(real: ListHistory) -> ListHistory:
    """The record until a one-off mass removal in its last year, if there was one; otherwise all of it."""
    if real.visits is None:
        return real
    years = real.since(real.censuses[-1].date - CLEAN_UP_YEARS * A_YEAR)
    people, shares = _removed(real, years)
    sudden = np.flatnonzero((people >= CLEAN_UP_PEOPLE) & (shares > CLEAN_UP_SHARE + 2 * np.median(shares)))
    if (
        not len(sudden)
        or np.ptp(sudden) >= CLEAN_UP_MONTHS
        or years.later[sudden[-1]].date <= real.last_year.first.date
    ):
        return real
    before = real.until((years.first, *years.later)[sudden[0]].date)
    return before if len(before.censuses) >= 2 * LEAST_CENSUSES else real
