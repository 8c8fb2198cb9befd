"""A synthetic hospital export: a row per referral, with the date seen or removed."""

import numpy as np
import pandas as pd

from slotwise.common.seeds import stream
from slotwise.study.synthetic.example import MIX
from slotwise.workdays.calendar import ONE_DAY, every_day


def synthetic_export(referrals: pd.DataFrame, slots_a_day: float, removal: float, out_of_turn: float) -> pd.DataFrame:
    """Run a clinic on `synthetic_referrals`, and add each one's date seen or removed, as known on the last date."""
    rng, daily_removal = stream(0, "export"), 1 - (1 - removal) ** (12 / 365.25)
    referred = referrals.referral_date.to_numpy("M8[D]")
    seen, removed = (np.full(len(referred), "NaT", dtype="M8[D]") for _ in range(2))
    lists: dict[str, list[int]] = {name: [] for name in MIX}
    classes = referrals.priority.tolist()
    for today in every_day(referred[0], referred[-1]):
        for waiting in lists.values():
            for _ in range(rng.binomial(len(waiting), daily_removal)):
                removed[waiting.pop(rng.integers(len(waiting)))] = today
        for patient in range(*np.searchsorted(referred, [today, today + ONE_DAY])):
            lists[classes[patient]].append(patient)
        slots = int(slots_a_day + rng.random()) if np.is_busday(today) else 0
        for waiting in lists.values():
            while slots and waiting:
                draw = rng.random()
                place = 0 if draw >= out_of_turn else -1 if draw < out_of_turn / 2 else rng.integers(len(waiting))
                seen[waiting.pop(place)], slots = today, slots - 1
    return referrals.assign(seen_date=seen, removed_date=removed)
