"""A clinic run patient by patient, as a receptionist would. It shares no code with slotwise."""

import datetime as dt
import random
from dataclasses import dataclass

DAY = dt.timedelta(1)


@dataclass(eq=False)
class Patient:
    priority: int
    referred: dt.date
    seen: dt.date | None = None
    removed: dt.date | None = None

    def waiting_after(self, day):
        left = self.seen or self.removed
        return self.referred <= day and (left is None or left > day)


def on(day, value):
    return value(day) if callable(value) else value


def run(patients, slots, start, end, no_show=0, rebook=1, removal=0, out_of_turn=0, validated=0, kept=None, seed=0):
    """Fills in each patient's fate.

    `slots` and `kept` are functions of the date; `kept` gives slots by class. `no_show`, `removal` (a month),
    `out_of_turn` and `validated` (the share of the list struck off that morning) are numbers or such functions.
    """
    rng = random.Random(seed)
    coming = sorted(patients, key=lambda patient: patient.referred, reverse=True)
    lists = [[] for _ in range(1 + max(patient.priority for patient in patients))]

    def admit(last):
        while coming and coming[-1].referred <= last:
            lists[coming[-1].priority].append(coming.pop())

    def fill(queue, day):
        draw, jumps = rng.random(), on(day, out_of_turn)
        place = -1 if draw < jumps / 2 else rng.randrange(len(queue)) if draw < jumps else 0
        if rng.random() >= on(day, no_show):
            queue.pop(place).seen = day
        elif rng.random() >= rebook:
            queue.pop(place).removed = day

    def remove(share, day):
        for queue in lists if share else ():
            for place in sorted(rng.sample(range(len(queue)), int(share * len(queue) + rng.random())), reverse=True):
                queue.pop(place).removed = day

    admit(start - DAY)
    for day in (start + DAY * n for n in range((end - start).days + 1)):
        if day > start:
            remove(1 - (1 - on(day, removal)) ** (12 / 365.25), day)
        remove(on(day, validated), day)
        admit(day)
        free = slots(day)
        for priority, own in (kept(day) if kept else {}).items():
            for _ in range(own):
                if lists[priority]:
                    fill(lists[priority], day)
                    free -= 1
        for _ in range(free):
            if queue := next((queue for queue in lists if queue), None):
                fill(queue, day)
    return patients


def poisson(rng, mean):
    count, time = 0, rng.expovariate(1)
    while time < mean:
        count, time = count + 1, time + rng.expovariate(1)
    return count


def refer(rates, start, end, seed=0):
    """Patients of each class at its daily rate, from Monday to Friday."""
    rng, days = random.Random(seed), (start + DAY * n for n in range((end - start).days + 1))
    weekdays = [day for day in days if day.weekday() < 5]
    return [Patient(m, day) for day in weekdays for m, rate in enumerate(rates) for _ in range(poisson(rng, rate))]
