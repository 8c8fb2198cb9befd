"""Synthetic monthly tables like those that are published, run patient by patient. They share no code with slotwise."""

import numpy as np
import pandas as pd

BANDS = [*(f"{month}-{month + 1} months" for month in range(12)), "over 12 months"]
# The relative chance of being seen in each month waited: the newest go first, and the longest waiters hardly at all.
U_SHAPED = np.array([3, 1, 0.7, 0.7, 0.7, 0.7, 0.7, 0.8, 0.8, 1, 1, 1.5, 0.5])


def table(referrals, slots, waiting=1200, removal=0.02, early=0, chances=U_SHAPED, seed=0, settling=24):
    """A row for each month's mean `referrals` and its `slots`, up to December 2025.

    The first month's values also run for some `settling` months before the table begins.
    """
    rng, rows = np.random.default_rng(seed), []
    referrals, slots = (np.pad(each, (settling, 0), "edge") for each in np.broadcast_arrays(referrals, slots))
    waited = rng.integers(0, 6, waiting)  # whole months, for each patient
    months = pd.period_range(end="2025-12", periods=len(slots), freq="M")
    for month, mean, a_month in zip(months, referrals, slots, strict=True):
        before, came = len(waited), rng.poisson(mean)
        stayed = waited[rng.random(before) >= removal] + 1
        waited = np.append(stayed, np.zeros(rng.binomial(came, 1 - early), dtype=int))
        weights, seen = chances[waited.clip(max=12)], min(round(a_month), len(waited))
        waited = np.delete(waited, rng.choice(len(waited), seen, replace=False, p=weights / weights.sum()))
        counts = {"referrals": came, "seen": seen, "removed": before + came - seen - len(waited)}
        bands = dict(zip(BANDS, np.bincount(waited.clip(max=12), minlength=13), strict=True))
        rows.append({"month": str(month), **counts, "waiting": len(waited), **bands})
    return pd.DataFrame(rows[settling:])


def unsteady(seed, months=36, level=400):
    """Referrals and slots that swing together, each with some noise of its own, as real ones do."""
    rng = np.random.default_rng(seed)
    shared = level * rng.lognormal(0, 0.1, months)
    return shared * rng.lognormal(0, 0.05, months), 0.94 * shared * rng.lognormal(0, 0.08, months)


def by_quarter(monthly):
    quarter = pd.PeriodIndex(monthly.month, freq="M").asfreq("Q").astype(str).rename("quarter")
    flows = {name: "sum" if name in ("referrals", "seen", "removed") else "last" for name in monthly.columns[1:]}
    return monthly.groupby(quarter).agg(flows).reset_index()
