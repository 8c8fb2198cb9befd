"""Months that a fit had not seen, simulated with the real referrals and the number really seen."""

from dataclasses import dataclass

import numpy as np

from slotwise.calibration.fitting.census import CensusPeriod
from slotwise.calibration.fitting.checks import list_error, share_error
from slotwise.calibration.fitting.list_history import LEAST_CENSUSES, ListHistory, ListTrajectory
from slotwise.calibration.fitting.queue_fit import QueueFits


@dataclass(frozen=True)
class Replay:
    """A period as it really went, beside the model's simulation of it with the real referrals and slots."""

    period: CensusPeriod
    wait: int  # days; the shares are of the list under it
    real: ListTrajectory
    modelled: ListTrajectory

    @property
    def list_error(self) -> float:
        """The model's mean error in the list's size, as a share."""
        return list_error(self.modelled.sizes, self.real.sizes)

    @property
    def within_error(self) -> float | None:
        """The model's mean error in the share under the wait."""
        return share_error(self.modelled.shares_under, self.real.shares_under)

    @property
    def unchanged_list_error(self) -> float:
        """The mean error in the list's size of assuming that it stays as it is."""
        return list_error(self.period.first.size, self.real.sizes)

    @property
    def unchanged_within_error(self) -> float | None:
        """The mean error in the share under the wait of assuming that it stays as it is."""
        return share_error(self.period.first.share_under(self.wait), self.real.shares_under)


def usually_held_back(real: ListHistory) -> CensusPeriod | None:
    """The period to test on by default: the last twelve months, or at most half of a short record."""
    held_back = min(len(real.last_year.later), len(real.censuses) // 2, len(real.censuses) - LEAST_CENSUSES)
    return real.year_after(real.censuses[-held_back - 1]) if held_back > 0 else None


def replay_of(models: QueueFits, period: CensusPeriod, wait: int) -> Replay:
    """Replay a period with the fit made at its start.

    While a clinic has slots to spare, the number seen says nothing of them, so they are the fit's.
    """
    real, model, waits = models.real, models.on(period.first.date), np.array([period.nearest_wait(wait)])
    has_excess = model.excess and models.on(period.later[-1].date).excess
    slots = model.steady_slots(real, real.days_of(period)) if has_excess else None
    modelled = real.replay(period, model.backlog, model.parameters, waits, slots)
    return Replay(period, int(waits[0]), real.trajectory(period, waits), modelled)
