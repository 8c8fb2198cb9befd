"""How the daily chance of being seen, or of leaving unseen, varies with the time waited: a hazard for each band."""

from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Floats

URGENT_DAYS = 14  # someone seen so soon after they are ready is taken to have gone first


@dataclass(frozen=True)
class WaitProfile:
    """A daily chance for each band of time waited.

    With `longest` (27, 125) the bands are under 4 weeks, 4 to 18 weeks, and longer; so there are three `chances`.
    """

    longest: tuple[int, ...]  # the longest wait in each band but the last, in days
    chances: tuple[float, ...]

    @property
    def by_day(self) -> Floats:
        """The chance after 0, 1, 2... days. The last value is the last band's, and holds for any longer wait."""
        return np.array(self.chances)[np.searchsorted(self.longest, np.arange(self.longest[-1] + 2))]


@dataclass(frozen=True)
class BookingProfile(WaitProfile):
    """A real list's order of booking, and the share out of turn that comes nearest to it."""

    out_of_turn: float
