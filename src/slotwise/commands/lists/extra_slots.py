"""All that is needed to simulate a planned list again with extra slots. It holds no patient's row."""

from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from slotwise.commands.lists.performance import Performance, simulated_performance
from slotwise.common.arrays import Floats, Ints
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.follow_ups import PendingFollowUps
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.scenario import AddSlots, Scenario
from slotwise.optimisation.allocation import ResponseCurve
from slotwise.simulation.follow_ups import due_in

PATHS_TO_CHOOSE_ON = 192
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
class ExtraSlotTrials:
    """One list's model, ready to be simulated with any number of extra slots."""

    model: ClinicModel  # with the targets by which lists are ranked
    first_change: np.datetime64

    def to_choose_on(self) -> SamplePaths:
        """The sample paths on which shares of the budget are chosen."""
        own = self.model.referrals
        return replace(
            self.model, referrals=replace(own, seed=own.seed + 1, count=min(own.count, PATHS_TO_CHOOSE_ON))
        ).scoring

    def fresh(self) -> SamplePaths:
        """The sample paths of the list's own report. No share was chosen on them."""
        return self.model.without_samples().scoring

    def with_extra(self, paths: SamplePaths, extra: int) -> Performance:
        """How the list performs with so many more slots, spread over the days that may still change."""
        start = self.first_change if self.first_change <= self.model.horizon.dates[-1] else None
        timeline = Scenario("extra slots", (AddSlots(extra, start=start),)).timeline(self.model)
        return simulated_performance(paths, timeline.slots, self.model.targets)

    @cached_property
    def follow_ups_each(self) -> float:
        """The follow-ups that come due within the horizon for each extra first visit."""
        if self.model.follow_ups is None:
            return 0
        nobody = PendingFollowUps.steady(self.model.follow_ups.returns, 0)
        on_time = replace(self.model.follow_ups, pending=nobody, slots_a_day=np.inf, are_shared=False)
        return due_in(self.model.horizon, on_time, MANY_VISITS) / MANY_VISITS

    @property
    def later_follow_ups_each(self) -> float:
        """The follow-ups that come due after the horizon for each extra first visit."""
        if (follow_ups := self.model.follow_ups) is None:
            return 0
        in_all = follow_ups.returns.due_for_each_first(follow_ups.parameters.attending).sum()
        return max(0, float(in_all) - self.follow_ups_each)

    @property
    def follow_up_time(self) -> float:
        """The time that each extra slot's follow-ups need, in first slots. It is 0 if they share the clinic's slots."""
        if (follow_ups := self.model.follow_ups) is None or follow_ups.are_shared:
            return 0
        slots = (1 - self.model.parameters.no_show) * self.follow_ups_each / follow_ups.parameters.cleared_per_slot
        return slots * follow_ups.length

    @property
    def _ample(self) -> int:
        """So many extra slots that, spread over the horizon, they would see everyone within its first quarter."""
        people = 4 * self.model.backlog.sum() + 2 * self.model.expected.sum()
        if self.model.follow_ups:
            people += (
                people * self.follow_ups_each + self.model.follow_ups.pending.people
            ) * self.model.follow_ups.shared_slots_each
        return int(people * self.model.parameters.headroom / self.model.parameters.cleared_per_slot) + 1

    def curve(self, cost: float, most: int) -> ResponseCurve:
        """Simulate up to `most` extra slots, to find how many people stay late with each number.

        It takes a few even points, and then more wherever the curve bends. It ends where there is nothing more to gain.
        """
        played = cache(partial(self.with_extra, self.to_choose_on()))
        slots = np.unique(np.linspace(0, min(most, self._ample), EVEN_POINTS).round().astype(int))
        late = np.array([played(extra).late for extra in slots])
        while len(slots) < min(POINTS, slots[-1] + 1):
            gap = _least_straight(slots, late)
            middle = (slots[gap] + slots[gap + 1]) // 2
            slots, late = np.insert(slots, gap + 1, middle), np.insert(late, gap + 1, played(middle).late)
        end = int(np.argmax(late < late.min() + NOT_WORTH_BUYING)) + 1
        return ResponseCurve(cost, slots[:end], late[:end], np.array([played(extra).margin for extra in slots[:end]]))
