"""The answer of `size` in sessions and money."""

import numpy as np

from slotwise.commands.results.sizing import BestReachable, CurvePoint, EarlierPlan, ExtraSessions, Sizing
from slotwise.commands.shared.extra_sessions import ExtraSessionSearch, bought
from slotwise.commands.shared.objective import PlanObjective
from slotwise.commands.shared.plan_choice import ChosenPlan
from slotwise.commands.shared.plans import sized_plan
from slotwise.commands.size.sizes import curve_point, is_much_shorter, sustained_slots
from slotwise.common.arrays import Ints
from slotwise.common.progress import Progress
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.estimates import estimate
from slotwise.optimisation.sessions import SessionLimits
from slotwise.simulation.scoring import MeanScores, means

CURVE_POINTS = 5
LITTLE_MORE, LEAST_MORE_SESSIONS = 0.5, 2  # money: a share of the cheapest answer's, or the price of so many extras


def _curve(search: ExtraSessionSearch, plan: Ints) -> tuple[CurvePoint, ...]:
    """The points of curve.csv: with fewer extras than the plan and with more, under its leave and under regular's."""
    limits, base = search.limits, plan * ~search.limits.is_extra
    own = [date for date in search.in_order(base) if plan[date]]
    order = [*own, *np.setdiff1d(np.flatnonzero(plan & limits.is_extra), own).tolist(), *search.in_order(plan)]
    counts = {
        int(plan @ limits.is_extra),
        *np.linspace(0, min(len(order), max(2 * len(own), 4)), CURVE_POINTS).astype(int),
    }
    trials = [
        (name, bought(leave, order[:count]) * (leave | limits.buyable(leave)))
        for count in sorted(counts)
        for name, leave in (("regular", limits.baseline), ("plan", base))
    ]
    return tuple(curve_point(search.total(one), name, _means(search, one)) for name, one in trials)


def _means(search: ExtraSessionSearch, plan: Ints) -> MeanScores:
    return means(search.model.scoring, search.limits.slots(plan), search.objective.weights, search.objective.targets)


def _sooner(search: ExtraSessionSearch, plan: Ints, scores: MeanScores) -> tuple[EarlierPlan, Ints] | None:
    limits, cheapest = search.limits, search.price(plan)
    if (other := search.soonest(min(search.steady, search.total(plan)))) is None:
        return None
    days, usual_days = (estimate(own.attended_wait_days).mean for own in (_means(search, other), scores))
    little_more = max(LITTLE_MORE * cheapest, LEAST_MORE_SESSIONS * limits.price.max())
    if not (is_much_shorter(days, usual_days) and search.price(other) <= cheapest + little_more):
        return None
    return EarlierPlan(search.total(other), days, int(other @ limits.is_extra), search.price(other)), other


def size_in_sessions(
    model: ClinicModel, limits: SessionLimits, objective: PlanObjective, progress: Progress
) -> tuple[Sizing, ChosenPlan, dict[str, Ints]]:
    """Size a clinic that has a timetable. Returns the answer, its plan, and any other plan worth showing, by name."""
    search = ExtraSessionSearch(model, limits, objective, progress)
    sized, steady = search.sized(), search.steady
    chosen, flat, flexed = sized_plan(search, sized.plan), sized.with_regular_leave, sized.for_targets_alone
    plan = chosen.plan
    scores = _means(search, plan)
    sooner = _sooner(search, plan, scores) if flexed is not None else None
    best = None
    if flexed is None:
        best = BestReachable(objective.missed(objective.shortfall(search.margins(plan))), None, search.total(plan))
    sustained = (
        sustained_slots(model, objective, limits.slots(plan), scores, limits.runout)
        if objective.is_met(scores.margins)
        else None
    )
    sizing = Sizing(
        recommended=max(search.total(plan), steady),
        confidence=objective.confidence,
        reachable=flexed is not None,
        flat=None if flat is None else search.total(flat),
        flexed=None if flexed is None else search.total(flexed),
        best_reachable=best,
        for_new_referrals=None,
        steady=steady,
        sustained=sustained,
        curve=_curve(search, plan),
        extras=ExtraSessions(
            sessions=int(plan @ limits.is_extra),
            slots=int(limits.bought(plan).sum()),
            cost=search.price(plan),
            cost_for_targets_alone=None if flexed is None else search.price(flexed),
            cost_with_regular_leave=None if flat is None else search.price(flat),
        ),
        sooner=sooner[0] if sooner else None,
    )
    return sizing, chosen, {"sooner": sooner[1]} if sooner else {}
