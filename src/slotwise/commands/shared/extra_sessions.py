"""The cheapest extra sessions that were found to meet the targets."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slotwise.commands.shared.objective import PlanObjective
from slotwise.common.arrays import Floats, Ints
from slotwise.common.progress import Progress
from slotwise.model.clinic_model import ClinicModel
from slotwise.optimisation.least_wait import least_wait_plan
from slotwise.optimisation.list_cost import expected_wait
from slotwise.optimisation.session_search import SessionCost
from slotwise.optimisation.sessions import SessionLimits
from slotwise.optimisation.sizing import chance_met, is_no_less_likely, smallest_passing, steady_total
from slotwise.optimisation.target_plan import target_cost, target_plan
from slotwise.simulation.attainment import attainment

MOST_SAVINGS_TRIED = 60


def with_extras(limits: SessionLimits, bought: Ints) -> SessionLimits:
    """The limits with the extra sessions that were `bought` fixed, and no others to be had."""
    usual, lower, upper = (
        np.where(limits.is_extra, bought, values) for values in (limits.baseline, limits.lower, limits.upper)
    )
    if (usual * limits.is_extra * limits.blocks.on_leave(usual)).any():  # so regular's leave is no place to start
        usual = bought
    return replace(limits, baseline=usual, lower=lower, upper=upper, extra_slots=limits.bought(usual))


@dataclass(frozen=True, eq=False)
class SizedSessions:
    """The cheapest plans of sessions that were found to meet the targets."""

    plan: Ints  # it keeps the list steady too; if the targets are out of reach, it has every extra
    for_targets_alone: Ints | None
    with_regular_leave: Ints | None  # likewise


class ExtraSessionSearch:
    """A greedy search for the cheapest extra sessions, and the leave, with which the targets are met."""

    def __init__(self, model: ClinicModel, limits: SessionLimits, objective: PlanObjective, progress: Progress) -> None:
        self.model, self.limits, self.objective, self.progress = model, limits, objective, progress
        self.most_slots = objective.most_slots or np.inf
        self.cost = SessionCost(target_cost(model.planning, limits, objective.targets, objective.confidence), limits, 0)
        self.tried = 0

    def margins(self, plan: Ints) -> Floats:
        """Simulate a plan, and return its targets' margins on each path."""
        self.tried += 1
        self.progress("Sizing", self.tried, max(150, self.tried + 1))
        return attainment(self.model.scoring, self.limits.slots(plan), self.objective.targets)

    def meets(self, plan: Ints) -> bool:
        """Whether a plan meets the targets with enough confidence, and makes none less likely than regular does."""
        margins = self.margins(plan)
        return self.objective.is_met(margins) and is_no_less_likely(margins, self._regular_margins)

    @cached_property
    def _regular_margins(self) -> Floats:
        return self.margins(self.limits.baseline)

    @cached_property
    def steady(self) -> int:
        """The slots that keep the list from growing."""
        return steady_total(self.model.scoring, self.model.expected)

    def total(self, plan: Ints) -> int:
        """A plan's slots in the horizon."""
        return int(self.limits.by_day(plan).sum())

    def price(self, plan: Ints) -> float:
        """The cost of a plan's extra sessions."""
        return float(self.limits.price @ plan)

    def with_best_leave(self, plan: Ints) -> Ints:
        """The same extras, with leave placed for the least wait if that meets the targets, and else for the targets."""
        limits = with_extras(self.limits, plan)
        least_wait = least_wait_plan(self.model.planning, limits, self.objective.weights)
        if self.meets(least_wait):
            return least_wait
        plans = (
            least_wait,
            target_plan(self.model.planning, limits, self.objective.targets, self.objective.confidence),
            plan,
        )

        def rank(plan: Ints) -> tuple[bool, float]:
            margins = self.margins(plan)
            return is_no_less_likely(margins, self._regular_margins), chance_met(margins)

        return max(plans, key=rank)

    def in_order(self, plan: Ints, sessions: Ints | None = None, cost: SessionCost | None = None) -> list[int]:
        """Rank the extra sessions not yet bought, greedily by value for money, up to the most slots allowed."""
        limits, plan, order = self.limits, plan.copy(), []
        cost = cost or self.cost
        offered = limits.buyable(plan) & (sessions is None or np.isin(limits.session, sessions))
        while len(left := np.flatnonzero(offered & (plan == 0) & (self.total(plan) + limits.size <= self.most_slots))):
            # A slot is always worth a little, so that those which only keep the list steady are the cheapest.
            value = (cost.marginal_value(plan)[left] + 1e-6) * limits.size[left] / np.maximum(limits.price[left], 1e-9)
            order.append(int(left[value.argmax()]))
            plan[order[-1]] = 1
        return order

    def _first_enough(self, plan: Ints, order: list[int], enough: Callable[[Ints], bool]) -> Ints | None:
        if not enough(bought(plan, order)):
            return None
        return bought(
            plan,
            order[: smallest_passing(lambda count: enough(bought(plan, order[:count])), len(order) // 2, len(order))],
        )

    def _savings(self, plan: Ints) -> list[Ints]:
        """Cheaper plans to try: an extra dropped, or given up for the best date of a cheaper one."""
        limits, marginal_value, found = self.limits, self.cost.marginal_value(plan), []
        for session in np.unique(limits.session[limits.is_extra & (plan == 1)]):
            dates = np.flatnonzero(limits.is_extra & (plan == 1) & (limits.session == session))
            without = plan.copy()
            without[dates[marginal_value[dates].argmin()]] = 0
            cheaper = limits.buyable(plan) & (limits.price < limits.price[dates[0]])
            found.append(without)
            for other in np.unique(limits.session[cheaper]):
                free = np.flatnonzero(cheaper & (limits.session == other))
                best = free[np.argsort(-marginal_value[free], kind="stable")].tolist()
                found += [bought(without, best[:count]) for count in (1, 2, 3)]
        return sorted(
            (one for one in found if self.price(one) < self.price(plan) and self.total(one) <= self.most_slots),
            key=self.price,
        )

    def cheapest(self, plan: Ints, least_slots: int = 0) -> Ints | None:
        """The cheapest plan found that meets the targets and has `least_slots`, by adding extra sessions to `plan`'s
        regular ones.

        It is None if all the extras together are not enough.
        """

        def enough(plan: Ints) -> bool:
            return self.total(plan) >= least_slots and self.meets(plan)

        limits, base = self.limits, plan * ~self.limits.is_extra
        if enough(base):
            return base
        sessions = np.unique(limits.session[limits.is_extra])
        orders = [
            self.in_order(base),
            *(self.in_order(base, one) for one in sessions[:, None] if 1 < len(sessions) <= 6),
        ]
        found = [one for order in orders if (one := self._first_enough(base, order, enough)) is not None]
        if not found:
            return None
        best = min(found, key=self.price)
        for _ in range(MOST_SAVINGS_TRIED):
            if (cheaper := next(filter(enough, self._savings(best)), None)) is None:
                break
            best = cheaper
        return best

    def cheapest_with_leave(self, flat: Ints | None, least_slots: int = 0) -> Ints | None:
        """The cheapest plan found when staff leave may move too: leave is placed, extra sessions are bought, and both
        again.

        `flat` is the cheapest plan with regular leave, which is returned if none is cheaper.
        """
        best, plan = flat, self.limits.baseline
        for _ in range(2):
            plan = self.with_best_leave(plan)
            found = self.cheapest(plan, least_slots)
            if found is not None and (best is None or self.price(found) <= self.price(best)):
                best = found
            plan = bought(plan, self.in_order(plan)) if best is None else best
        return best

    def sized(self) -> SizedSessions:
        """Search for the cheapest plan that meets the targets and keeps the list steady."""
        usual, flat = self.limits.baseline, self.cheapest(self.limits.baseline)
        flexed = plan = self.cheapest_with_leave(flat)
        if plan is not None and self.total(plan) < self.steady:
            plan = self.cheapest_with_leave(None, self.steady)
        if plan is None:
            plan = bought(usual, self.in_order(usual))
        return SizedSessions(self.with_best_leave(plan), flexed, flat)

    def soonest(self, least_slots: int) -> Ints | None:
        """A plan with leave and extras placed for the least wait, and extras added until the targets are met."""
        planning, limits, weights = self.model.planning, self.limits, self.objective.weights
        base = least_wait_plan(planning, limits, weights)
        order = self.in_order(base, cost=SessionCost(expected_wait(planning, weights, limits), limits, 0))

        def enough(plan: Ints) -> bool:
            return self.total(plan) >= least_slots and self.meets(plan)

        return base if enough(base) else self._first_enough(base, order, enough)


def bought(plan: Ints, dates: list[int]) -> Ints:
    """A copy of a plan in which the sessions at those dates run too."""
    more = plan.copy()
    more[dates] = 1
    return more
