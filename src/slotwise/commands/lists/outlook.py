"""All that is needed to play a planned list again with extra slots. It holds no patient's row."""

from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from slotwise.calibration.prospects import in_doubt
from slotwise.commands.lists.performance import Performance, simulated_performance
from slotwise.commands.plan.result import PlanResult
from slotwise.common.arrays import Floats, Ints
from slotwise.common.seeds import stream
from slotwise.forecast.model import Forecast
from slotwise.model.follow_ups import FollowUps, PendingFollowUps
from slotwise.model.parameters import ParameterUncertainty, QueueParameters
from slotwise.model.sample_paths import SamplePaths
from slotwise.optimisation.allocation import ResponseCurve
from slotwise.simulation.attainment import Targets
from slotwise.simulation.follow_ups import due_in
from slotwise.simulation.running import DailySlots
from slotwise.workdays.horizon import Horizon

FUTURES_TO_CHOOSE_ON = 192
EVEN_POINTS, POINTS = 7, 19
NOT_WORTH_BUYING = 0.5  # people: the last of a list's gain, which can take any number of slots
MANY_VISITS = 1000


def _least_straight(slots: Ints, late: Floats) -> int:
    """The gap in which a straight line could be furthest out, by its fall and by its neighbours' slopes."""
    lengths, falls = np.diff(slots), np.diff(late)
    turns = np.abs(np.diff(np.pad(falls / lengths, 1, mode="edge")))
    uncertainty = np.minimum(np.abs(falls), lengths * np.maximum(turns[:-1], turns[1:]))
    return int(np.where(lengths > 1, uncertainty, -1).argmax())


@dataclass(frozen=True, eq=False)
class Outlook:
    horizon: Horizon
    forecast: Forecast
    backlog: Floats
    parameters: QueueParameters
    uncertainty: ParameterUncertainty
    follow_ups: FollowUps | None
    slots: DailySlots  # with no change
    first_change: np.datetime64
    targets: Targets
    seed: int
    futures: int

    @classmethod
    def of(cls, result: PlanResult, backlog: Floats, targets: Targets) -> "Outlook":
        clinic, comparison = result.clinic, result.comparison
        return cls(
            horizon=result.horizon,
            forecast=result.forecast.model,
            backlog=backlog,
            parameters=clinic.parameters,
            uncertainty=clinic.uncertainty,
            follow_ups=comparison.follow_ups,
            slots=comparison.baseline.slots,
            first_change=result.first_change,
            targets=targets,
            seed=clinic.demand.seed,
            futures=clinic.demand.futures,
        )

    def _drawn(self, seed: int, count: int) -> SamplePaths:
        paths = SamplePaths(
            self.horizon, self.forecast.sample(stream(seed, "scoring"), count), self.backlog, self.parameters
        )
        return in_doubt(paths, self.uncertainty, self.follow_ups, seed)

    def to_choose_on(self) -> SamplePaths:
        return self._drawn(self.seed + 1, min(self.futures, FUTURES_TO_CHOOSE_ON))

    def fresh(self) -> SamplePaths:
        """Those of the list's own report. No share was chosen on them."""
        return self._drawn(self.seed, self.futures)

    def with_extra(self, paths: SamplePaths, extra: int) -> Performance:
        """The slots are spread as the usual ones are, and end with the horizon."""
        days, total = self.horizon.days, self.slots.total.astype(float)
        usual = total[:days] * (self.horizon.dates >= self.first_change)
        shape = usual if usual.any() else np.ones(days)
        total[:days] += (
            extra / self.parameters.headroom * shape / shape.sum()
        )  # these are known, so have no room to spare
        return simulated_performance(paths, replace(self.slots, total=total), self.targets)

    @cached_property
    def follow_ups_each(self) -> float:
        """That come due in the horizon, for each first visit spread over it."""
        if self.follow_ups is None:
            return 0
        nobody = PendingFollowUps.steady(self.follow_ups.returns, 0)
        on_time = replace(self.follow_ups, pending=nobody, slots_a_day=np.inf, are_shared=False)
        return due_in(self.horizon, on_time, MANY_VISITS) / MANY_VISITS

    @property
    def later_follow_ups_each(self) -> float:
        if (follow_ups := self.follow_ups) is None:
            return 0
        in_all = follow_ups.returns.due_for_each_first(follow_ups.parameters.attending).sum()
        return max(0, float(in_all) - self.follow_ups_each)

    @property
    def follow_up_time(self) -> float:
        """In first slots, for each extra one. Follow-ups that share the clinic's slots take theirs out of the extra."""
        if (follow_ups := self.follow_ups) is None or follow_ups.are_shared:
            return 0
        slots = (1 - self.parameters.no_show) * self.follow_ups_each / follow_ups.parameters.cleared_per_slot
        return slots * follow_ups.length

    @property
    def _ample(self) -> int:
        """Spread over the horizon, so many would see everyone within its first quarter."""
        people = 4 * self.backlog.sum() + 2 * self.forecast.expected[: self.horizon.calendar_days].sum()
        if self.follow_ups:
            people += (
                people * self.follow_ups_each + self.follow_ups.pending.people
            ) * self.follow_ups.shared_slots_each
        return int(people * self.parameters.headroom / self.parameters.cleared_per_slot) + 1

    def curve(self, cost: float, most: int) -> ResponseCurve:
        """A few even points, and then more wherever it bends. It ends where there is nothing more to gain."""
        played = cache(partial(self.with_extra, self.to_choose_on()))
        slots = np.unique(np.linspace(0, min(most, self._ample), EVEN_POINTS).round().astype(int))
        late = np.array([played(extra).late for extra in slots])
        while len(slots) < min(POINTS, slots[-1] + 1):
            gap = _least_straight(slots, late)
            middle = (slots[gap] + slots[gap + 1]) // 2
            slots, late = np.insert(slots, gap + 1, middle), np.insert(late, gap + 1, played(middle).late)
        end = int(np.argmax(late < late.min() + NOT_WORTH_BUYING)) + 1
        return ResponseCurve(cost, slots[:end], late[:end], np.array([played(extra).margin for extra in slots[:end]]))
