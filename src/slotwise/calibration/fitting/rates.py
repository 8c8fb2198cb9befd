"""The removal rate and the share booked out of turn with which the model follows a real list.

The removal rate is the root, by Brent's method, of modelled size - real size at the end of the last year. The share out
of turn then minimises the error in the list's shares under each wait.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from slotwise.calibration.fitting.census import CensusPeriod
from slotwise.calibration.fitting.list_history import A_YEAR, LEAST_CENSUSES, ListHistory
from slotwise.common.arrays import Floats
from slotwise.common.limits import LEAST_REMOVAL, MOST_REMOVAL
from slotwise.model.parameters import DAYS_A_MONTH, QueueParameters

SMALL_LIST = 10  # nothing is taken as a share of fewer people
CLEAN_UP_PEOPLE, CLEAN_UP_SHARE = 20, 0.08  # removed in a month, beyond twice the usual share
CLEAN_UP_MONTHS, CLEAN_UP_YEARS = 3, 3  # it takes no longer, and there is no other in that time


def shows_waits(real: ListHistory) -> bool:
    """Whether the last year says anything of the order of booking: it does not if everyone is in the first band."""
    year = real.last_year
    censuses = year.first, *year.later
    return any(census.share_under(wait) < 0.995 for wait in year.waits_known[:1] for census in censuses)


def fit_removal(real: ListHistory) -> float:
    """The monthly removal rate with which the last twelve months end at the list's real size."""
    from scipy.optimize import brentq

    year = real.last_year
    backlog = np.pad(year.first.counts.sum(axis=1, keepdims=True), ((0, 0), (0, 1)))

    @cache
    def surplus(removal: float) -> float:
        return real.replay(year, backlog, QueueParameters(removal=removal)).sizes[-1] - year.later[-1].size

    if abs(surplus(0)) < 0.5:
        return 0.0
    furthest = MOST_REMOVAL if surplus(0) > 0 else LEAST_REMOVAL
    if surplus(0) * surplus(furthest) > 0:
        return furthest
    return round(brentq(surplus, 0, furthest, xtol=1e-5), 4)


def fit_out_of_turn(real: ListHistory, parameters: QueueParameters) -> float:
    """The share booked out of turn with which the model best follows the last year's waits; 0 if they are not shown."""
    from scipy.optimize import minimize_scalar

    if not shows_waits(real):
        return 0.0
    year = real.last_year
    shares = real.trajectory(year, year.waits_known).shares_under

    @cache
    def misfit(out_of_turn: float) -> float:
        tried = replace(parameters, out_of_turn=out_of_turn)
        modelled = real.replay(year, real.backlog(year.first, tried), tried, year.waits_known)
        return round(float(np.nansum((modelled.shares_under - shares) ** 2)), 8)

    # Booking out of turn can raise the share under a wait or lower it, so there may be two dips.
    rough = min(np.linspace(0, 1, 6).tolist(), key=misfit)
    best = minimize_scalar(misfit, bounds=(max(rough - 0.2, 0), min(rough + 0.2, 1)), options={"xatol": 5e-3}).x
    return min(round(rough, 1), round(float(best), 3), key=misfit)


def _removed(real: ListHistory, period: CensusPeriod) -> tuple[Floats, Floats]:
    """The removals from each census to the next: in people, and as a share of the list."""
    sizes = np.array([census.size for census in (period.first, *period.later)])
    joined = np.cumsum((real.referred.sum(axis=0) - real.seen)[real.days_of(period)])[period.census_days]
    removed = np.diff(joined, prepend=0) - np.diff(sizes)
    return removed, removed / np.maximum((sizes[1:] + sizes[:-1]) / 2, SMALL_LIST)


def removal_error(real: ListHistory) -> float:
    """The standard error of last year's rate, from how it varied between censuses."""
    _, shares = _removed(real, real.last_year)
    return float(shares.std(ddof=1) * np.sqrt(len(shares)) * DAYS_A_MONTH / real.last_year.days)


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


def steadied_removal(removal: float, uncertainty: float, waiting: float, surplus: float) -> float:
    """The removal rate, shrunk toward the one that keeps the list level, as far as its uncertainty could explain the
    gap.

    `surplus` is a year's expected referrals less those seen. Services that only seem to drift seldom go on doing so.
    """
    level = np.clip(-np.expm1(-surplus / 12 / max(waiting, SMALL_LIST)), LEAST_REMOVAL, MOST_REMOVAL)
    drift = removal - level
    return round(float(level + drift * drift**2 / (drift**2 + uncertainty**2)), 4) if drift else removal
