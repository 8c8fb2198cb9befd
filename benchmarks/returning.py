"""A real cohort's follow-ups in a year held back: python benchmarks/returning.py VISITS.csv

The file has a row per visit: the patient, and the days since their first. First visits are dated at random.
"""

import sys

import numpy as np
import pandas as pd
from common import show

import slotwise

START, SEEDS = pd.Timestamp("2019-01-01"), range(8)


def errors(visits: pd.DataFrame, years: int, seed: int) -> tuple[float, float]:
    """Ours, and that of last year's follow-ups for each first visit."""
    patients, patient = np.unique(visits.iloc[:, 0], return_inverse=True)
    earlier, cut, end = (START + pd.DateOffset(years=years - back) for back in (2, 1, 0))
    days = np.random.default_rng(seed).integers(0, (end - START).days, len(patients))[patient]
    since = visits.iloc[:, 1].to_numpy()
    export = pd.DataFrame(
        {
            "referral_id": patients[patient],
            "referral_date": START + pd.to_timedelta(days, "D"),
            "appointment_date": START + pd.to_timedelta(days + since, "D"),
            "appointment_type": np.where(since == 0, "New", "Follow-up"),
        }
    )
    before, real = (
        export.appointment_type[export.appointment_date.between(*year, inclusive="left")].value_counts()
        for year in ((earlier, cut), (cut, end))
    )
    known = export[export.appointment_date < cut]
    # The cohort grows, and was given the slots that it needed.
    found = slotwise.plan(known, workdays="mon-sun", follow_up_slots=len(visits), futures=100).to_dict()
    by_ratio = before["Follow-up"] / before["New"] * real["New"]
    return found["follow_ups"]["due"] / real["Follow-up"] - 1, by_ratio / real["Follow-up"] - 1


def main() -> None:
    visits, rows = pd.read_csv(sys.argv[1]), []
    for years in (3, 4):
        ours, by_ratio = 100 * np.abs([errors(visits, years, seed) for seed in SEEDS]).T
        rows.append(
            {
                "years": years,
                "mean error, %": ours.mean(),
                "worst, %": ours.max(),
                "within 3%": f"{(ours <= 3).sum()} of {len(ours)}",
                "last year's ratio, %": by_ratio.mean(),
            }
        )
    show("Follow-ups in the year held back", rows)


if __name__ == "__main__":
    main()
