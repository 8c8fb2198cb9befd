"""A clinic's referrals, and all that a forecast from them needs."""

from dataclasses import dataclass

from slotwise.clinic.calendar import Holidays
from slotwise.forecast.model import ForecastOptions
from slotwise.reading.records import Referrals
from slotwise.reading.values.priorities import Classes


@dataclass(frozen=True)
class Demand:
    referrals: Referrals
    classes: Classes
    workdays: str
    holidays: Holidays
    exclude: tuple[str, ...]  # ranges of dates
    options: ForecastOptions
    futures: int
    seed: int
