"""A synthetic clinic with follow-ups, run patient by patient. It shares no code with the product's queue."""

from collections import defaultdict, deque
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

FIRST_DAY = np.datetime64("2019-01-01")


def date(day):
    return FIRST_DAY + np.timedelta64(day, "D")


def day_of(text):
    return int((np.datetime64(text) - FIRST_DAY).astype(int))


@dataclass(frozen=True)
class WholeClinic:
    """It opens empty, and works from Monday to Friday. Rates are a working day's, and may be functions of the day."""

    referrals: object = 20
    slots: object = 21
    follow_up_slots: object = np.inf  # or "shared"
    length: float = 0.5
    returns: object = (0.6, 0.7)
    gap: object = (56, 112)  # days, both ends included
    urgent: float = 0  # the share of referrals that go before follow-ups
    no_show: float = 0

    def on(self, name, day):
        value = getattr(self, name)
        return value(day) if callable(value) else value


@dataclass
class Run:
    referred: list = field(default_factory=list)  # by patient
    is_urgent: list = field(default_factory=list)
    first_seen: dict = field(default_factory=dict)
    due: list = field(default_factory=list)  # day, patient
    visits: list = field(default_factory=list)  # day, patient, number, whether attended
    overdue: list = field(default_factory=list)  # at each day's end

    def due_between(self, first, stop):
        return sum(first <= day < stop for day, _ in self.due)

    def seen_between(self, first, stop):
        return sum(first <= day < stop and number > 0 and came for day, _, number, came in self.visits)

    def waits(self, first, stop):
        """Of those who were waiting on `first`, or were referred before `stop`."""
        return [
            seen - self.referred[one]
            for one, seen in self.first_seen.items()
            if seen >= first and self.referred[one] < stop
        ]

    def export(self, stop, since=0, shows_awaited=False):
        """A row per appointment, as on the day before `stop`."""
        rows = [
            (one, date(day), "Follow-up" if number else "New", "Attended" if came else "DNA")
            for day, one, number, came in self.visits
            if day < stop
        ]
        rows += [
            (one, None, "New", "Waiting")
            for one, day in enumerate(self.referred)
            if day < stop and self.first_seen.get(one, stop) >= stop
        ]
        if shows_awaited:
            last = {one: day for day, one, _, came in self.visits if came and day < stop}
            awaited = {}
            for day, one in sorted(self.due, reverse=True):
                if day > last.get(one, np.inf):
                    awaited[one] = day
            rows += [(one, date(day), "Follow-up", "Booked") for one, day in awaited.items()]
        frame = pd.DataFrame(rows, columns=["patient", "appointment_date", "appointment_type", "status"])
        frame = frame[np.array(self.referred)[frame.patient] >= since]
        return pd.DataFrame(
            {
                "referral_id": "R" + frame.patient.astype(str),
                "referral_date": FIRST_DAY + np.array(self.referred)[frame.patient].astype("m8[D]"),
                "priority": np.where(np.array(self.is_urgent)[frame.patient], "urgent", "routine"),
            }
            | {name: frame[name] for name in ("appointment_date", "appointment_type", "status")}
        )


def run(clinic, days, seed=0, referral_seed=None):
    """With one `referral_seed`, runs have the same referrals, and differ only in who comes back and when."""
    rng, referral_rng = (
        np.random.default_rng(seed),
        np.random.default_rng([1, seed if referral_seed is None else referral_seed]),
    )
    found, coming = Run(), defaultdict(list)
    urgent, routine, follow_ups = deque(), deque(), deque()
    spare = {"slots": 0.0, "follow_up_slots": 0.0}  # the part of a slot that a day's rate leaves over

    def see(waiting, day, room, takes):
        """Returns the room left. Someone who misses keeps their place."""
        while waiting and room >= takes - 1e-9:
            room -= takes
            one, number = waiting[0]
            came = rng.random() >= clinic.no_show
            found.visits.append((day, one, number, came))
            if not came:
                continue
            waiting.popleft()
            found.first_seen.setdefault(one, day)
            shares, (shortest, longest) = clinic.on("returns", day), clinic.on("gap", day)
            if rng.random() < shares[min(number, len(shares) - 1)]:
                due = day + int(rng.integers(shortest, longest + 1))
                coming[due].append((one, number + 1))
                found.due.append((due, one))
        return room

    for day in range(days):
        follow_ups.extend(coming.pop(day, ()))
        if np.is_busday(date(day)):
            for _ in range(referral_rng.poisson(clinic.on("referrals", day))):
                is_urgent = referral_rng.random() < clinic.urgent
                (urgent if is_urgent else routine).append((len(found.referred), 0))
                found.referred.append(day)
                found.is_urgent.append(is_urgent)
            room = see(urgent, day, spare["slots"] + clinic.on("slots", day), 1)
            if (own := clinic.on("follow_up_slots", day)) == "shared":
                room = see(follow_ups, day, room, clinic.length)
            else:
                left = see(follow_ups, day, spare["follow_up_slots"] + min(own, 1e9), 1)
                spare["follow_up_slots"] = left % 1
            spare["slots"] = see(routine, day, room, 1) % 1
        found.overdue.append(len(follow_ups))
    return found
