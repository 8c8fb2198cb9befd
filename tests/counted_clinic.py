"""A synthetic clinic by month whose every fact is known, and what slotwise reads from any file of it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from slotwise.calibration.inputs.demand_file import read_patients
from slotwise.reading.records import PeriodActivity
from slotwise.settings.config_file import load_settings


def counted_clinic(seed=0, months=24, size=400, start="2023-01"):
    """Each month's referrals, those seen and removed, the list at its end, and how many of those are over 18 weeks."""
    random = np.random.default_rng(seed)
    referrals, removed = random.poisson(size, months), random.poisson(0.06 * size, months)
    seen = random.poisson(0.93 * size, months)
    waiting = 4 * size + np.cumsum(referrals - seen - removed)
    return pd.DataFrame(
        {
            "month": pd.period_range(start, periods=months, freq="M").astype(str),
            "referrals": referrals,
            "seen": seen,
            "removed": removed,
            "waiting": waiting,
            "over 18 weeks": random.binomial(waiting, 0.4),
        }
    )


@dataclass(frozen=True)
class FactsRead:
    """The four facts, as lists by period; None where one is absent."""

    referrals: int
    are_net: bool
    seen: list | None
    waiting: list | None
    over_18_weeks: float | None
    notes: str


def patients_to_plan(source, **options):
    return read_patients("plan", source, load_settings("plan", None, options)[0])[0]


def facts_read(source, **options):
    referrals = patients_to_plan(source, **options)
    table, are_net = referrals.activity, referrals.columns.get("count") == "net additions"
    if not isinstance(table, PeriodActivity):
        return FactsRead(referrals.total, are_net, None, None, None, " ".join(referrals.notes))
    seen, waiting = (None if np.isnan(one).all() else one.sum(axis=0).tolist() for one in (table.seen, table.waiting))
    over = table.bands and table.bands.counts[:, -1, table.bands.edges[:-1] >= 126].sum()
    return FactsRead(referrals.total, are_net, seen, waiting, over, " ".join(referrals.notes))


def is_whole(found, clinic):
    """Whether the referrals, those seen and the list were all read as the clinic has them."""
    true = clinic.referrals.sum(), clinic.seen.tolist(), clinic.waiting.tolist()
    return (found.referrals, found.seen, found.waiting) == true
