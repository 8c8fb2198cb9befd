"""A year of daily booking in ten synthetic clinics with long lists and notice.

Fails if urgent patients are late, if slots go unused, or if one is given twice.

python benchmarks/booking_year.py [--cores N]
"""

import argparse
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from common import show

import slotwise

YEAR = pd.bdate_range("2027-01-01", "2027-12-31")
PAST = pd.bdate_range("2024-01-01", "2026-12-31")
TARGET_DAYS, LAST_MONTHS = 14, "2027-10-01"


@dataclass(frozen=True)
class Clinic:
    """Referrals are Poisson, with these means on each weekday."""

    seed: int
    urgent: float = 1.5
    routine: float = 8.5
    slots_a_day: int = 10
    waiting: int = 700
    notice: str = "3w"


CLINICS = (
    *map(Clinic, range(1, 7)),
    Clinic(7, waiting=1500),
    Clinic(8, notice="4w"),
    Clinic(9, urgent=0.8, routine=5.2, slots_a_day=6, waiting=500),
    Clinic(10, urgent=3.4, routine=21.6, slots_a_day=25, waiting=2000),
)


@dataclass(frozen=True)
class Figures:
    urgent_in_time: float
    in_the_last_quarter: float
    filled: float  # from the day that the first notice ends
    given_twice: int
    days_warned: int
    seconds_a_day: float


def referrals(clinic: Clinic, rng: np.random.Generator, days: pd.DatetimeIndex) -> pd.DataFrame:
    counts = {name: rng.poisson(getattr(clinic, name), len(days)) for name in ("urgent", "routine")}
    return pd.DataFrame({"date": days, **counts})


def as_rows(counts: pd.DataFrame) -> pd.DataFrame:
    cells = counts.set_index("date").stack()
    return cells.index.repeat(cells).to_frame(False, ["referral_date", "priority"])


def a_year(clinic: Clinic, days: pd.DatetimeIndex = YEAR) -> Figures:
    rng = np.random.default_rng(clinic.seed)
    history = referrals(clinic, rng, PAST)
    waiting = as_rows(history).query("priority == 'routine'").tail(clinic.waiting)
    rows = pd.concat([waiting, as_rows(referrals(clinic, rng, YEAR))], ignore_index=True)
    rows.insert(0, "id", "R" + rows.index.astype(str))
    options = {"capacity": clinic.slots_a_day * len(YEAR), "history": history}
    options |= {"target": "urgent=95%@2w", "patient_notice": f"routine={clinic.notice}"}
    diary, warned, seconds = None, 0, []
    for today in days:
        new, started = rows[rows.referral_date.clip(lower=days[0]) == today], time.perf_counter()
        result = slotwise.book(new, today=today.date(), diary=diary, **options)
        seconds.append(time.perf_counter() - started)
        diary, warned = result.diary, warned + ("Holds cannot" in repr(result))
    urgent = diary[diary.priority == "urgent"]
    in_time = (urgent.appointment_date - urgent.referral_date).dt.days <= TARGET_DAYS
    booked = diary.appointment_date.value_counts().reindex(days, fill_value=0)
    return Figures(
        urgent_in_time=in_time.mean(),
        in_the_last_quarter=in_time[urgent.referral_date >= LAST_MONTHS].mean(),
        filled=booked[days >= days[0] + pd.Timedelta(clinic.notice.upper())].mean() / clinic.slots_a_day,
        given_twice=int((booked - clinic.slots_a_day).clip(lower=0).sum()),
        days_warned=warned,
        seconds_a_day=float(np.median(seconds)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cores", type=int, default=2)
    with ProcessPoolExecutor(parser.parse_args().cores) as pool:
        found = pd.DataFrame(map(asdict, pool.map(a_year, CLINICS)))
    show("A year of booking", pd.DataFrame(map(asdict, CLINICS)).join(found))
    in_time = (found.urgent_in_time >= 0.95).sum() >= len(CLINICS) - 1 and found.urgent_in_time.min() >= 0.9
    if not in_time or found.filled.min() < 0.95 or found.given_twice.any():
        sys.exit("Short of the mark.")


if __name__ == "__main__":
    main()
