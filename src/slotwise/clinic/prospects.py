"""A clinic's futures: sampled referrals, joining a list that is run by its habits."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slotwise.clinic.forecaster import DemandForecast
from slotwise.common.arrays import Floats
from slotwise.common.seeds import stream
from slotwise.simulation.futures import Futures
from slotwise.simulation.habits import Doubt, Draws, Habits
from slotwise.workdays.horizon import Horizon


@dataclass(frozen=True)
class Prospects:
    referrals: DemandForecast
    backlog: Floats  # as in `Futures`
    habits: Habits
    doubt: Doubt

    @property
    def horizon(self) -> Horizon:
        return self.referrals.horizon

    @cached_property
    def planning(self) -> Futures:
        return Futures(self.horizon, self.referrals.for_planning, self.backlog, self.habits)

    @cached_property
    def scoring(self) -> Futures:
        """No plan has seen these, and each has habits and slots of its own where those are in doubt."""
        futures = Futures(self.horizon, self.referrals.for_scoring, self.backlog, self.habits)
        if not self.doubt:
            return futures
        rng = stream(self.referrals.demand.seed, "habits")
        futures = replace(futures, draws=Draws.sample(rng, self.habits, self.doubt, len(futures), len(self.backlog)))
        if not self.doubt.referrals:
            return futures
        surprise = rng.normal(0, self.doubt.referrals, (len(futures), 1, 1)).astype(np.float32)
        return replace(futures, arrivals=futures.arrivals * (1 + surprise - surprise.mean()))
