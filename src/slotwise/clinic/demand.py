"""A clinic's referrals, and all that a forecast from them needs."""

from dataclasses import dataclass

import numpy as np

from slotwise.clinic.calendar import Holidays
from slotwise.forecast.model import ForecastOptions
from slotwise.reading.records import Referrals
from slotwise.reading.values.priorities import Classes

MOST_IN_ONE_CLASS = 0.98  # any more, and the class is probably a default that is seldom changed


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

    @property
    def shows_urgency(self) -> bool:
        """Whether the file tells urgent referrals from routine ones: in its last year, not nearly all have one class.

        If it does not, patients who were seen early may have been urgent, and their short waits must not be taken
        for booking out of turn that could be stopped.
        """
        dates = self.referrals.dates
        recent = self.referrals.select(dates > dates.max() - np.timedelta64(365, "D"))
        by_class = np.bincount(recent.priorities(self.classes), np.nan_to_num(recent.counts))
        return bool(by_class.max() < MOST_IN_ONE_CLASS * by_class.sum())
