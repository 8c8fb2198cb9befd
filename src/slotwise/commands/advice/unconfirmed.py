"""Whether a run lacks a fact without which no target can be said to be met."""

from enum import Enum, auto

import numpy as np

from slotwise.calibration.clinic import Clinic
from slotwise.calibration.facts import Known, activity_used, facts_of
from slotwise.commands.advice.measures import judged_targets
from slotwise.core.targets import ListTarget
from slotwise.reading.records import PatientActivity


class Lacks(Enum):
    """The fact that is absent."""

    THE_LIST = auto()  # which is then taken to be empty
    THOSE_SEEN = auto()  # from a file of patients, whose referrals may then be only those still waiting
    THE_WAITS = auto()  # which are then taken to be as short as they could be


def lacking(clinic: Clinic) -> Lacks | None:
    """The absent fact on which a run's verdict on its targets would rest; None if there is none."""
    if clinic.command not in ("plan", "size", "track"):
        return None
    facts, targets = facts_of(clinic), [goal.target for goal in judged_targets(clinic)]
    if facts.waiting.known is Known.ABSENT:
        return Lacks.THE_LIST
    if isinstance(activity := activity_used(clinic), PatientActivity) and np.isnat(activity.seen).all():
        return Lacks.THOSE_SEEN
    are_of_size = all(isinstance(target, ListTarget) and target.share is None for target in targets)
    return Lacks.THE_WAITS if facts.waits.known is Known.ABSENT and not are_of_size else None
