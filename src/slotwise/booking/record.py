"""How the dates given have really done against each target."""

from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Array, Bools


@dataclass(frozen=True)
class TargetCount:
    """A number of patients, and how many of them got a date within their target."""

    patients: int
    within_target: int

    @property
    def share(self) -> float:
        """The share within the target; NaN for no patients."""
        return self.within_target / self.patients if self.patients else np.nan


@dataclass(frozen=True, eq=False)
class Record:
    """One class's patients who have had a date, or whose target will pass without one."""

    priority: int
    required: float
    referred: Array
    in_time: Bools

    def tally(self, chosen: Bools | slice = slice(None)) -> TargetCount:
        """Count the chosen patients, and those of them within the target."""
        return TargetCount(len(self.in_time[chosen]), int(self.in_time[chosen].sum()))

    def since(self, date: np.datetime64) -> TargetCount:
        """Count the patients referred from a date on."""
        return self.tally(self.referred >= date)

    def by_month(self) -> dict[np.datetime64, TargetCount]:
        """Count the patients by their month of referral."""
        months, month = np.unique(self.referred.astype("M8[M]"), return_inverse=True)
        counts = zip(np.bincount(month).tolist(), np.bincount(month, self.in_time).astype(int).tolist(), strict=True)
        return {start: TargetCount(*pair) for start, pair in zip(months, counts, strict=True)}
