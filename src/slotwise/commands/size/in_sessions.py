"""The answer of `size` in sessions and money."""

import numpy as np

from slotwise.clinic.prospects import Prospects
from slotwise.commands.size.aim import Aim
from slotwise.commands.size.extras import Purchases, bought
from slotwise.commands.size.result import BestReachable, CurvePoint, Extras, Sizing
from slotwise.commands.size.sizes import curve_point, sustained_slots
from slotwise.common.arrays import Ints
from slotwise.common.progress import Progress
from slotwise.planning.sessions import SessionLimits
from slotwise.planning.sizing import steady_slots

CURVE_POINTS = 5


def _curve(purchases: Purchases, plan: Ints) -> tuple[CurvePoint, ...]:
    """With fewer extras than the plan and with more, under its leave and under regular's."""
    limits, base = purchases.limits, plan * ~purchases.limits.is_extra
    own = [date for date in purchases.in_order(base) if plan[date]]
    order = [*own, *np.setdiff1d(np.flatnonzero(plan & limits.is_extra), own).tolist(), *purchases.in_order(plan)]
    counts = {
        int(plan @ limits.is_extra),
        *np.linspace(0, min(len(order), max(2 * len(own), 4)), CURVE_POINTS).astype(int),
    }
    trials = [
        (name, bought(leave, order[:count]))
        for count in sorted(counts)
        for name, leave in (("regular", limits.usual), ("plan", base))
    ]
    return tuple(
        curve_point(
            purchases.prospects,
            purchases.aim,
            purchases.total(one),
            name,
            limits.slots(one),
        )
        for name, one in trials
    )


def size_in_sessions(prospects: Prospects, limits: SessionLimits, aim: Aim, progress: Progress) -> tuple[Sizing, Ints]:
    purchases = Purchases(prospects, limits, aim, progress)
    steady = steady_slots(prospects.referrals.expected, prospects.backlog.sum(), prospects.habits)
    flat = purchases.cheapest(limits.usual)
    flexed = plan = purchases.cheapest_with_leave(flat)
    if plan is not None and purchases.total(plan) < steady:
        plan = purchases.cheapest_with_leave(None, steady)
    if plan is None:
        plan = bought(limits.usual, purchases.in_order(limits.usual))
    plan = purchases.with_best_leave(plan)
    best = None
    if flexed is None:
        best = BestReachable(aim.missed(aim.shortfall(purchases.margins(plan))), None, purchases.total(plan))
    sizing = Sizing(
        recommended=max(purchases.total(plan), steady),
        confidence=aim.confidence,
        reachable=flexed is not None,
        flat=None if flat is None else purchases.total(flat),
        flexed=None if flexed is None else purchases.total(flexed),
        best_reachable=best,
        for_new_referrals=None,
        steady=steady,
        sustained=sustained_slots(prospects, aim, limits.slots(plan), limits.runout) if purchases.meets(plan) else None,
        curve=_curve(purchases, plan),
        extras=Extras(
            sessions=int(plan @ limits.is_extra),
            slots=int(limits.bought(plan).sum()),
            cost=purchases.price(plan),
            cost_for_targets_alone=None if flexed is None else purchases.price(flexed),
            cost_with_regular_leave=None if flat is None else purchases.price(flat),
        ),
    )
    return sizing, plan
