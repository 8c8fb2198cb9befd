"""A synthetic clinic, run patient by patient and a month at a time. It shares no code with slotwise."""

import numpy as np
import pandas as pd

WEEKS = [0, 4, 8, 12, 18, 26, 39, 52]
BANDS = [*(f"{low}-{high} weeks" for low, high in zip(WEEKS, WEEKS[1:], strict=False)), "over 52 weeks"]
PLAN_STARTS = pd.Period("2027-01")


class Clinic:
    """It has three years of history, in which its list has stood at about `months` of referrals.

    Its level of referrals wanders by `drift` a month.
    """

    def __init__(self, seed, referrals=400, months=5, removal=0.02, out_of_turn=0.2, drift=0.0):
        self.rng, self.rows = np.random.default_rng(seed), []
        self.referrals, self.removal, self.out_of_turn, self.drift = referrals, removal, out_of_turn, drift
        self.month, self.level = PLAN_STARTS - 48, 1.0
        today = self.month.start_time.toordinal()
        self.waiting = np.sort(today - self.rng.integers(1, 30 * months, round(months * referrals)))
        for _ in range(48):
            # Each year's slots follow the demand of the time, as a real clinic's do.
            if self.month.month == 1:
                self.slots = round(referrals * self.level * (1 - removal * months))
            self.run(self.slots * len(self.days()) / 21.75)
        del self.rows[:12]

    def days(self):
        return pd.bdate_range(self.month.start_time, self.month.end_time)

    def run(self, slots, referrals=1.0, removal=None):
        """One month with so many slots, and with `referrals` times the usual."""
        rng, days, came, seen, before = self.rng, self.days(), 0, 0, len(self.waiting)
        self.level *= rng.lognormal(0, self.drift)
        staying = (1 - (self.removal if removal is None else removal)) ** (1 / len(days))
        for day, free in zip(days, np.diff(np.linspace(0, slots, len(days) + 1).round().astype(int)), strict=True):
            new = rng.poisson(self.referrals * self.level * referrals / 21.75)
            waiting = np.append(self.waiting[rng.random(len(self.waiting)) < staying], [day.toordinal()] * new)
            booked = min(free, len(waiting))
            jumping = rng.binomial(booked, self.out_of_turn)
            waiting = waiting[booked - jumping :]
            self.waiting = np.delete(waiting, rng.choice(len(waiting), jumping, replace=False))
            came, seen = came + new, seen + booked
        waited = self.month.end_time.toordinal() - self.waiting
        bands = np.bincount(np.searchsorted(7 * np.array(WEEKS[1:]), waited), minlength=len(BANDS))
        counts = {"referrals": came, "seen": seen, "removed": before + came - seen - len(waited)}
        self.rows.append(
            {"month": str(self.month), **counts, "waiting": len(waited), **dict(zip(BANDS, bands, strict=True))}
        )
        self.month += 1

    def follow(self, result, months=3, delivered=1.0, **changes):
        """Run the next months on the slots of a result's plan."""
        planned = result.trajectory.query("scenario == 'plan'").set_index("month").slots
        for _ in range(months):
            self.run(delivered * planned[str(self.month)], **changes)
        return self

    @property
    def export(self):
        return pd.DataFrame(self.rows)

    @property
    def within_18_weeks(self):
        last = self.rows[-1]
        return sum(last[band] for band in BANDS[:4]) / last["waiting"] if last["waiting"] else 1.0
