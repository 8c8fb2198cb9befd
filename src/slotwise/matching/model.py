"""A clinic as its record shows it on any date, and how far that has held from year to year."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.matching.class_waits import with_a_queue, with_spare_slots
from slotwise.matching.offered import YEAR, Offered, offered_by, yearly_changes
from slotwise.matching.rates import fit_out_of_turn, fit_removal, removal_error, shows_waits, steadied_removal
from slotwise.matching.real_list import LEAST_CENSUSES, RealList
from slotwise.matching.spare import Spare, spare_slots, steady_slots_by_day
from slotwise.simulation.habits import Doubt, Habits

YEARS_COMPARED = 3
# With a single year there is no change from year to year to measure.
ASSUMED = Doubt(removal=0.02, out_of_turn=0.15, slots=0.05)


@dataclass(frozen=True)
class Model:
    known: RealList  # the record that it was fitted to
    habits: Habits
    offered: Offered
    spare: Spare | None

    @property
    def seen(self) -> float:
        """In a year."""
        return self.offered.a_year(self.known.seen)

    @property
    def slots_for_each_filled(self) -> float:
        return self.spare.ratio if self.spare else 1

    @property
    def backlog(self) -> Floats:
        """On the morning after its last census, as in `Futures`."""
        return self.known.backlog(self.known.censuses[-1], self.habits)

    def steady_slots(self, real: RealList, days: slice) -> Floats:
        """On later days of the same list."""
        counted = self.offered.counted
        rate = self.known.seen[counted].sum() / max(1, self.known.is_open[counted].sum())
        return real.is_open[days] * rate * self.slots_for_each_filled


def _fit(known: RealList, removal: float) -> Model:
    offered, habits = offered_by(known), Habits(removal=removal)
    spare = spare_slots(known, offered) if offered.is_known else None
    stretch = known.since(known.start + offered.since - 2)
    if spare:
        slots = steady_slots_by_day(known, offered, spare.ratio)[known.days_of(stretch)]
        return Model(known, with_spare_slots(known, stretch, habits, slots), offered, spare)
    habits = with_a_queue(known, stretch, habits)
    return Model(known, replace(habits, out_of_turn=fit_out_of_turn(known, habits)), offered, None)


def _noise(yearly: list[float], assumed: float) -> float:
    changes = np.diff(yearly)
    known = changes[np.isfinite(changes)]
    return round(float(np.sqrt(np.mean(known**2))), 4) if len(known) else assumed


def _slots_noise(model: Model) -> float:
    """The forecast already has the doubt about referrals, so this is what those seen have added to it."""
    if model.spare:  # the number seen says nothing of the slots
        return ASSUMED.slots
    seen, referred = yearly_changes(model.known, model.offered, YEARS_COMPARED).T
    added = max(np.sum((seen - referred) ** 2 - referred**2), 0)
    noise = np.sqrt((added + ASSUMED.slots**2) / (len(seen) + 1))  # what is assumed weighs as much as a year
    return round(float(max(noise, abs(model.offered.latest.change) if model.offered.latest else 0)), 4)


class Models:
    """Each is fitted once, to the record up to the date of a census."""

    def __init__(self, real: RealList) -> None:
        self.real = real
        self._known = cache(real.until)
        self._removal = cache(lambda date: fit_removal(self._known(date)))
        self._model = cache(lambda date: _fit(self._known(date), self._removal(date)))

    def on(self, date: np.datetime64) -> Model:
        return self._model(date)

    def _years_back(self, date: np.datetime64) -> list[np.datetime64]:
        dates = [date]
        while len(dates) <= YEARS_COMPARED:
            earlier = self._known(dates[-1]).last_year.first.date
            if len(self._known(earlier).censuses) < 2 * LEAST_CENSUSES:
                break
            dates.append(earlier)
        return dates

    def looking_ahead(self, date: np.datetime64, arrivals: Array) -> Model:
        """With futures of the coming year. In a table, removals are only what the other figures leave unexplained."""
        model = self.on(date)
        if model.known.visits is not None or model.spare:
            return model
        moved = _noise([self._removal(earlier) for earlier in self._years_back(date)], 0)
        doubt, waiting = np.hypot(moved, removal_error(model.known)), model.known.censuses[-1].size
        referrals = arrivals[:, :, :YEAR].sum(dtype=float) / len(arrivals)
        removal = steadied_removal(model.habits.removal, doubt, waiting, referrals - model.seen)
        return replace(model, habits=replace(model.habits, removal=removal))

    def doubt(self, date: np.datetime64) -> Doubt:
        """What once failed to hold may fail again."""
        latest, *_ = models = [self.on(earlier) for earlier in self._years_back(date)]
        out_of_turn = [one.habits.out_of_turn if shows_waits(one.known) else np.nan for one in models]
        lead_days = [
            _noise([one.habits.lead(m).days or np.nan for one in models], 0) if lead else 0
            for m, lead in enumerate(latest.habits.leads)
        ]
        return Doubt(
            removal=_noise([one.habits.removal for one in models], ASSUMED.removal),
            out_of_turn=0 if latest.spare else _noise(out_of_turn, ASSUMED.out_of_turn),
            slots=_slots_noise(latest),
            lead_days=tuple(lead_days),
        )
