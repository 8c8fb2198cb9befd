"""The answer of `size` in single slots."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from slotwise.calibration.capacity.limits import Capacity, trial_capacity
from slotwise.calibration.capacity.rosters import single_slots
from slotwise.calibration.capacity.terms import CapacitySettings, one_off_slots
from slotwise.commands.results.sizing import BestReachable, CurvePoint, EarlierPlan, Sizing
from slotwise.commands.shared.objective import PlanObjective
from slotwise.commands.shared.plan_choice import ChosenPlan, PlanGoal, passed_over
from slotwise.commands.size.sizes import curve_point, is_much_shorter, sustained_slots
from slotwise.commands.size.trials import AIMED, FLAT, LEAST_WAIT, SizingTrials
from slotwise.common.arrays import Floats
from slotwise.common.progress import Progress
from slotwise.common.threads import in_threads
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.estimates import estimate
from slotwise.optimisation.least_wait import least_wait_plan
from slotwise.optimisation.sizing import is_no_less_likely, smallest_passing, steady_total
from slotwise.simulation.attainment import attainment
from slotwise.simulation.scoring import MeanScores, means

LOOK_BELOW = 10
CURVE_POINTS = 5
NEARLY = 0.005  # the last half point of an unreachable target can cost any number of slots
Test = Callable[[int, PlanGoal], bool]  # of a total
LITTLE_MORE = 0.05  # of the slots


def _search(passes: Test, guess: int, most: int) -> tuple[int | None, int | None]:
    """The fewest slots flat, and with flexing. A clinic that may flex may also stay flat."""
    flat = smallest_passing(lambda total: passes(total, FLAT), guess, most, LOOK_BELOW) if passes(most, FLAT) else None
    if flat is None and not (passes(most, AIMED) or passes(most, LEAST_WAIT)):
        return None, None
    aimed = smallest_passing(lambda total: total == (flat or most) or passes(total, AIMED), flat or most, flat or most)
    if aimed == 1 or not passes(aimed - 1, LEAST_WAIT):
        return flat, aimed
    return flat, smallest_passing(lambda total: passes(total, LEAST_WAIT), aimed - 1, aimed - 1)


def _best_reachable(trials: SizingTrials, guess: int, most: int) -> BestReachable:
    """The fewest slots that do nearly as well as `most` can, and the targets that this still misses."""

    def short(total: int, kind: PlanGoal) -> Floats:
        return trials.objective.shortfall(trials.margins(total, kind))

    best = max((short(most, kind) for kind in (FLAT, AIMED, LEAST_WAIT)), key=np.sum)
    enough = np.where(best < 0, best - NEARLY, -1e-9)
    flat, flexed = _search(lambda total, kind: bool((short(total, kind) >= enough).all()), guess, most)
    return BestReachable(trials.objective.missed(best), flat, flexed)


def _for_new_referrals(trials: SizingTrials, guess: int, most: int) -> int | None:
    """The flat roster that meets the targets once those already waiting, who may be past them, are not judged."""
    model, targets = trials.model, trials.objective.targets

    def meets(total: int) -> bool:
        margins = attainment(model.scoring, trials.slots(total, FLAT), targets, judged_from=model.horizon.start)
        return trials.objective.is_met(margins)

    return smallest_passing(meets, guess, most) if model.backlog.any() and meets(most) else None


def _curve(trials: SizingTrials, answers: list[int]) -> tuple[CurvePoint, ...]:
    around = np.linspace(0.9 * min(answers), 1.1 * max(answers), CURVE_POINTS).round().astype(int).clip(1)
    totals = sorted({*around.tolist(), *answers})

    def points(total: int) -> tuple[CurvePoint, CurvePoint]:
        flat, best = (trials.means(total, kind) for kind in (FLAT, trials.best_kind(total)))
        return curve_point(total, "regular", flat), curve_point(total, "plan", best)

    return tuple(point for pair in in_threads(points, totals) for point in pair)


def _sooner(trials: SizingTrials, total: int, most: int) -> EarlierPlan | None:
    """The fewest slots on top with which the plan for the least wait can be advised, where it is much shorter."""
    model, objective, kind = trials.model, trials.objective, trials.best_kind(total)
    answer, usual = trials.means(total, kind), trials.means(total, FLAT)

    def is_worth_showing(scores: MeanScores) -> bool:
        return is_much_shorter(*(estimate(own.attended_wait_days).mean for own in (scores, answer)))

    @cache
    def with_extra(extra: int) -> tuple[int, MeanScores]:
        limits = trial_capacity(replace(trials.terms, extra=extra), model.horizon, total).limits
        plan = least_wait_plan(model.planning, limits, objective.weights)
        added = int((plan - limits.baseline).sum())
        return total + added, means(model.scoring, limits.slots(plan), objective.weights, objective.targets)

    def is_advised(extra: int) -> bool:
        margins = with_extra(extra)[1].margins
        return objective.is_met(margins) and is_no_less_likely(margins, usual.margins)

    most_extra = min(most - total, round(LITTLE_MORE * total)) // len(trials.capacity(total).roster.periods)
    if most_extra < 1 or not objective.is_met(answer.margins) or not is_worth_showing(trials.means(total, LEAST_WAIT)):
        return None
    if not is_advised(most_extra):
        return None
    slots, scores = with_extra(smallest_passing(is_advised, most_extra // 2, most_extra))
    return EarlierPlan(slots, estimate(scores.attended_wait_days).mean) if is_worth_showing(scores) else None


def size_in_slots(
    model: ClinicModel, terms: CapacitySettings, objective: PlanObjective, progress: Progress
) -> tuple[Sizing, Capacity, ChosenPlan]:
    """Size a clinic in single slots. Returns the answer, its capacity and its plan.

    Totals are before any one-off changes.
    """
    one_off = int(one_off_slots(terms, model.horizon).total[: model.horizon.days].sum())
    steady = max(0, steady_total(model.scoring, model.expected) - one_off)
    trials = SizingTrials(model, terms, objective, progress, guess=max(1, steady))
    most = max(1, trials.ample if objective.most_slots is None else objective.most_slots)

    flat, flexed = _search(trials.meets, steady, most)
    next_best = _best_reachable(trials, steady, most) if flexed is None else None
    for_new = _for_new_referrals(trials, steady, most) if next_best else None
    capped = next_best.flexed if next_best and objective.most_slots is not None else None
    recommended = max(flexed or for_new or capped or 1, steady)
    # Spreading more slots afresh can move one off a day that needed it.
    while (
        flexed
        and recommended < most
        and not objective.is_met(trials.means(recommended, trials.best_kind(recommended)).margins)
    ):
        recommended += 1
    shown = min(recommended, most)
    kind, shape = trials.best_kind(shown), single_slots(terms, model.horizon, trials.ample).runout
    slots, scores = trials.slots(shown, kind), trials.means(shown, kind)
    sustained = sustained_slots(model, objective, slots, scores, shape) if objective.is_met(scores.margins) else None
    sizing = Sizing(
        recommended=recommended,
        confidence=objective.confidence,
        reachable=flexed is not None,
        flat=flat,
        flexed=flexed,
        best_reachable=next_best,
        for_new_referrals=for_new,
        steady=steady,
        sustained=sustained,
        curve=_curve(trials, [total for total in (shown, flat, flexed) if total]),
        sooner=_sooner(trials, shown, most),
    )
    chosen = ChosenPlan(trials.plan(shown, kind), passed_over(trials.means(shown, LEAST_WAIT), scores, objective))
    return sizing, trials.capacity(shown), chosen
