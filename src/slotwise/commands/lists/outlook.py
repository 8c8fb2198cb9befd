"""All that is needed to play a planned list again with extra slots. It holds no patient's row."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from slotwise.clinic.prospects import in_doubt
from slotwise.commands.lists.standing import Standing, as_played
from slotwise.commands.plan.result import PlanResult
from slotwise.common.arrays import Floats
from slotwise.common.seeds import stream
from slotwise.forecast.model import Forecast
from slotwise.planning.shares import Curve
from slotwise.simulation.attainment import Targets
from slotwise.simulation.follow_ups import due_in
from slotwise.simulation.futures import Futures
from slotwise.simulation.habits import Doubt, Habits
from slotwise.simulation.playout import Slots
from slotwise.simulation.returns import FollowUps, Pending
from slotwise.workdays.horizon import Horizon

FUTURES_TO_CHOOSE_ON = 192
EVEN_POINTS, POINTS = 7, 19
MANY_VISITS = 1000


@dataclass(frozen=True, eq=False)
class Outlook:
    horizon: Horizon
    forecast: Forecast
    backlog: Floats
    habits: Habits
    doubt: Doubt
    follow_ups: FollowUps | None
    slots: Slots  # with no change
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
            habits=clinic.habits,
            doubt=clinic.doubt,
            follow_ups=comparison.follow_ups,
            slots=comparison.baseline.slots,
            first_change=result.first_change,
            targets=targets,
            seed=clinic.demand.seed,
            futures=clinic.demand.futures,
        )

    def _drawn(self, seed: int, count: int) -> Futures:
        futures = Futures(self.horizon, self.forecast.sample(stream(seed, "scoring"), count), self.backlog, self.habits)
        return in_doubt(futures, self.doubt, self.follow_ups, seed)

    def to_choose_on(self) -> Futures:
        return self._drawn(self.seed + 1, min(self.futures, FUTURES_TO_CHOOSE_ON))

    def fresh(self) -> Futures:
        """Those of the list's own report. No share was chosen on them."""
        return self._drawn(self.seed, self.futures)

    def with_extra(self, futures: Futures, extra: int) -> Standing:
        """The slots are spread as the usual ones are, and end with the horizon."""
        days, total = self.horizon.days, self.slots.total.astype(float)
        usual = total[:days] * (self.horizon.dates >= self.first_change)
        shape = usual if usual.any() else np.ones(days)
        total[:days] += extra / self.habits.headroom * shape / shape.sum()  # these are known, so have no room to spare
        return as_played(futures, replace(self.slots, total=total), self.targets)

    @cached_property
    def follow_ups_each(self) -> float:
        """That come due in the horizon, for each first visit spread over it."""
        if self.follow_ups is None:
            return 0
        nobody = Pending.steady(self.follow_ups.returns, 0)
        on_time = replace(self.follow_ups, pending=nobody, slots_a_day=np.inf, are_shared=False)
        return due_in(self.horizon, on_time, MANY_VISITS) / MANY_VISITS

    @property
    def later_follow_ups_each(self) -> float:
        if (follow_ups := self.follow_ups) is None:
            return 0
        in_all = follow_ups.returns.due_for_each_first(follow_ups.habits.attending).sum()
        return max(0, float(in_all) - self.follow_ups_each)

    @property
    def follow_up_time(self) -> float:
        """In first slots, for each extra one. Follow-ups that share the clinic's slots take theirs out of the extra."""
        if (follow_ups := self.follow_ups) is None or follow_ups.are_shared:
            return 0
        slots = (1 - self.habits.no_show) * self.follow_ups_each / follow_ups.habits.cleared_per_slot
        return slots * follow_ups.length

    @property
    def _ample(self) -> int:
        """Spread over the horizon, so many would see everyone within its first quarter."""
        people = 4 * self.backlog.sum() + 2 * self.forecast.expected[: self.horizon.calendar_days].sum()
        if self.follow_ups:
            people += (
                people * self.follow_ups_each + self.follow_ups.pending.people
            ) * self.follow_ups.shared_slots_each
        return int(people * self.habits.headroom / self.habits.cleared_per_slot) + 1

    def curve(self, cost: float, most: int) -> Curve:
        """A few even points, and then more wherever it falls furthest between two."""
        futures = self.to_choose_on()
        even = np.linspace(0, min(most, self._ample), EVEN_POINTS).round().astype(int)
        found = {extra: self.with_extra(futures, extra) for extra in sorted(set(even.tolist()))}
        while len(found) < POINTS and (gaps := [(a, b) for a, b in pairwise(sorted(found)) if b - a > 1]):
            low, high = max(gaps, key=lambda gap: abs(found[gap[0]].late - found[gap[1]].late))
            found[(low + high) // 2] = self.with_extra(futures, (low + high) // 2)
        slots = sorted(found)
        late, margin = np.array([(found[extra].late, found[extra].margin) for extra in slots]).T
        return Curve(cost, np.array(slots), late, margin)
