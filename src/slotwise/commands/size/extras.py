"""`size` with a timetable: the cheapest extra sessions that were found to meet the targets."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slotwise.clinic.prospects import Prospects
from slotwise.commands.size.aim import Aim
from slotwise.common.arrays import Floats, Ints
from slotwise.common.progress import Progress
from slotwise.planning.aimed import aimed_cost, aimed_plan
from slotwise.planning.sampled import sampled_plan
from slotwise.planning.session_search import SessionCost
from slotwise.planning.sessions import SessionLimits
from slotwise.planning.sizing import chance_met, fewest
from slotwise.simulation.attainment import attainment

MOST_SAVINGS_TRIED = 60


def with_extras(limits: SessionLimits, bought: Ints) -> SessionLimits:
    """Those extras are settled, and no others can be had."""
    usual, lower, upper = (
        np.where(limits.is_extra, bought, values) for values in (limits.usual, limits.lower, limits.upper)
    )
    return replace(limits, usual=usual, lower=lower, upper=upper, extra_slots=limits.bought(usual))


class Purchases:
    def __init__(self, prospects: Prospects, limits: SessionLimits, aim: Aim, progress: Progress) -> None:
        self.prospects, self.limits, self.aim, self.progress = prospects, limits, aim, progress
        self.most_slots = aim.most_slots or np.inf
        self.cost = SessionCost(aimed_cost(prospects.planning, limits, aim.targets, aim.confidence), limits, 0)
        self.tried = 0

    def margins(self, plan: Ints) -> Floats:
        self.tried += 1
        self.progress("Sizing", self.tried, max(150, self.tried + 1))
        return attainment(self.prospects.scoring, self.limits.slots(plan), self.aim.targets)

    def meets(self, plan: Ints) -> bool:
        return self.aim.is_met(self.margins(plan))

    def total(self, plan: Ints) -> int:
        return int(self.limits.by_day(plan).sum())

    def price(self, plan: Ints) -> float:
        return float(self.limits.price @ plan)

    def with_best_leave(self, plan: Ints) -> Ints:
        """The same extras, with leave placed for the least wait if that meets the targets, and else for the targets."""
        limits = with_extras(self.limits, plan)
        least_wait = sampled_plan(self.prospects.planning, limits, self.aim.weights)
        if self.meets(least_wait):
            return least_wait
        plans = least_wait, aimed_plan(self.prospects.planning, limits, self.aim.targets, self.aim.confidence), plan
        return max(plans, key=lambda plan: chance_met(self.margins(plan)))

    def in_order(self, plan: Ints, sessions: Ints | None = None) -> list[int]:
        """Extras not yet bought, each the best value once those before it are, as far as the most slots allow."""
        limits, plan, order = self.limits, plan.copy(), []
        offered = limits.is_extra & (sessions is None or np.isin(limits.session, sessions))
        while len(left := np.flatnonzero(offered & (plan == 0) & (self.total(plan) + limits.size <= self.most_slots))):
            # A slot is always worth a little, so that those which only keep the list steady are the cheapest.
            value = (self.cost.worth(plan)[left] + 1e-6) * limits.size[left] / np.maximum(limits.price[left], 1e-9)
            order.append(int(left[value.argmax()]))
            plan[order[-1]] = 1
        return order

    def _first_enough(self, plan: Ints, order: list[int], enough: Callable[[Ints], bool]) -> Ints | None:
        if not enough(bought(plan, order)):
            return None
        return bought(
            plan, order[: fewest(lambda count: enough(bought(plan, order[:count])), len(order) // 2, len(order))]
        )

    def _savings(self, plan: Ints) -> list[Ints]:
        """Cheaper plans to try: an extra dropped, or given up for the best date of a cheaper one."""
        limits, worth, found = self.limits, self.cost.worth(plan), []
        for session in np.unique(limits.session[limits.is_extra & (plan == 1)]):
            dates = np.flatnonzero(limits.is_extra & (plan == 1) & (limits.session == session))
            without = plan.copy()
            without[dates[worth[dates].argmin()]] = 0
            cheaper = limits.is_extra & (plan == 0) & (limits.price < limits.price[dates[0]])
            found.append(without)
            for other in np.unique(limits.session[cheaper]):
                free = np.flatnonzero(cheaper & (limits.session == other))
                best = free[np.argsort(-worth[free], kind="stable")].tolist()
                found += [bought(without, best[:count]) for count in (1, 2, 3)]
        return sorted(
            (one for one in found if self.price(one) < self.price(plan) and self.total(one) <= self.most_slots),
            key=self.price,
        )

    def cheapest(self, plan: Ints, least_slots: int = 0) -> Ints | None:
        """With the leave of `plan`. None if all the extras together are not enough."""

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
        """Leave is placed, extras are bought, and both are done again in the light of those."""
        best, plan = flat, self.limits.usual
        for _ in range(2):
            plan = self.with_best_leave(plan)
            found = self.cheapest(plan, least_slots)
            if found is not None and (best is None or self.price(found) <= self.price(best)):
                best = found
            plan = bought(plan, self.in_order(plan)) if best is None else best
        return best


def bought(plan: Ints, dates: list[int]) -> Ints:
    more = plan.copy()
    more[dates] = 1
    return more
