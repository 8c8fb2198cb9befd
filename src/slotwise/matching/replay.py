"""Months that a fit had not seen, played with the real referrals and the number really seen."""

from dataclasses import dataclass

import numpy as np

from slotwise.matching.census import Stretch
from slotwise.matching.checks import list_error, share_error
from slotwise.matching.model import Models
from slotwise.matching.real_list import LEAST_CENSUSES, Course, RealList


@dataclass(frozen=True)
class Replay:
    stretch: Stretch
    wait: int  # days; the shares are of the list under it
    real: Course
    modelled: Course

    @property
    def list_error(self) -> float:
        return list_error(self.modelled.sizes, self.real.sizes)

    @property
    def within_error(self) -> float | None:
        return share_error(self.modelled.shares_under, self.real.shares_under)

    @property
    def unchanged_list_error(self) -> float:
        return list_error(self.stretch.first.size, self.real.sizes)

    @property
    def unchanged_within_error(self) -> float | None:
        return share_error(self.stretch.first.share_under(self.wait), self.real.shares_under)


def usually_held_back(real: RealList) -> Stretch | None:
    """The last twelve months, or at most half of a short record."""
    held_back = min(len(real.last_year.later), len(real.censuses) // 2, len(real.censuses) - LEAST_CENSUSES)
    return real.year_after(real.censuses[-held_back - 1]) if held_back > 0 else None


def replay_of(models: Models, stretch: Stretch, wait: int) -> Replay:
    """While a clinic has slots to spare, the number seen says nothing of them, so they are the fit's."""
    real, model, waits = models.real, models.on(stretch.first.date), np.array([stretch.nearest_wait(wait)])
    has_spare = model.spare and models.on(stretch.later[-1].date).spare
    slots = model.steady_slots(real, real.days_of(stretch)) if has_spare else None
    modelled = real.replay(stretch, model.backlog, model.habits, waits, slots)
    return Replay(stretch, int(waits[0]), real.course(stretch, waits), modelled)
