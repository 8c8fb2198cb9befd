"""Synthetic hospitals: several lists in one table of monthly counts, or in one export of appointments."""

import numpy as np
import pandas as pd
from hospital import Clinic
from hospital_exports import Layout

BANDS = [*(f"{month}-{month + 1} months" for month in range(12)), "over 12 months"]


def monthly(name, referrals, slots, waiting, months=30, seed=0, swings=1.0, end="2026-12"):
    """A list that is seen in turn, and from which nobody is removed. `swings` multiply each month's referrals."""
    rng, rows = np.random.default_rng([seed, referrals, slots]), []
    by_wait = np.bincount(np.minimum(np.arange(waiting) // max(referrals, 1), 12), minlength=13)
    for month, swing in zip(pd.period_range(end=end, periods=months, freq="M"), swings * np.ones(months), strict=True):
        came = rng.poisson(referrals * swing)
        by_wait = np.array([came, *by_wait[:11], by_wait[11:].sum()])
        seen = min(slots, by_wait.sum())
        by_wait = np.diff(np.maximum(np.cumsum(by_wait[::-1]) - seen, 0), prepend=0)[::-1]
        counts = {"referrals": came, "seen": seen, "waiting": by_wait.sum()}
        rows.append({"specialty": name, "month": str(month), **counts, **dict(zip(BANDS, by_wait, strict=True))})
    return pd.DataFrame(rows)


def small_hospital(seed=0):
    """One list is overloaded, one is long but steady, and one is well within 18 weeks."""
    lists = [("ENT", 120, 100, 400), ("Eyes", 200, 200, 1100), ("Skin", 60, 60, 100)]
    return pd.concat([monthly(*one, seed=seed) for one in lists], ignore_index=True)


def with_total(table, name="Total"):
    total = table.drop(columns="specialty").groupby("month", as_index=False).sum()
    return pd.concat([table, total.assign(specialty=name)], ignore_index=True)


def appointments():
    """With statuses and follow-ups. Its two lists wait very differently."""
    clinics = {"ENT": Clinic(referrals=3, slots=3, start_with=250), "Skin": Clinic(referrals=2, slots=3, start_with=20)}
    tables = [Layout().table(clinic.run()).assign(specialty=name) for name, clinic in clinics.items()]
    table = pd.concat(tables, ignore_index=True)
    return table.assign(referral_id=table.specialty + table.referral_id)
