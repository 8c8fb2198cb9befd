"""What `fit` found."""

from dataclasses import dataclass

import numpy as np

from slotwise.calibration.clinic import Clinic
from slotwise.calibration.fitted import Fit


@dataclass(frozen=True)
class Flow:
    """The people who joined and left a real list from one census to the next, which is on `date`."""

    date: np.datetime64
    referrals: float
    seen: float
    removed: float | None
    waiting: float
    unexplained: float


@dataclass(frozen=True)
class FitRun:
    """The result of `fit`."""

    clinic: Clinic
    fit: Fit
    flows: tuple[Flow, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
