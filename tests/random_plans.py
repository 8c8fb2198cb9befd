"""Seeded clinics with random plans, as rows for slotwise and as rules for the patient-by-patient receptionist."""

import datetime as dt
import random
from dataclasses import dataclass

import numpy as np
import pandas as pd
from receptionist import DAY, Patient, poisson, run

import slotwise

START, END = dt.date(2027, 1, 1), dt.date(2027, 12, 31)
DAYS = [START + n * DAY for n in range(365)]
WEEKDAYS = [day for day in DAYS if day.weekday() < 5]
CLASSES, WAIT = ("urgent", "routine"), 84
RATES = {"no-shows": "no_show", "removals": "removal", "out-of-turn": "out_of_turn"}


@dataclass(frozen=True)
class Planned:
    kind: str
    value: float
    per: str  # %, week or all
    first: dt.date
    last: dt.date = END
    ramp: int = 0
    whose: str = ""

    def effect(self, day):
        return min(((day - self.first).days + 1) / max(self.ramp, 1), 1) if self.first <= day <= self.last else 0

    def adds(self, day, usual):
        """On a weekday, to a clinic that has so many."""
        if self.per == "all":
            return self.value * self.effect(day) / sum(map(self.effect, WEEKDAYS))
        return self.effect(day) * (self.value * usual / 100 if self.per == "%" else self.value / 5)

    def row(self, number):
        return {
            "action": f"Action {number}",
            "type": self.kind,
            "amount": f"{self.value:g}" + {"%": "%", "week": " a week", "all": ""}[self.per],
            "from": str(self.first),
            "to": "" if self.last == END else str(self.last),
            "cost": "90/slot" if self.kind == "slots" else str(1000 * number),
            "ramp": f"{self.ramp}d" if self.ramp else "",
            "class": self.whose,
        }


def _action(rng, kind, size):
    first = START + rng.randrange(0, 250) * DAY
    last, ramp = rng.choice([END, first + rng.randrange(30, 110) * DAY]), rng.choice([0, 0, 42])
    if kind == "validation":
        return Planned(kind, rng.randrange(3, 20), "%", first, whose=rng.choice(["", "routine"]))
    if kind in RATES:
        return Planned(
            kind, rng.randrange(0, {"no-shows": 20, "removals": 7, "out-of-turn": 70}[kind]), "%", first, last, ramp
        )
    per, sign = rng.choice(["%", "week", "all"]), rng.choice([1, 1, -1] if kind == "slots" else [1, -1, -1])
    value = sign * {"%": rng.randrange(4, 20), "week": rng.randrange(2, size), "all": rng.randrange(20, 6 * size)}[per]
    whose = rng.choice(["", "routine"]) if kind == "referrals" or sign > 0 else ""
    return Planned(kind, value, per, first, last, ramp, whose)


@dataclass(frozen=True)
class RandomClinic:
    referrals: tuple  # on a weekday, by class
    slots: int
    waiting: int  # routine patients, referred evenly over `days`
    days: int
    rates: dict
    actions: tuple

    @classmethod
    def of(cls, seed, most=6):
        rng = random.Random(seed)
        size = rng.choice([6, 10, 14])
        rates = {
            "no_show": rng.choice([0, 0.08]),
            "removal": rng.choice([0, 0.02]),
            "out_of_turn": rng.choice([0, 0.3]),
        }
        # At most one action for each rate, so that the receptionist needs no rule for which holds.
        kinds = rng.sample(["slots"] * 3 + ["referrals"] * 2 + ["validation", *RATES], rng.randint(2, most))
        days = rng.choice([60, 120, 240])
        actions = tuple(_action(rng, kind, size) for kind in kinds)
        return cls((2, size - 2), size + rng.choice([-1, 0, 1]), days * (size // 2), days, rates, actions)

    @property
    def rows(self):
        return [action.row(number) for number, action in enumerate(self.actions, 1)]

    def plan(self, actions, **options):
        dates = pd.bdate_range("2025-01-01", "2026-12-31")
        history = pd.DataFrame({"date": dates, **dict(zip(CLASSES, self.referrals, strict=True))})
        referred = [START - (1 + n) * DAY for n in range(self.days)]
        backlog = pd.DataFrame({"date": referred, "priority": "routine", "count": self.waiting // self.days})
        history = history.melt("date", var_name="priority", value_name="count")
        options = {"year_noise": 0, "month_noise": 0, "flex": 0, "futures": 60} | self.rates | options
        slots, target = self.slots * len(WEEKDAYS), f"90%@{WAIT}d"
        return slotwise.plan(history, backlog=backlog, capacity=slots, list_target=target, actions=actions, **options)

    def _slots(self, actions, whose=None):
        own = [one for one in actions if one.kind == "slots" and whose in (None, one.whose)]
        exact = [(whose is None) * self.slots + sum(one.adds(day, self.slots) for one in own) for day in WEEKDAYS]
        return dict(zip(WEEKDAYS, np.diff(np.cumsum(exact).round().astype(int), prepend=0).tolist(), strict=True))

    def _referred(self, actions, day, m):
        usual = self.referrals[m]
        own = [one for one in actions if one.kind == "referrals" and one.whose in ("", CLASSES[m])]
        return usual + sum(
            one.adds(day, usual) if one.whose else one.adds(day, sum(self.referrals)) * usual / sum(self.referrals)
            for one in own
        )

    def by_hand(self, actions, seeds):
        """The list at the end, and its share within the wait, as means over runs of the receptionist."""
        slots, kept = self._slots(actions), self._slots(actions, "routine")
        means = [(day, m, self._referred(actions, day, m)) for day in WEEKDAYS for m in (0, 1)]
        rates = dict(self.rates)
        for one in actions:
            if name := RATES.get(one.kind):
                usual = self.rates[name]
                rates[name] = {day: usual + one.effect(day) * (one.value / 100 - usual) for day in DAYS}.get
            elif one.kind == "validation":  # hardly any urgent patient waits, so its class makes no difference
                rates["validated"] = lambda day, one=one: one.value / 100 * (day == one.first)
        found = []
        for seed in range(seeds):
            # Each day has its own stream, so that a change in one day's referrals leaves the others' as they are.
            patients = [Patient(1, START - (1 + n % self.days) * DAY) for n in range(self.waiting)]
            for place, (day, m, mean) in enumerate(means):
                patients += [Patient(m, day) for _ in range(poisson(random.Random(1000 * seed + place), mean))]
            run(
                patients,
                lambda day: slots.get(day, 0),
                START,
                END,
                kept=lambda day: {1: min(kept.get(day, 0), slots.get(day, 0))},
                seed=seed,
                **rates,
            )
            waits = [(END - one.referred).days for one in patients if one.waiting_after(END)]
            found.append((len(waits), np.mean(np.array(waits) <= WAIT) if waits else 1))
        return np.mean(found, axis=0)
