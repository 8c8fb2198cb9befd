"""A clinic's wait profiles, laid out as the compiled queue reads them."""

import numpy as np

from slotwise.common.arrays import Floats
from slotwise.model.parameters import QueueParameters
from slotwise.model.wait_profile import WaitProfile
from slotwise.simulation.tally import ProfileInputs

TILT = 2.5  # a tilt of 0.1 takes about a quarter off the longest waiters' chance, against that of the shortest


def _oldest_first(profile: WaitProfile | None) -> Floats:
    return np.zeros(0) if profile is None else np.ascontiguousarray(profile.by_day[::-1], dtype=float)


def profile_inputs(parameters: QueueParameters, share_open: float) -> ProfileInputs:
    """The queue's inputs for the profiles, in a clinic that has slots on this share of the calendar's days."""
    return ProfileInputs(
        booking=_oldest_first(parameters.booking) / share_open,
        out_of_turn=float(parameters.booking.out_of_turn) if parameters.booking else 0.0,
        leaving=_oldest_first(parameters.leaving),
        urgent_share=float(parameters.urgent_share),
        urgent_days=parameters.urgent_days,
    )


def tilted(booking: Floats, tilt: Floats) -> Floats:
    """The booking profile on each path, as paths by waits."""
    return booking * np.exp(-TILT * np.outer(tilt, np.linspace(1, 0, len(booking)) ** 0.5))
