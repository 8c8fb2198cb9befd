"""appointments.csv: every patient's date under each plan."""

import numpy as np
import pandas as pd

from slotwise.calibration.clinic import Clinic
from slotwise.core.booking import book
from slotwise.core.problem import Problem
from slotwise.model.timeline import DailySlots
from slotwise.workdays.horizon import Horizon


def appointments(
    clinic: Clinic, horizon: Horizon, problem: Problem, patients: pd.DataFrame, slots: dict[str, DailySlots], best: str
) -> pd.DataFrame:
    """Book every patient under each plan, and tabulate their dates and waits."""
    referred = patients.referral_date.to_numpy("M8[D]")
    queue = np.lexsort((patients.seconds, patients.origin != "backlog", referred, patients.priority))
    table = pd.DataFrame({"priority": np.array(clinic.classes.names)[patients.priority], "referral_date": referred})
    for name in (best, *(name for name in slots if name != best)):
        schedule = book(problem, slots[name].total[: horizon.days].astype(np.int64), slots[name].kept)
        booked = np.empty(len(patients), dtype=np.int64)
        booked[queue] = np.concatenate([schedule.appointment_days(m) for m in range(len(clinic.weights))])
        prefix, waited = "" if name == best else f"{name}_", (horizon.onward[booked] - referred).astype(int)
        table[f"{prefix}appointment_date"], table[f"{prefix}wait_days"] = horizon.onward[booked], waited
        if name == best:
            table["wait_weeks"], table["wait_working_days"] = (waited / 7).round(2), booked - horizon.joins(referred)
            table["seen_in_horizon"] = booked < horizon.days
    table["origin"], table["source_row"] = patients.origin, patients.row.where(patients.row > 0).astype("Int64")
    if name_of_id := clinic.demand.referrals.columns.get("id") or clinic.backlog.columns.get("id"):
        table.insert(0, f"id_{name_of_id}" if name_of_id in table else name_of_id, patients["id"])
    return table
