"""What each thing that a manager could do would do, alone, on the same futures."""

from dataclasses import replace

import numpy as np

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.prospects import Prospects
from slotwise.commands.plan.follow_up_levers import both_lists, changes, scaled
from slotwise.commands.plan.result import Lever, LeverEffect
from slotwise.commands.shared.aim import Aim
from slotwise.commands.shared.plans import first_plan
from slotwise.commands.shared.result import Comparison, FollowUpResult, StrategyResult
from slotwise.commands.shared.scores import reused_means
from slotwise.commands.shared.verdicts import USUAL_TARGETS, class_name
from slotwise.common.phrases import plural
from slotwise.planning.limits import AnyLimits, Limits
from slotwise.reading.values.priorities import Classes
from slotwise.simulation.attainment import Targets, are_met
from slotwise.simulation.estimates import estimate
from slotwise.simulation.futures import Futures
from slotwise.simulation.playout import Slots
from slotwise.simulation.scoring import Means

MORE_SLOTS = 0.05
NO_CHANGE, IN_TURN, MOVE, ADD = "no change", "book in turn", "move slots", f"add {MORE_SLOTS:.0%} more slots"


def _lever(classes: Classes, targets: Targets, name: str, slots: int, scores: Means) -> Lever:
    chances = are_met(scores.margins).mean(axis=0)
    labels = [(m, str(target), "share") for m, target in targets.access] + [
        (m, str(target), "size" if target.share is None else "share") for m, target in targets.lists
    ]
    values = np.hstack([scores.within, scores.list_worst]).T
    effects = tuple(
        LeverEffect(class_name(classes, m), target, measure, estimate(value), float(chance))
        for (m, target, measure), value, chance in zip(labels, values, chances, strict=True)
    )
    return Lever(name, slots, estimate(scores.attended_wait_days), estimate(scores.still_waiting.sum(axis=1)), effects)


def _moves_alone(limits: AnyLimits) -> AnyLimits:
    if isinstance(limits, Limits):
        return replace(limits, budgets=tuple(int(limits.usual[days].sum()) for days in limits.periods), capped=False)
    return replace(limits, extra_slots=0 * limits.extra_slots)


def _extra_alone(limits: AnyLimits, extra: int) -> AnyLimits:
    if isinstance(limits, Limits):
        return replace(limits, lower=limits.usual) if extra > 0 else replace(limits, upper=limits.usual)
    lower, upper = (np.where(limits.is_extra, bound, limits.usual) for bound in (limits.lower, limits.upper))
    return replace(limits, lower=lower, upper=upper)


def levers(clinic: Clinic, prospects: Prospects, limits: AnyLimits, comparison: Comparison) -> tuple[Lever, ...]:
    """For the clinic's targets; without any, for England's standard, if the list is one that it could matter to."""
    if not (clinic.targets or clinic.habits.out_of_turn or clinic.follow_ups):
        return ()
    targets, regular = clinic.targets or USUAL_TARGETS, comparison.regular.slots
    futures, extra = prospects.scoring, clinic.slots.extra

    def played(name: str, futures: Futures, slots: Slots, found: FollowUpResult | None = None) -> Lever:
        total = int(slots.total[: futures.horizon.days].sum())
        lever = _lever(clinic.classes, targets, name, total, reused_means(futures, slots, clinic.weights, targets))
        return replace(lever, both_lists=both_lists(futures, slots, found))

    def as_compared(name: str, strategy: StrategyResult) -> Lever:
        if not clinic.targets:  # so it was not judged against the standard
            return played(name, futures, strategy.slots, strategy.follow_ups)
        lever = _lever(clinic.classes, targets, name, strategy.totals.slots, strategy.by_future)
        return replace(lever, both_lists=both_lists(futures, strategy.slots, strategy.follow_ups))

    def advised(limits: AnyLimits) -> Slots:
        return limits.slots(first_plan(prospects, limits, Aim.of(clinic)).plan)

    found = [as_compared(NO_CHANGE, comparison.regular)]
    if clinic.habits.out_of_turn and not clinic.demand.referrals.lists_are_mixed:
        draws = futures.draws and replace(futures.draws, out_of_turn=np.zeros(len(futures)))
        in_turn = replace(futures, habits=replace(futures.habits, out_of_turn=0), draws=draws)
        found.append(played(IN_TURN, in_turn, regular, comparison.regular.follow_ups))  # as many are seen
    if extra:
        found.append(played(MOVE, futures, advised(_moves_alone(limits))))
        slots = advised(_extra_alone(limits, extra))
        if change := int((slots.total - regular.total).sum()):
            name = f"buy {plural(change, 'extra slot')}" if change > 0 else f"cut {plural(-change, 'slot')}"
            found.append(played(name, futures, slots))
    else:
        found.append(as_compared(MOVE, comparison.best))
    found.append(played(ADD, futures, scaled(regular, 1 + MORE_SLOTS)))
    if futures.follow_ups and (usual := comparison.regular.follow_ups):
        for one in changes(futures, futures.follow_ups, regular, usual.seen.mean):
            if one.slots is regular and not futures.follow_ups.are_shared:  # so no first visit changes
                found.append(replace(found[0], name=one.name, both_lists=both_lists(one.futures, regular)))
            else:
                found.append(played(one.name, one.futures, one.slots))
    return tuple(found)
