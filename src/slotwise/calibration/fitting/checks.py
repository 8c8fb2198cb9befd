"""A modelled list against the real one: its size, its share under a wait, and each class's mean wait."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from slotwise.calibration.fitting.list_history import ListTrajectory
from slotwise.calibration.fitting.rates import SMALL_LIST
from slotwise.common.arrays import Floats

Measure = Literal["size", "share", "wait", "waiting", "follow_ups"]
# A good forecast is within the share, or else the number. A list's size goes with its wait, so they share a limit.
SIZE_SHARE, SIZE_PEOPLE = 0.15, 10
UNDER_SHARE, UNDER_PEOPLE = 0.075, 5
WAIT_SHARE, WAIT_DAYS = 0.15, 2
ROUGH = 1.5  # times those
BY_CHANCE = 3  # standard deviations of a count


@dataclass(frozen=True)
class Check:
    """One comparison of a modelled list with the real one, and the error that a good model may have."""

    measure: Measure
    priority: int | None  # of a wait, or of the number waiting on the last day
    real: float  # means over the censuses, or over the patients
    modelled: float
    error: float  # a share of the size or of the follow-ups, a share of the list, days or people
    unchanged_error: float | None  # that of "it stays as it is"
    allowed: float

    @property
    def strain(self) -> float:
        """The error as a multiple of the error allowed."""
        return self.error / self.allowed

    @property
    def grade(self) -> Literal["good", "rough", "poor"]:
        """Good within the error allowed, rough within 1.5 times it, and otherwise poor."""
        return "good" if self.strain <= 1 else "rough" if self.strain <= ROUGH else "poor"

    @property
    def subject(self) -> tuple[Measure, int | None]:
        """What is checked: the measure, and the class if it is one class's."""
        return self.measure, self.priority


def list_error(predicted: Floats | float, real: Floats) -> float:
    """The mean absolute error in a list's size, as a share of the real size at each census."""
    return float(np.mean(np.abs(predicted - real) / np.maximum(real, SMALL_LIST)))


def _size_error(predicted: Floats | float, real: Floats) -> float:
    """The mean absolute error in a list's size, as a share of its mean size.

    It may empty with the seasons, and a share of those months would dwarf the rest.
    """
    return float(np.mean(np.abs(predicted - real)) / max(real.mean(), SMALL_LIST))


def share_error(predicted: Floats | float, real: Floats) -> float | None:
    """The mean absolute error in the share under a wait; None if it is never known."""
    errors = np.abs(predicted - real)
    return float(np.nanmean(errors)) if np.isfinite(errors).any() else None


def checks_of(
    real: ListTrajectory, modelled: ListTrajectory, before: ListTrajectory, days: int, fewest_patients: float
) -> tuple[Check, ...]:
    """Compare a modelled list with the real one: its size, its share under a wait, and each class's wait.

    `before` ends where they begin. A class with too few patients is not checked.
    """
    people = max(real.sizes.mean(), SMALL_LIST)
    allowed = max(SIZE_SHARE, SIZE_PEOPLE / people, WAIT_DAYS * real.referred / days / people)
    error, unchanged = (_size_error(sizes, real.sizes) for sizes in (modelled.sizes, before.sizes[-1]))
    found = [Check("size", None, real.sizes.mean(), modelled.sizes.mean(), error, unchanged, allowed)]
    if (off := share_error(modelled.shares_under, real.shares_under)) is not None:
        known = np.isfinite(real.shares_under)
        shares = real.shares_under[known].mean(), modelled.shares_under[known].mean()
        errors = off, share_error(before.shares_under[-1], real.shares_under)
        found.append(Check("share", None, *shares, *errors, max(UNDER_SHARE, UNDER_PEOPLE / people)))
    for m in np.flatnonzero(real.patients >= fewest_patients).tolist():
        # A class that the model never reaches has no mean wait; it is wrong by all of the real one.
        was, wait = float(real.waits[m]), float(np.nan_to_num(modelled.waits[m]))
        as_before = abs(before.waits[m] - was) if np.isfinite(before.waits[m]) else None
        allowed = max(WAIT_SHARE * was, WAIT_DAYS)
        found.append(Check("wait", m, was, wait, abs(wait - was), as_before, allowed))
    return tuple(found)


def last_day_checks(
    real: ListTrajectory, modelled: ListTrajectory, before: ListTrajectory, days: int
) -> tuple[Check, ...]:
    """Compare the number of each upper class waiting on the last day.

    A class that has just lost its place shows in its list, long before it shows in the waits of those seen.
    """
    found = []
    for m in range(len(real.by_class) - 1):
        was, size, unchanged = (float(trajectory.by_class[m, -1]) for trajectory in (real, modelled, before))
        allowed = max(WAIT_SHARE * was, WAIT_DAYS * real.patients[m] / days, BY_CHANCE * np.sqrt(was), SIZE_PEOPLE)
        found.append(Check("waiting", m, was, size, abs(size - was), abs(unchanged - was), allowed))
    return tuple(found)
