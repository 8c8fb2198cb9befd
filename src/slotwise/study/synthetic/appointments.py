"""A synthetic hospital export as they usually come: a row per appointment, with its status and type of visit."""

import numpy as np
import pandas as pd

from slotwise.common.seeds import stream

MISSED, CANCELLED = 0.08, 0.06  # shares of those seen
RETURNING, RETURNING_AGAIN = 0.75, 0.6  # after a first visit, and after a follow-up
REBOOKED_AFTER, RETURN_AFTER = (5, 20), (60, 130)  # working days
BOOKED_AHEAD, BOOKED_A_DAY = 15, 13
COLUMNS = ["referral_id", "referral_date", "priority", "appointment_date", "appointment_type", "status", "removed_date"]


def synthetic_appointments(export: pd.DataFrame) -> pd.DataFrame:
    """Turn an export from `synthetic_export` into a row per appointment, with missed ones and follow-ups."""
    rng, today = stream(0, "appointments"), export.referral_date.max()
    export = export.assign(referral_id=[f"R{number:05}" for number in range(1, len(export) + 1)])
    seen, removed = export[export.seen_date.notna()], export[export.removed_date.notna()]
    waiting = export[export.seen_date.isna() & export.removed_date.isna()]

    def rows(referrals: pd.DataFrame, status: object, dates: object = pd.NaT, visit: str = "New") -> pd.DataFrame:
        return referrals.assign(appointment_date=dates, appointment_type=visit, status=status)

    def some_of(
        visits: pd.DataFrame, share: float, gap: tuple[int, int], direction: int
    ) -> tuple[pd.DataFrame, pd.DatetimeIndex]:
        chosen = visits[rng.random(len(visits)) < share]
        days = direction * rng.integers(*gap, len(chosen))
        return chosen, pd.DatetimeIndex(np.busday_offset(chosen.seen_date.to_numpy("M8[D]"), days))

    parts = [rows(seen, "Attended", seen.seen_date), rows(removed, "Removed")]
    for status, share in (("Did not attend", MISSED), ("Cancelled by patient", CANCELLED)):
        chosen, dates = some_of(seen, share, REBOOKED_AFTER, -1)
        parts.append(rows(chosen, status, dates)[dates > chosen.referral_date])
    chosen, dates = some_of(seen, RETURNING, RETURN_AFTER, 1)
    while len(chosen):
        parts.append(rows(chosen, np.where(dates > today, "Booked", "Attended"), dates, "Follow-up"))
        chosen, dates = some_of(chosen.assign(seen_date=dates)[dates <= today], RETURNING_AGAIN, RETURN_AFTER, 1)
    booked = waiting[: BOOKED_AHEAD * BOOKED_A_DAY]
    ahead = np.busday_offset(today.to_numpy().astype("M8[D]"), 1 + np.arange(len(booked)) // BOOKED_A_DAY, "backward")
    parts += [rows(booked, "Booked", pd.DatetimeIndex(ahead)), rows(waiting[len(booked) :], "Waiting")]
    return pd.concat(parts).sort_values(["referral_id", "appointment_date"], kind="stable")[COLUMNS]
