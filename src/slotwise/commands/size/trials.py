"""Trying totals of slots against the targets: each once, and always on the same paths."""

from functools import cache, cached_property, partial

import numpy as np

from slotwise.calibration.capacity.limits import Capacity, trial_capacity
from slotwise.calibration.capacity.rosters import single_slots
from slotwise.calibration.capacity.terms import CapacitySettings
from slotwise.commands.shared.objective import PlanObjective
from slotwise.commands.shared.plan_choice import PlanGoal, preferred_goal
from slotwise.common.arrays import Floats, Ints
from slotwise.common.progress import Progress
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.timeline import DailySlots
from slotwise.optimisation.least_wait import least_wait_plan
from slotwise.optimisation.sizing import hardest_first, is_no_less_likely, stays_confident
from slotwise.optimisation.target_plan import target_plan
from slotwise.simulation.attainment import attainment
from slotwise.simulation.scoring import MeanScores, means

USUAL_PLANS = 30  # only to scale the progress bar
FLAT, AIMED, LEAST_WAIT = PlanGoal.USUAL, PlanGoal.AIMED, PlanGoal.LEAST_WAIT


class SizingTrials:
    """The trials of a search for the fewest slots. Each total is planned and simulated once, on the same paths."""

    def __init__(
        self, model: ClinicModel, terms: CapacitySettings, objective: PlanObjective, progress: Progress, guess: int
    ) -> None:
        self.model, self.terms, self.objective, self.progress, self.planned = (
            model,
            terms,
            objective,
            progress,
            0,
        )
        self.capacity, self.plan, self._margins_in = cache(self._capacity), cache(self._plan), cache(self._played)
        self.means = cache(self._means)
        first = attainment(model.scoring, self.slots(guess, FLAT), objective.targets)
        self._parts = hardest_first(model.scoring, first, objective.confidence)

    def _capacity(self, total: int) -> Capacity:
        return trial_capacity(self.terms, self.model.horizon, total)

    def _plan(self, total: int, kind: PlanGoal) -> Ints:
        objective, limits = self.objective, self.capacity(total).limits
        if kind == FLAT:
            return limits.baseline
        self.planned += 1
        self.progress("Sizing", self.planned, max(USUAL_PLANS, self.planned + 1))
        if kind == AIMED:
            return target_plan(self.model.planning, limits, objective.targets, objective.confidence)
        return least_wait_plan(self.model.planning, limits, objective.weights)

    def slots(self, total: int, kind: PlanGoal) -> DailySlots:
        """The daily slots of one kind of plan for a total."""
        return self.capacity(total).limits.slots(self.plan(total, kind))

    def _played(self, total: int, kind: PlanGoal, part: int) -> Floats:
        return attainment(self._parts[part], self.slots(total, kind), self.objective.targets)

    def margins(self, total: int, kind: PlanGoal) -> Floats:
        """The targets' margins on every path, under one kind of plan for a total."""
        return np.vstack([self._margins_in(total, kind, part) for part in range(len(self._parts))])

    def _means(self, total: int, kind: PlanGoal) -> MeanScores:
        return means(self.model.scoring, self.slots(total, kind), self.objective.weights, self.objective.targets)

    def meets(self, total: int, kind: PlanGoal) -> bool:
        """Whether one kind of plan for a total meets the targets, without giving one up for the others."""
        if not stays_confident(self._parts, partial(self._margins_in, total, kind), self.objective.confidence):
            return False
        return len(self.objective.targets) == 1 or is_no_less_likely(
            self.margins(total, kind), self.margins(total, FLAT)
        )

    def best_kind(self, total: int) -> PlanGoal:
        """The kind of plan that would be advised for a total."""
        return preferred_goal(partial(self.means, total), self.objective)

    @cached_property
    def ample(self) -> int:
        """So many slots that any clinic day could see everyone, which is where the search stops."""
        paths, shape = self.model.scoring, single_slots(self.terms, self.model.horizon, None).regular
        people = paths.arrivals.sum(axis=(1, 2)).max() + paths.backlog.sum() + 1
        if follow_ups := paths.follow_ups:
            people += (people + follow_ups.pending.people) * follow_ups.shared_slots_each
        smallest_day = shape[shape > 0].min(initial=shape.max() or 1)
        return max(1, int(people * shape.sum() / smallest_day / paths.parameters.cleared_per_slot))
