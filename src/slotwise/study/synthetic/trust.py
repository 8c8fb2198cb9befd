"""A synthetic trust's monthly statistics, as a health service might publish them: whole pathways, by specialty."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from slotwise.common.seeds import stream

BAND_WEEKS = (0, 6, 12, 18, 26, 39, 52)
FIRST_MONTH, FIRST_SHOWN, LAST_MONTH = "2020-01", "2024-01", "2026-12"
SEED = 2026


@dataclass(frozen=True)
class Specialty:
    """A list's flows. Referrals and treatments are for a working day, and removals for a month."""

    name: str
    referrals: float
    treatments: float
    removal: float = 0.03
    out_of_turn: float = 0.3


SPECIALTIES = (Specialty("ENT", 20, 16.4), Specialty("Orthopaedics", 30, 23.4), Specialty("Urology", 12, 11.3))


def _months(specialty: Specialty) -> list[dict[str, object]]:
    rng, waiting, rows = stream(SEED, specialty.name), np.zeros(0, dtype=np.int64), []
    bands = [f"{low}-{high} weeks" for low, high in zip(BAND_WEEKS, BAND_WEEKS[1:], strict=False)] + ["Over 52 weeks"]
    for month in pd.period_range(FIRST_MONTH, LAST_MONTH, freq="M"):
        days, referred, treated = pd.bdate_range(month.start_time, month.end_time), 0, 0
        for day in days:
            stays = rng.random(len(waiting)) < (1 - specialty.removal) ** (1 / len(days))
            new = rng.poisson(specialty.referrals)
            waiting = np.append(waiting[stays], np.full(new, day.toordinal()))
            slots = min(int(specialty.treatments + rng.random()), len(waiting))
            out_of_turn = rng.binomial(slots, specialty.out_of_turn)
            waiting = waiting[slots - out_of_turn :]
            waiting = np.delete(waiting, rng.choice(len(waiting), out_of_turn, replace=False))
            referred, treated = referred + new, treated + slots
        band = np.searchsorted(7 * np.array(BAND_WEEKS[1:]), month.end_time.toordinal() - waiting)
        counts = {"Clock starts": referred, "Treated": treated, "Incomplete pathways": len(waiting)}
        by_wait = dict(zip(bands, np.bincount(band, minlength=len(bands)), strict=True))
        rows.append({"Month": str(month), "Specialty": specialty.name, **counts, **by_wait})
    return [row for row in rows if str(row["Month"]) >= FIRST_SHOWN]


def synthetic_trust() -> pd.DataFrame:
    """Three years of three specialties, a row for each month of each. Two of the lists are far from 18 weeks."""
    return pd.DataFrame([row for specialty in SPECIALTIES for row in _months(specialty)])
