"""A first plan, and the revision of one in force, as every command makes them."""

from dataclasses import replace

import numpy as np

from slotwise.clinic.prospects import Prospects
from slotwise.commands.shared.advice import Advice, advise
from slotwise.commands.shared.aim import Aim
from slotwise.commands.shared.purchases import Purchases
from slotwise.commands.shared.reused import reused_plan
from slotwise.common.arrays import Ints
from slotwise.common.progress import Progress, quietly
from slotwise.common.threads import side_by_side
from slotwise.planning.aimed import aimed_plan
from slotwise.planning.limits import AnyLimits
from slotwise.planning.review import reviewed_plan
from slotwise.planning.sessions import SessionLimits


def _advice(prospects: Prospects, limits: AnyLimits, aim: Aim, progress: Progress, sized: Ints | None = None) -> Advice:
    def aimed() -> Ints:
        return aimed_plan(prospects.planning, limits, aim.targets, aim.confidence) if sized is None else sized

    # The fresh futures are drawn while the plan is made.
    least_wait, _ = side_by_side(
        lambda: reused_plan(prospects.planning, limits, aim.weights, progress), lambda: prospects.scoring
    )
    return advise(prospects, limits, aim, least_wait, aimed)


def sized_plan(purchases: Purchases, sized: Ints) -> Advice:
    """The plan advised with as many extra slots as `sized` buys, if that costs no more and does as well."""
    limits = replace(purchases.limits, extra_slots=purchases.limits.bought(sized))
    advice = _advice(purchases.prospects, limits, purchases.aim, quietly, sized if limits.extra_slots.any() else None)
    is_as_cheap = purchases.price(advice.plan) <= purchases.price(sized)
    is_as_steady = purchases.total(advice.plan) >= min(purchases.steady, purchases.total(sized))
    is_as_sure = purchases.meets(advice.plan) or not purchases.meets(sized)
    return advice if is_as_cheap and is_as_steady and is_as_sure else Advice(sized, None)


def first_plan(prospects: Prospects, limits: AnyLimits, aim: Aim, progress: Progress = quietly) -> Advice:
    """With targets and extras to buy, the answer of `size` is among the plans tried; for its own slots, it stands."""
    if not (aim.targets and isinstance(limits, SessionLimits) and limits.extra_slots.any() and limits.is_extra.any()):
        return _advice(prospects, limits, aim, progress)
    purchases = Purchases(prospects, replace(limits, extra_slots=0 * limits.extra_slots), aim, progress)
    sized = purchases.sized().plan
    if np.array_equal(limits.bought(sized), limits.extra_slots):
        return sized_plan(purchases, sized)
    return _advice(prospects, limits, aim, progress, sized if limits.allow(sized) else None)


def revised_plan(prospects: Prospects, limits: AnyLimits, aim: Aim) -> Advice:
    least_wait = reviewed_plan(prospects.planning, prospects.scoring, limits, aim.weights)
    return advise(prospects, limits, aim, least_wait, None)
