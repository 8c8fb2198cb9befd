"""Whether a clinic's file is sound enough to advise by. A poor forecast is no reason not to: it widens the ranges."""

from enum import Enum, auto

from slotwise.calibration.clinic import Clinic
from slotwise.calibration.fitted import Fit
from slotwise.calibration.fitting.verdict import Grade
from slotwise.commands.results.comparison import Comparison

QUEUE_DAYS = 4  # beyond a lead time: more than weekends and holidays add


class Unsound(Enum):
    """The faults in a file for which no advice is given."""

    MIXED_LISTS = auto()  # it seems to hold several lists
    IMPOSSIBLE_FLOWS = auto()  # it has far more people leaving the list, or staying on it, than ever joined


def grade_of(clinic: Clinic) -> Grade:
    """The grade of the clinic's fit, or of the saved fit that it uses; otherwise "untested"."""
    if clinic.fit:
        return clinic.fit.grade
    saved = clinic.settings.fitted
    return saved.grade if saved and clinic.origins.are_partly_saved else "untested"


def outgrows_assumed_slots(clinic: Clinic, comparison: Comparison) -> bool:
    """Whether a queue would form in a clinic whose file does not show how many slots could meet it."""
    parameters, waits = clinic.parameters, comparison.best.waits
    queue_days = (own.attended_mean_days.mean - parameters.lead(m).days for m, own in enumerate(waits))
    return clinic.command != "solve" and parameters.headroom > 1 and any(days > QUEUE_DAYS for days in queue_days)


def why_unsound(clinic: Clinic, fit: Fit | None) -> Unsound | None:
    """The reason not to advise on this clinic, if there is one. `solve` forecasts nothing, so it has none."""
    if clinic.command == "solve":
        return None
    if clinic.demand.referrals.lists_are_mixed:
        return Unsound.MIXED_LISTS
    return Unsound.IMPOSSIBLE_FLOWS if fit and fit.last_year.are_impossible else None
