"""Synthetic clinics with practices of their own, played patient by patient. They share no code with slotwise."""

import datetime as dt
import math
import random
from bisect import insort
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

FIRST_DAY = dt.date(2023, 1, 1)
EXPORT = 1460  # the day of the export, 31 December 2026
NAMES = ("Urgent", "Soon", "Routine")


@dataclass(frozen=True)
class Practice:
    """Rates are for a working day, and times are in days."""

    referrals: tuple[float, ...] = (1.5, 8.5)
    slots: float = 10
    seasons: float = 0.12  # the swing in referrals
    leave: float = 0  # the scatter of each week's slots
    notice: tuple[tuple[int, int], ...] = ((0, 0),) * 3  # by class: the least and the most
    rates: tuple[float, ...] | None = None  # of each class's claim; otherwise priority is strict
    out_of_turn: float = 0
    removal: float = 0  # a month
    # What the model lacks:
    own_slots: tuple[float, ...] | None = None  # each class's share; only those that it cannot fill go to others
    clean_up: float = 0  # the share of long waiters removed, about once a year
    initiative_at: int | None = None  # a list this long brings extra clinics, until it is a third shorter
    give_up_after: int | None = None
    august: float = 1  # its slots


@dataclass(frozen=True)
class Clinic:
    practice: Practice = Practice()
    waiting: int = 700  # at first
    changes: tuple[tuple[int, Practice], ...] = ()  # from each day on
    seed: int = 0

    def changed(self, day, **how):
        latest = self.changes[-1][1] if self.changes else self.practice
        return replace(self, changes=(*self.changes, (day, replace(latest, **how))))

    def run(self, days=EXPORT + 366):
        return _Run(self).through(days)


