"""What `size` is asked for."""

from dataclasses import dataclass

import numpy as np

from slotwise.commands.shared.verdicts import class_name
from slotwise.commands.size.result import MissedTarget
from slotwise.common.arrays import Floats
from slotwise.core.targets import ListTarget, Target
from slotwise.planning.sizing import assured, is_confident
from slotwise.reading.values.priorities import Classes
from slotwise.simulation.attainment import Targets


@dataclass(frozen=True)
class Aim:
    targets: Targets
    confidence: float
    weights: tuple[float, ...]
    classes: Classes
    most_slots: int | None

    def is_met(self, margins: Floats) -> bool:
        return is_confident(margins, self.confidence)

    def shortfall(self, margins: Floats) -> Floats:
        """For each target, at the confidence asked for; 0 if it is met."""
        return np.minimum(assured(margins, self.confidence), 0)

    def missed(self, shortfalls: Floats) -> tuple[MissedTarget, ...]:
        targets: list[tuple[int | None, Target | ListTarget]] = [*self.targets.access, *self.targets.lists]
        missed = []
        for (m, target), short in zip(targets, shortfalls.tolist(), strict=True):
            # Each target alone may be within reach, though not all in the same futures.
            if short < 0 or not shortfalls.any():
                within = None if target.share is None else target.share + short
                missed.append(MissedTarget(class_name(self.classes, m), str(target), within))
        return tuple(missed)
