"""Trying totals of slots against the targets: each once, and always on the same futures."""

import datetime as dt
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from slotwise.clinic.demand import DemandForecast
from slotwise.clinic.rosters import build_roster
from slotwise.common.arrays import Floats, Ints
from slotwise.common.progress import Progress
from slotwise.core.problem import Roster
from slotwise.planning.aimed import aimed_plan
from slotwise.planning.limits import Limits
from slotwise.planning.sampled import sampled_plan
from slotwise.planning.sizing import chance_met
from slotwise.simulation.attainment import Targets, are_met, attainment
from slotwise.simulation.playout import Slots
from slotwise.workdays.calendar import ONE_DAY

USUAL_PLANS = 30  # only to scale the progress bar
FLAT, AIMED, LEAST_WAIT = "flat", "aimed", "least wait"


class Trials:
    def __init__(self, demand: DemandForecast, progress: Progress) -> None:
        self.demand, self.clinic, self.progress, self.planned = demand, demand.clinic, progress, 0
        self.roster, self.plan, self.margins = cache(self._roster), cache(self._plan), cache(self._margins)

    def _roster(self, total: int) -> Roster:
        return build_roster(self.clinic, self.demand.horizon, total)

    def _plan(self, total: int, kind: str) -> Ints:
        clinic, limits = self.clinic, Limits.of(self.roster(total))
        if kind == FLAT:
            return limits.usual
        self.planned += 1
        self.progress("Sizing", self.planned, max(USUAL_PLANS, self.planned + 1))
        if kind == AIMED:
            return aimed_plan(self.demand.planning, limits, clinic.targets, clinic.settings.confidence)
        return sampled_plan(self.demand.planning, limits, clinic.weights)

    def slots(self, total: int, kind: str) -> Slots:
        return Slots(np.append(self.plan(total, kind), self.roster(total).runout))

    def _margins(self, total: int, kind: str) -> Floats:
        return attainment(self.demand.scoring, self.slots(total, kind), self.clinic.targets)

    def chance(self, total: int, kind: str) -> float:
        return chance_met(self.margins(total, kind))

    def meets(self, total: int, kind: str) -> bool:
        return self.chance(total, kind) >= self.clinic.settings.confidence - 1e-9

    def best_kind(self, total: int) -> str:
        """The least wait if that meets the targets, and otherwise whatever is likeliest to."""
        if self.meets(total, LEAST_WAIT):
            return LEAST_WAIT
        return max((LEAST_WAIT, AIMED, FLAT), key=lambda kind: self.chance(total, kind))

    @cached_property
    def ample(self) -> int:
        """So many slots that any clinic day could see everyone."""
        futures, shape = self.demand.scoring, build_roster(self.clinic, self.demand.horizon, None).regular
        people = futures.arrivals.sum(axis=(1, 2)).max() + futures.backlog.sum() + 1
        smallest_day = shape[shape > 0].min(initial=shape.max() or 1)
        return max(1, int(people * shape.sum() / smallest_day / futures.habits.cleared_per_slot))


class YearAfter:
    """The year after a horizon that was run on a given plan, with its slots spread in the roster's shape."""

    def __init__(self, trials: Trials, total: int, kind: str) -> None:
        self.trials, self.plan = trials, trials.plan(total, kind)
        self.held = are_met(trials.margins(total, kind)).all(axis=1)
        horizon = trials.demand.horizon
        self.year = horizon.between(horizon.end + ONE_DAY, trials.demand.forecast.dates[-1])
        self.shape = trials.roster(max(total, trials.ample)).runout
        self.shape = self.shape / max(self.shape[: self.year.days].sum(), 1)

    def meets(self, total: int) -> bool:
        """Whether the targets stay met, for both years' patients, in enough of the futures in which they were."""
        clinic, futures = self.trials.clinic, self.trials.demand.scoring.select(np.flatnonzero(self.held))
        after = np.diff(np.floor(np.cumsum(self.shape) * total + 0.5), prepend=0)
        slots, start = Slots(np.append(self.plan, after)), self.year.start
        lists = tuple((m, replace(target, by=start.astype(dt.date))) for m, target in clinic.targets.lists)
        both_years = replace(futures, horizon=futures.horizon.between(futures.horizon.start, self.year.end))
        margins = [
            attainment(futures, slots, Targets(clinic.targets.access)),
            attainment(both_years, slots, Targets(clinic.targets.access, lists), judged_from=start),
        ]
        return chance_met(np.hstack(margins)) >= clinic.settings.confidence - 1e-9
