"""Trying totals of slots against the targets: each once, and always on the same futures."""

from functools import cache, cached_property, partial

import numpy as np

from slotwise.clinic.capacity.limits import Capacity, trial_capacity
from slotwise.clinic.capacity.rosters import single_slots
from slotwise.clinic.capacity.terms import SlotTerms
from slotwise.clinic.prospects import Prospects
from slotwise.commands.shared.advice import Kind, advised_kind
from slotwise.commands.shared.aim import Aim
from slotwise.common.arrays import Floats, Ints
from slotwise.common.progress import Progress
from slotwise.planning.aimed import aimed_plan
from slotwise.planning.sampled import sampled_plan
from slotwise.planning.sizing import hardest_apart, is_no_less_likely, stays_confident
from slotwise.simulation.attainment import attainment
from slotwise.simulation.playout import Slots
from slotwise.simulation.scoring import Means, means

USUAL_PLANS = 30  # only to scale the progress bar
FLAT, AIMED, LEAST_WAIT = Kind.USUAL, Kind.AIMED, Kind.LEAST_WAIT


class Trials:
    def __init__(self, prospects: Prospects, terms: SlotTerms, aim: Aim, progress: Progress, guess: int) -> None:
        self.prospects, self.terms, self.aim, self.progress, self.planned = prospects, terms, aim, progress, 0
        self.capacity, self.plan, self._margins_in = cache(self._capacity), cache(self._plan), cache(self._played)
        self.means = cache(self._means)
        first = attainment(prospects.scoring, self.slots(guess, FLAT), aim.targets)
        self._parts = hardest_apart(prospects.scoring, first, aim.confidence)

    def _capacity(self, total: int) -> Capacity:
        return trial_capacity(self.terms, self.prospects.horizon, total)

    def _plan(self, total: int, kind: Kind) -> Ints:
        aim, limits = self.aim, self.capacity(total).limits
        if kind == FLAT:
            return limits.usual
        self.planned += 1
        self.progress("Sizing", self.planned, max(USUAL_PLANS, self.planned + 1))
        if kind == AIMED:
            return aimed_plan(self.prospects.planning, limits, aim.targets, aim.confidence)
        return sampled_plan(self.prospects.planning, limits, aim.weights)

    def slots(self, total: int, kind: Kind) -> Slots:
        return self.capacity(total).limits.slots(self.plan(total, kind))

    def _played(self, total: int, kind: Kind, part: int) -> Floats:
        return attainment(self._parts[part], self.slots(total, kind), self.aim.targets)

    def margins(self, total: int, kind: Kind) -> Floats:
        return np.vstack([self._margins_in(total, kind, part) for part in range(len(self._parts))])

    def _means(self, total: int, kind: Kind) -> Means:
        return means(self.prospects.scoring, self.slots(total, kind), self.aim.weights, self.aim.targets)

    def meets(self, total: int, kind: Kind) -> bool:
        """And could be advised: one of several targets is not given up for the others."""
        if not stays_confident(self._parts, partial(self._margins_in, total, kind), self.aim.confidence):
            return False
        return len(self.aim.targets) == 1 or is_no_less_likely(self.margins(total, kind), self.margins(total, FLAT))

    def best_kind(self, total: int) -> Kind:
        return advised_kind(partial(self.means, total), self.aim)

    @cached_property
    def ample(self) -> int:
        """So many slots that any clinic day could see everyone."""
        futures, shape = self.prospects.scoring, single_slots(self.terms, self.prospects.horizon, None).regular
        people = futures.arrivals.sum(axis=(1, 2)).max() + futures.backlog.sum() + 1
        if follow_ups := futures.follow_ups:
            people += (people + follow_ups.pending.people) * follow_ups.shared_slots_each
        smallest_day = shape[shape > 0].min(initial=shape.max() or 1)
        return max(1, int(people * shape.sum() / smallest_day / futures.habits.cleared_per_slot))
