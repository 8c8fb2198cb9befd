"""Whether a run lacks a fact without which no target can be said to be met."""

from enum import Enum, auto

import numpy as np

from slotwise.calibration.clinic import Clinic, Origin
from slotwise.calibration.facts import Known, activity_used, facts_of
from slotwise.commands.advice.measures import judged_targets
from slotwise.core.targets import ListTarget
from slotwise.reading.records import PatientActivity

WIDEST_USEFUL = 1.5  # times a target's wait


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
    waits = [one.wait.usual_days for one in targets if not (isinstance(one, ListTarget) and one.share is None)]
    if waits and (facts.waits.known is Known.ABSENT or _has_no_band_near(clinic, max(waits))):
        return Lacks.THE_WAITS
    return None


def _has_no_band_near(clinic: Clinic, days: int) -> bool:
    """Whether even the list's first band is far wider than a wait, as "under 52 weeks" is for 18 weeks."""
    if clinic.fit is None or clinic.origins.backlog is not Origin.FILE:
        return False
    census = clinic.fit.model.known.censuses[-1]
    return census.size > 0 and census.by_date is None and not (census.longest <= WIDEST_USEFUL * days).any()
