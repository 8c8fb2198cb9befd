"""What each thing that a manager could do would do, alone, on the same futures."""

from dataclasses import replace

import numpy as np

from slotwise.clinic.clinic import Clinic
from slotwise.commands.plan.result import Lever, LeverEffect
from slotwise.commands.shared.result import Comparison, StrategyResult
from slotwise.commands.shared.scores import reused_means
from slotwise.commands.shared.verdicts import class_name
from slotwise.core.targets import ListTarget
from slotwise.reading.values.priorities import Classes
from slotwise.simulation.attainment import Targets, are_met
from slotwise.simulation.estimates import estimate
from slotwise.simulation.futures import Futures
from slotwise.simulation.playout import Slots
from slotwise.simulation.scoring import Means

MORE_SLOTS = 0.05
NO_CHANGE, IN_TURN, MOVE, ADD = "no change", "book in turn", "move slots", f"add {MORE_SLOTS:.0%} more slots"
USUAL_TARGETS = Targets(lists=((None, ListTarget.parse("92%@18w")),))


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


def levers(clinic: Clinic, futures: Futures, comparison: Comparison) -> tuple[Lever, ...]:
    """For the clinic's targets; without any, for England's standard, if the list is one that it could matter to."""
    if not (clinic.targets or clinic.habits.out_of_turn):
        return ()
    targets, regular = clinic.targets or USUAL_TARGETS, comparison.regular.slots

    def played(name: str, futures: Futures, slots: Slots) -> Lever:
        total = int(slots.total[: futures.horizon.days].sum())
        return _lever(clinic.classes, targets, name, total, reused_means(futures, slots, clinic.weights, targets))

    def as_compared(name: str, strategy: StrategyResult) -> Lever:
        if not clinic.targets:  # so it was not judged against the standard
            return played(name, futures, strategy.slots)
        return _lever(clinic.classes, targets, name, strategy.totals.slots, strategy.by_future)

    found = [as_compared(NO_CHANGE, comparison.regular)]
    if clinic.habits.out_of_turn and not clinic.demand.referrals.lists_are_mixed:
        draws = futures.draws and replace(futures.draws, out_of_turn=np.zeros(len(futures)))
        in_turn = replace(futures, habits=replace(futures.habits, out_of_turn=0), draws=draws)
        found.append(played(IN_TURN, in_turn, regular))
    more = replace(regular, total=np.diff(np.floor(np.cumsum(regular.total) * (1 + MORE_SLOTS) + 0.5), prepend=0))
    return (*found, as_compared(MOVE, comparison.best), played(ADD, futures, more))
