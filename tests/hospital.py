"""A synthetic clinic, played patient by patient, which knows the right answers about itself."""

import datetime as dt
import random
from dataclasses import dataclass, field

DAY = dt.timedelta(days=1)
FIRST_DAY, LAST_DAY = dt.date(2023, 1, 2), dt.date(2025, 12, 31)


@dataclass
class Visit:
    date: dt.date
    fate: str  # attended, missed, cancelled or booked
    is_first: bool = True


@dataclass
class Referral:
    number: int
    patient: int
    referred: dt.date
    priority: str
    visits: list[Visit] = field(default_factory=list)
    seen: dt.date | None = None
    removed: dt.date | None = None

    @property
    def waits(self):
        return self.seen is None and self.removed is None


@dataclass(frozen=True)
class Clinic:
    """Rates are for a working day."""

    referrals: float = 5
    slots: int = 5
    start_with: int = 150  # referred before the first appointment
    missed: float = 0.1
    cancelled: float = 0.05
    removal: float = 0.001
    returning: float = 0.4
    booked_ahead: int = 10  # working days
    seed: int = 0
    last_day: dt.date = LAST_DAY

    def run(self):
        rng, everyone, waiting = random.Random(self.seed), [], []
        lead = working_days(FIRST_DAY - 7 * DAY * round(self.start_with / self.referrals / 5), FIRST_DAY - DAY)
        for today in lead + working_days(FIRST_DAY, self.last_day):
            count = sum(rng.random() < self.referrals / 40 for _ in range(40))
            for _ in range(max(count, today == self.last_day)):
                priority = "Urgent" if rng.random() < 0.15 else "Routine"
                again = everyone and rng.random() < 0.05 and everyone[len(everyone) // 3].referred < today
                patient = everyone[len(everyone) // 3].patient if again else len(everyone)
                if any(one.patient == patient for one in everyone[-40:]):
                    patient = len(everyone)
                everyone.append(Referral(len(everyone), patient, today, priority))
                waiting.append(everyone[-1])
            if today >= FIRST_DAY:
                waiting = self._hold_clinic(rng, waiting, today)
        ahead = working_days(self.last_day + DAY, self.last_day + 400 * DAY)
        for place, referral in enumerate(waiting[: self.booked_ahead * self.slots]):
            referral.visits.append(Visit(ahead[place // self.slots], "booked"))
        return Record(everyone, self.last_day)

    def _hold_clinic(self, rng, waiting, today):
        for referral in waiting:
            if referral.referred < today and rng.random() < self.removal:
                referral.removed = today
        slots = self.slots
        for referral in sorted((one for one in waiting if one.waits), key=lambda one: one.priority != "Urgent"):
            if not slots:
                break
            if rng.random() < self.cancelled:
                referral.visits.append(Visit(today, "cancelled"))
                continue
            slots -= 1
            if rng.random() < self.missed:
                referral.visits.append(Visit(today, "missed"))
                continue
            referral.seen, date = today, today
            referral.visits.append(Visit(today, "attended"))
            while date <= self.last_day and rng.random() < self.returning:
                date += 7 * DAY * rng.randint(6, 26)
                fate = "booked" if date > self.last_day else "missed" if rng.random() < self.missed else "attended"
                referral.visits.append(Visit(date, fate, is_first=False))
        return [referral for referral in waiting if referral.waits]


def working_days(first, last):
    days = (first + DAY * number for number in range((last - first).days + 1))
    return [day for day in days if day.weekday() < 5]


@dataclass(frozen=True)
class Record:
    referrals: list[Referral]
    last_day: dt.date

    @property
    def waiting(self):
        return sum(referral.waits for referral in self.referrals)

    def last_year(self, *fates):
        """First visits."""
        visits = (visit for referral in self.referrals for visit in referral.visits if visit.is_first)
        return sum(visit.fate in fates and 0 <= (self.last_day - visit.date).days < 365 for visit in visits)

    @property
    def slots(self):
        return self.last_year("attended", "missed")

    def mean_wait(self, year):
        """Of those referred in it and seen."""
        seen = [one for one in self.referrals if one.seen and one.referred.year == year]
        return sum((one.seen - one.referred).days for one in seen) / len(seen)