class _Run:
    def __init__(self, clinic):
        self.clinic, self.now = clinic, clinic.practice
        self.rng, self.counts = random.Random(clinic.seed), np.random.default_rng(clinic.seed)
        self.patients = []  # of [referred, class, seen, removed]
        self.early, self.ready = defaultdict(list), [[] for _ in self.now.referrals]
        self.week, self.owed, self.has_initiative = 1, 0, False

    def through(self, days):
        lowest = len(self.ready) - 1
        for place in range(self.clinic.waiting, 0, -1):
            self.refer(-math.ceil(place * 1.4 / self.now.referrals[lowest]), lowest)
        for day in range(days):
            self.now = dict(self.clinic.changes).get(day, self.now)
            date = FIRST_DAY + dt.timedelta(day)
            self.remove(day)
            if date.weekday() < 5:
                season = 1 + self.now.seasons * math.sin(2 * math.pi * day / 365.25)
                for m, rate in enumerate(self.now.referrals):
                    for _ in range(self.counts.poisson(rate * season)):
                        self.refer(day, m)
            for ready, patient in self.early.pop(day, ()):
                insort(self.ready[self.patients[patient][1]], (patient, ready))
            if date.weekday() < 5:
                self.hold_clinic(day, date)
        return Record(np.array(self.patients, dtype=float), NAMES[:lowest] + NAMES[-1:])

    def refer(self, day, m):
        ready = day + self.rng.randint(*self.now.notice[m])
        self.early[max(ready, 0)].append((ready, len(self.patients)))
        self.patients.append([day, m, None, None])

    def remove(self, day):
        cleans_up = self.now.clean_up and self.rng.random() < 1 / 365
        for queue in self.ready:
            count = self.counts.binomial(len(queue), 1 - (1 - self.now.removal) ** (12 / 365.25))
            leaving = set(self.rng.sample(range(len(queue)), count))
            if cleans_up:
                leaving |= {place for place in range(len(queue) // 2) if self.rng.random() < self.now.clean_up}
            if self.now.give_up_after:
                leaving |= {place for place, (_, ready) in enumerate(queue[:9]) if day - ready > self.now.give_up_after}
            for place in sorted(leaving, reverse=True):
                self.patients[queue.pop(place)[0]][3] = day

    def slots_today(self, date):
        now, waiting = self.now, sum(map(len, self.ready))
        if date.weekday() == 0:
            self.week = max(0, self.rng.gauss(1, now.leave))
        if now.initiative_at:
            self.has_initiative = waiting > now.initiative_at * (2 / 3 if self.has_initiative else 1)
        self.owed += now.slots * self.week * (now.august if date.month == 8 else 1) * (1 + 0.4 * self.has_initiative)
        slots, self.owed = divmod(self.owed, 1)
        return int(slots)

    def next_class(self, day):
        having = [m for m, queue in enumerate(self.ready) if queue]
        if having and self.now.own_slots:
            return self.rng.choices(having, [self.now.own_slots[m] for m in having])[0]
        if having and self.now.rates:
            return max(having, key=lambda m: (day - self.ready[m][0][1] + 0.5) * self.now.rates[m])
        return min(having, default=None)

    def hold_clinic(self, day, date):
        for _ in range(self.slots_today(date)):
            if (m := self.next_class(day)) is None:
                return
            queue, draw, share = self.ready[m], self.rng.random(), self.now.out_of_turn
            place = -1 if draw < share / 2 else self.rng.randrange(len(queue)) if draw < share else 0
            self.patients[queue.pop(place)[0]][2] = day


@dataclass(frozen=True)
class Record:
    patients: np.ndarray  # a row each: referred, class, seen and removed
    names: tuple[str, ...]

    def export(self, day=EXPORT, referred_from=-math.inf):
        rows = self.patients[(referred_from <= self.patients[:, 0]) & (self.patients[:, 0] <= day)]
        dates = pd.DataFrame(rows[:, [0, 2, 3]], columns=["referral_date", "date_seen", "date_removed"])
        dates = dates.where(dates <= day).apply(lambda days: pd.Timestamp(FIRST_DAY) + pd.to_timedelta(days, "D"))
        return dates.assign(priority=np.array(self.names)[rows[:, 1].astype(int)])

    def waits(self, first=EXPORT + 1, last=EXPORT + 365):
        """The mean of each class's patients seen on those days."""
        referred, priority, seen, _ = self.patients.T
        then = (first <= seen) & (seen <= last)
        return np.array([(seen - referred)[then & (priority == m)].mean() for m in range(len(self.names))])

    def waiting(self, day=EXPORT):
        referred, _, seen, removed = self.patients.T
        return int(((referred <= day) & ~(seen <= day) & ~(removed <= day)).sum())


def plain_clinic(seed):
    """Steady, and with nothing that the model lacks."""
    rng = random.Random(seed)
    a_day, mix = rng.choice([3, 6, 12, 20, 30]), rng.choice([(0.15, 0.85), (0.1, 0.25, 0.65)])
    weeks, removal = rng.choice([0, 4, 12, 20, 30, 45]), rng.choice([0, 0.01, 0.03])
    waiting = round(a_day * mix[-1] * 5 * weeks)
    slots = a_day - waiting * removal / 21.75 if weeks else a_day * rng.uniform(1.15, 1.6)
    notice = rng.choice([((0, 0),) * 3, ((7, 7), (14, 14), (21, 21)), ((2, 12), (7, 28), (14, 35))])
    practice = Practice(
        referrals=tuple(a_day * share for share in mix),
        slots=slots,
        seasons=rng.choice([0, 0.1]),
        leave=rng.choice([0, 0.15]),
        notice=notice,
        rates=rng.choice([None, None, (4, 2, 1)[-len(mix) :]]),
        out_of_turn=rng.choice([0, 0.2, 0.5]),
        removal=removal,
    )
    return Clinic(practice, waiting, seed=seed)


def is_larger(clinic):
    return sum(clinic.practice.referrals) >= 12


def odd_clinic(seed):
    """With a trait that the model lacks, or a change of practice in the last nine months. Also a name for that."""
    clinic, rng = plain_clinic(seed), random.Random(-seed)
    was, a_day = clinic.practice, sum(clinic.practice.referrals)
    traits = {
        "own slots": {"own_slots": tuple(rate / a_day for rate in was.referrals)},
        "clean-ups": {"clean_up": 0.6},
        "initiatives": {"initiative_at": max(clinic.waiting, 20 * a_day), "slots": 0.85 * min(was.slots, a_day)},
        "giving up": {"give_up_after": 150, "slots": 0.9 * was.slots},
        "a quiet August": {"august": 0.2, "slots": 1.07 * was.slots},
    }
    changes = {
        "fewer slots": {"slots": 0.75 * was.slots},
        "more slots": {"slots": 1.25 * was.slots},
        "more referrals": {"referrals": tuple(1.25 * rate for rate in was.referrals)},
        "no priority": {"rates": (1, 1, 1)},
        "more notice": {"notice": tuple((least + 14, most + 14) for least, most in was.notice)},
    }
    name = rng.choice([*traits, *changes])
    if name in traits:
        return replace(clinic, practice=replace(was, **traits[name])), name
    return clinic.changed(EXPORT - rng.randint(30, 270), **changes[name]), name


def is_close(predicted, real):
    return bool((np.abs(predicted - real) <= np.maximum(0.2 * real, 3)).all())
