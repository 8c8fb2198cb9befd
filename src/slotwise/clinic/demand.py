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

    @property
    def shows_urgency(self) -> bool:
        """Whether the file tells urgent referrals from routine ones: it has referrals in two classes or more.

        If it does not, patients who were seen early may have been urgent, and their short waits must not be taken
        for booking out of turn that could be stopped.
        """
        by_label = self.referrals.by_label()
        return len({self.classes.find(label) for label, count in by_label.items() if count}) > 1
