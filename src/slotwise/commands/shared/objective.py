"""What a plan is asked for."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.calibration.clinic import Clinic
from slotwise.commands.results.sizing import MissedTarget
from slotwise.common.arrays import Floats
from slotwise.model.targets import Targets, class_name
from slotwise.optimisation.sizing import is_confident, margin_at_confidence
from slotwise.reading.values.priorities import Classes


@dataclass(frozen=True)
class PlanObjective:
    """What a plan must achieve: the targets and their confidence, the classes' weights, and the most slots allowed."""

    targets: Targets
    confidence: float
    weights: tuple[float, ...]
    classes: Classes
    most_slots: int | None

    @classmethod
    def of(cls, clinic: Clinic) -> "PlanObjective":
        """The objective that a clinic's settings give."""
        settings = clinic.settings
        return cls(clinic.targets, settings.confidence, clinic.weights, clinic.classes, settings.max_capacity)

    def until(self, end: np.datetime64) -> "PlanObjective":
        """The objective without any targets for a date after `end`."""
        lists = tuple((m, target) for m, target in self.targets.lists if target.date_in(end) <= end)
        return replace(self, targets=replace(self.targets, lists=lists))

    @property
    def labels(self) -> list[tuple[str, str]]:
        """Each target's class and words."""
        return [(class_name(self.classes, m), str(target)) for m, target in self.targets.in_order]

    def is_met(self, margins: Floats) -> bool:
        """Whether these margins meet every target on enough of the paths."""
        return is_confident(margins, self.confidence)

    def shortfall(self, margins: Floats) -> Floats:
        """How far each target is missed at the confidence asked for, as a negative share; 0 if it is met."""
        return np.minimum(margin_at_confidence(margins, self.confidence), 0)

    def missed(self, shortfalls: Floats) -> tuple[MissedTarget, ...]:
        """The targets that these shortfalls leave missed, each with the share that is reached."""
        missed = []
        for (m, target), short in zip(self.targets.in_order, shortfalls.tolist(), strict=True):
            # Each target alone may be within reach, though not all on the same paths.
            if short < 0 or not shortfalls.any():
                within = None if target.share is None else target.share + short
                missed.append(MissedTarget(class_name(self.classes, m), str(target), within))
        return tuple(missed)
