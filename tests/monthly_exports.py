"""One synthetic clinic's exports of two months running, with statuses in the hospital's own words."""

import datetime as dt
from functools import cache

import pandas as pd
from hospital import Clinic

NOVEMBER, DECEMBER = dt.date(2026, 11, 20), dt.date(2026, 12, 22)
STATUSES = {"attended": "Came - outcomed", "missed": "FTA no contact", "waiting": "On PTL", "removed": "Taken off PTL"}
MEANS = [f"{status}={meaning}" for meaning, status in STATUSES.items()]
MEANS_CONFIG = f"means: {MEANS}\n".encode()


@cache
def record(day):
    return Clinic(start_with=300, missed=0.05, cancelled=0, returning=0, booked_ahead=0, last_day=day).run()


@cache
def export(day, with_a_typo=False):
    rows = []
    for one in record(day).referrals:
        last = [("removed", one.removed)] if one.removed else [("waiting", "")] if one.waits else []
        for fate, date in [*((visit.fate, visit.date) for visit in one.visits), *last]:
            rows.append((f"RF{one.number:06}", one.referred, one.priority, date, STATUSES[fate]))
    rows += [("RF099999", dt.date(2027, 2, 11), "Routine", "", STATUSES["waiting"])] * with_a_typo
    columns = ["Referral No", "Date Referral Received", "Priority", "Appt Date", "Appt Status"]
    return pd.DataFrame(rows, columns=columns).to_csv(index=False).encode()


def waiting_list(day, with_classes=True):
    rows = [(one.referred, one.priority) for one in record(day).referrals if one.waits]
    table = pd.DataFrame(rows, columns=["Date Referral Received", "Priority"])
    return table.iloc[:, : 1 + with_classes].to_csv(index=False).encode()
