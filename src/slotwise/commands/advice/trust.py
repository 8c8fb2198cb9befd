"""Whether the model can be trusted far enough to advise by."""

from enum import Enum, auto

from slotwise.calibration.clinic import Clinic
from slotwise.calibration.fitting.verdict import Grade
from slotwise.commands.results.comparison import Comparison

QUEUE_DAYS = 4  # beyond a lead time: more than weekends and holidays add


class Unreliable(Enum):
    """The reasons for which no advice is given."""

    MIXED_LISTS = auto()  # the file seems to hold several lists
    POOR_VERDICT = auto()  # the model's forecasts of the clinic's own past were poor
    UNKNOWN_SLOTS = auto()  # a queue would form, and the file does not show how many slots could meet it


def grade_of(clinic: Clinic) -> Grade:
    """The grade of the clinic's fit, or of the saved fit that it uses; otherwise "untested"."""
    if clinic.fit:
        return clinic.fit.grade
    saved = clinic.settings.fitted
    return saved.grade if saved and clinic.origins.are_partly_saved else "untested"


def _outgrows_assumed_slots(clinic: Clinic, comparison: Comparison) -> bool:
    parameters, waits = clinic.parameters, comparison.best.waits
    queue_days = (own.attended_mean_days.mean - parameters.lead(m).days for m, own in enumerate(waits))
    return parameters.headroom > 1 and any(days > QUEUE_DAYS for days in queue_days)


def why_unreliable(clinic: Clinic, comparison: Comparison) -> Unreliable | None:
    """The reason not to advise on this clinic, if there is one. `solve` forecasts nothing, so it has none."""
    if clinic.command == "solve":
        return None
    if clinic.demand.referrals.lists_are_mixed:
        return Unreliable.MIXED_LISTS
    if grade_of(clinic) == "poor":
        return Unreliable.POOR_VERDICT
    return Unreliable.UNKNOWN_SLOTS if _outgrows_assumed_slots(clinic, comparison) else None
