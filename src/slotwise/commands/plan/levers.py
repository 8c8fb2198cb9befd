"""What each thing that a manager could do would do, alone, on the same futures."""

from dataclasses import replace

import numpy as np

from slotwise.clinic.clinic import Clinic
from slotwise.commands.plan.result import Lever, LeverEffect
from slotwise.commands.shared.scores import reused_means
from slotwise.commands.shared.verdicts import class_name
from slotwise.common.arrays import Ints
from slotwise.core.targets import ListTarget
from slotwise.planning.limits import AnyLimits
from slotwise.simulation.attainment import Targets, are_met
from slotwise.simulation.estimates import estimate
from slotwise.simulation.futures import Futures
from slotwise.simulation.playout import Slots

MORE_SLOTS = 0.05
NO_CHANGE, IN_TURN, MOVE, ADD = "no change", "book in turn", "move slots", f"add {MORE_SLOTS:.0%} more slots"
USUAL_TARGETS = Targets(lists=((None, ListTarget.parse("92%@18w")),))


def _lever(clinic: Clinic, name: str, futures: Futures, slots: Slots) -> Lever:
    targets = clinic.targets or USUAL_TARGETS
    scores = reused_means(futures, slots, clinic.weights, targets)
    chances = are_met(scores.margins).mean(axis=0)
    labels = [(m, str(target), "share") for m, target in targets.access] + [
        (m, str(target), "size" if target.share is None else "share") for m, target in targets.lists
    ]
    values = np.hstack([scores.within, scores.list_worst]).T
    effects = tuple(
        LeverEffect(class_name(clinic.classes, m), target, measure, estimate(value), float(chance))
        for (m, target, measure), value, chance in zip(labels, values, chances, strict=True)
    )
    total = int(slots.total[: futures.horizon.days].sum())
    return Lever(name, total, estimate(scores.attended_wait_days), estimate(scores.still_waiting.sum(axis=1)), effects)


def levers(clinic: Clinic, limits: AnyLimits, futures: Futures, plan: Ints) -> tuple[Lever, ...]:
    """For the clinic's targets; without any, for England's standard, if the list is one that it could matter to."""
    if not (clinic.targets or clinic.habits.out_of_turn):
        return ()
    regular = limits.slots(limits.usual)
    more = replace(regular, total=np.diff(np.floor(np.cumsum(regular.total) * (1 + MORE_SLOTS) + 0.5), prepend=0))
    found = [_lever(clinic, NO_CHANGE, futures, regular)]
    if clinic.habits.out_of_turn:
        own = tuple(replace(habits, out_of_turn=0) for habits in futures.own_habits)
        in_turn = replace(futures, habits=replace(futures.habits, out_of_turn=0), own_habits=own)
        found.append(_lever(clinic, IN_TURN, in_turn, regular))
    return (*found, _lever(clinic, MOVE, futures, limits.slots(plan)), _lever(clinic, ADD, futures, more))
