"""Who leaves a list unseen: some referrals at once, and others with a chance that may vary with the wait."""

import numpy as np

from slotwise.calibration.fitting.flows import Flows
from slotwise.calibration.fitting.hazards import days_at_risk, waits_of_lowest
from slotwise.calibration.fitting.list_history import ListHistory
from slotwise.model.wait_profile import URGENT_DAYS, WaitProfile

STANDARD_ERRORS = 3
LEAST_EARLY, LEAST_SLOPE, MOST_EARLY = 0.01, 0.1, 0.9  # of the referrals
MOST_FROM_THE_LIST = 0.25  # a month; if a table has more removals than that, the rest are taken to be early
BANDS = np.array([URGENT_DAYS, 56, 126, 182, 273, 364])
# Chi-squared is over these by chance one time in a thousand, by its degrees of freedom.
BY_CHANCE = {1: 10.828, 2: 13.816, 3: 16.266, 4: 18.467, 5: 20.515, 6: 22.458}
FEWEST_REMOVED = 30


def _early_in_a_table(real: ListHistory) -> float:
    """The slope of removals on referrals from month to month, if it is clear."""
    flows = Flows.of(real).last(24)
    year = flows.last(12)
    if not year.are_enough or year.removed.sum() <= 0 or not year.referred.sum():
        return 0
    from_the_list = MOST_FROM_THE_LIST * year.mean_size * year.months.sum()
    least, most = (year.removed.sum() - np.array([from_the_list, 0])) / year.referred.sum()
    # Dividing both by each month's own length would make them seem to move together.
    slope, months = 0, np.maximum(flows.months.round(), 1)
    if np.ptp(referred := flows.referred / months) > 0.5:
        (fitted, _), covariance = np.polyfit(referred, flows.removed / months, 1, cov=True)
        slope = fitted if fitted > max(LEAST_SLOPE, STANDARD_ERRORS * np.sqrt(covariance[0, 0])) else 0
    return float(np.clip(slope, max(least, 0), most))


def _early_in_rows(real: ListHistory) -> float:
    """The removals in the first two weeks beyond what the later chance of leaving explains, if they are clear."""
    assert real.visits and real.removals
    year = real.last_year
    waits, at_risk = waits_of_lowest(real, year, real.removals), days_at_risk(real, year, BANDS[:1])
    early, later = np.bincount(waits > URGENT_DAYS, minlength=2)
    ratio = at_risk[0] / max(at_risk[1], 1)
    excess, error = early - later * ratio, np.sqrt(early + (later + 1) * ratio**2)
    return float(excess / max(real.referred[:, real.days_of(year)].sum(), 1)) if excess > STANDARD_ERRORS * error else 0


def early_removal(real: ListHistory) -> float:
    """The share of referrals that leave soon after referral, however long the list is."""
    share = _early_in_a_table(real) if real.removals is None else _early_in_rows(real)
    return round(min(share, MOST_EARLY), 4) if share >= LEAST_EARLY else 0.0


def leaving_profile(real: ListHistory, has_early: bool) -> WaitProfile | None:
    """The lowest class's chance of leaving unseen by its wait; None unless rows of patients show that it varies.

    With early removals, which are counted apart, the first two weeks have the chance of the weeks after them.
    """
    if real.removals is None:
        return None
    year = real.last_year
    waits, at_risk = waits_of_lowest(real, year, real.removals), days_at_risk(real, year, BANDS)
    removed = np.bincount(np.searchsorted(BANDS, waits), minlength=len(at_risk))
    tested = (at_risk > 0) & (np.arange(len(at_risk)) >= has_early)
    if tested.sum() < 2 or removed[tested].sum() < FEWEST_REMOVED:
        return None
    even = removed[tested].sum() / at_risk[tested].sum()
    expected = even * at_risk[tested]
    if np.sum((removed[tested] - expected) ** 2 / (expected + 1)) < BY_CHANCE[tested.sum() - 1]:
        return None
    # A band with no record of its own has the chance of its neighbours.
    chances = np.interp(np.arange(len(at_risk)), np.flatnonzero(tested), (removed[tested] + 1) / (expected + 1) * even)
    return WaitProfile(tuple(BANDS.tolist()), tuple(chances.round(6).tolist()))
