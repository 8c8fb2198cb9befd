"""A synthetic clinic, for trying slotwise and for the benchmarks."""

import numpy as np
import pandas as pd

from slotwise.common.rounding import apportion
from slotwise.common.seeds import stream
from slotwise.study.synthetic.generators import draw_demand
from slotwise.workdays.calendar import working_calendar, working_days

MONTHLY = np.array([1.18, 1.2, 1.28, 1.08, 1.0, 0.92, 0.74, 0.7, 0.9, 1.02, 1.1, 0.88])
WEEKLY = np.array([1.25, 1.0, 0.85, 0.95, 0.95, 0, 0])
MIX = {"urgent": 0.1, "soon": 0.25, "routine": 0.65}


def synthetic_referrals(year: int, total: int, mix: dict[str, float] = MIX) -> pd.DataFrame:
    """Draw a year of synthetic referrals, a row each, busiest in late winter and on Mondays."""
    rng = stream(0, "example", year)
    dates = working_days(working_calendar("mon-fri"), f"{year}-01-01", f"{year}-12-31")
    totals = apportion(total, np.array(list(mix.values()))).tolist()
    counts = draw_demand(rng, dates, totals, MONTHLY * rng.lognormal(0, 0.04, 12), WEEKLY).T
    day, priority = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), len(mix))
    ids = [f"{year % 100:03d}{number:06d}" for number in range(1, total + 1)]
    return pd.DataFrame({"referral_id": ids, "referral_date": dates[day], "priority": np.array(list(mix))[priority]})
