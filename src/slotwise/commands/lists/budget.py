"""One budget, shared three ways. Shares are chosen on some paths, and their effects are found on others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache, partial

import numpy as np

from slotwise.calibration.fitting.verdict import Grade
from slotwise.commands.lists.answer import ListAnswer
from slotwise.commands.lists.extra_slots import ExtraSlotTrials
from slotwise.commands.lists.performance import Performance
from slotwise.common.arrays import Ints
from slotwise.common.limits import MAX_SLOTS
from slotwise.common.progress import Progress
from slotwise.core.options import SolverOptions
from slotwise.optimisation.allocation import most_in_time, pro_rata, worst_first
from slotwise.reading.lists.prices import Price
from slotwise.settings.settings import Settings

SCALES = (0.5, 1, 1.5, 2)  # of the budget, to show what more or less would buy
USUAL_SECONDS = 30


class AllocationRule(StrEnum):
    """The ways to share a budget between lists."""

    PRO_RATA = "pro_rata"
    MOST_IN_TIME = "most_in_time"
    WORST_FIRST = "worst_first"


@dataclass(frozen=True)
class ListAllocation:
    """One list's share of a budget, and how the list does without it and with it."""

    name: str  # of the list
    grade: Grade
    slots: int
    cost: float
    cost_of_follow_ups: float  # the part of that
    before: Performance
    after: Performance
    follow_ups: float  # that its extra first visits bring in the horizon
    later_follow_ups: float

    @property
    def gain(self) -> float:
        """The people whom it brings within the target."""
        return self.before.late - self.after.late


@dataclass(frozen=True)
class BudgetAllocation:
    """One amount of money, shared between the lists in one way."""

    way: AllocationRule
    amount: float
    shares: tuple[ListAllocation, ...]

    @property
    def slots(self) -> int:
        """The extra slots bought in all."""
        return sum(share.slots for share in self.shares)

    @property
    def cost(self) -> float:
        """The money spent in all."""
        return sum(share.cost for share in self.shares)

    @property
    def gain(self) -> float:
        """The people brought within the target, in all the lists."""
        return sum(share.gain for share in self.shares)

    @property
    def worst(self) -> ListAllocation:
        """The list that stands worst against its target afterwards."""
        return min(self.shares, key=lambda share: share.after.margin)


@dataclass(frozen=True)
class Budget:
    """A budget shared in each way, at the amount asked for and at some smaller and larger ones."""

    amount: float
    scaled: tuple[BudgetAllocation, ...]  # for each of the amounts tried, that one among them
    is_proven: bool  # that no sharing brings more within the target, on the curves

    @property
    def asked(self) -> list[BudgetAllocation]:
        """The allocations of the amount asked for, one for each way."""
        return [one for one in self.scaled if one.amount == self.amount]


@dataclass(frozen=True)
class _Claim:
    answer: ListAnswer
    trials: ExtraSlotTrials
    price: Price

    @property
    def cost(self) -> float:
        """The cost of a slot, with the follow-ups that it brings in the horizon."""
        return self.price.cost * (1 + self.trials.follow_up_time)

    @property
    def most(self) -> int:
        """The most slots that the list may be given: none if its file is too unsound to advise by."""
        if self.answer.unsound:
            return 0
        return MAX_SLOTS if self.price.most is None else self.price.most

    def effects(self, slots: Sequence[int]) -> list[ListAllocation]:
        played = cache(partial(self.trials.with_extra, self.trials.fresh()))
        return [self._share(extra, played(0), played(extra)) for extra in slots]

    def _share(self, slots: int, before: Performance, after: Performance) -> ListAllocation:
        visits = after.seen - before.seen
        return ListAllocation(
            name=self.answer.name,
            grade=self.answer.grade,
            slots=slots,
            cost=slots * self.cost,
            cost_of_follow_ups=slots * (self.cost - self.price.cost),
            before=before,
            after=after,
            follow_ups=visits * self.trials.follow_ups_each,
            later_follow_ups=visits * self.trials.later_follow_ups_each,
        )


def _solver(settings: Settings) -> SolverOptions:
    return settings.solving if settings.is_given("time_limit") else replace(settings.solving, time_limit=USUAL_SECONDS)


def allocate_budget(
    amount: float, answers: Sequence[ListAnswer], prices: Mapping[str, Price], settings: Settings, progress: Progress
) -> Budget:
    """Share a budget between the lists in each of the three ways, and simulate what each would do."""
    claims = [_Claim(one, one.trials, prices[one.name]) for one in answers if one.trials]
    curves = []
    for done, claim in enumerate(claims):
        progress("Trying extra slots", done, 2 * len(claims))
        curves.append(claim.trials.curve(claim.cost, int(min(claim.most, max(SCALES) * amount / claim.cost))))

    sizes = np.array([claim.answer.waiting for claim in claims], dtype=float)
    sizes = sizes if sizes.any() else np.array([claim.answer.referrals for claim in claims])
    costs, most = np.array([(claim.cost, claim.most) for claim in claims]).T
    chosen: dict[tuple[AllocationRule, float], Ints] = {}
    proven = []
    for money in (scale * amount for scale in SCALES):
        chosen[AllocationRule.PRO_RATA, money] = pro_rata(sizes, costs, most, money)
        chosen[AllocationRule.MOST_IN_TIME, money], is_proven = most_in_time(curves, money, _solver(settings))
        chosen[AllocationRule.WORST_FIRST, money] = worst_first(curves, money)
        proven.append(is_proven)

    effects = []
    for i, claim in enumerate(claims):
        progress("Trying extra slots", len(claims) + i, 2 * len(claims))
        effects.append(claim.effects([int(slots[i]) for slots in chosen.values()]))
    by_sharing = zip(*effects, strict=True)
    scaled = [BudgetAllocation(way, money, shares) for (way, money), shares in zip(chosen, by_sharing, strict=True)]
    return Budget(amount, tuple(scaled), all(proven))
