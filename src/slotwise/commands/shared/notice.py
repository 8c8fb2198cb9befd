"""The days that are too close to change."""

import numpy as np

from slotwise.core.targets import Wait
from slotwise.settings.settings import Settings
from slotwise.workdays.horizon import Horizon

USUAL_NOTICE = "6w"


def first_change(settings: Settings, today: np.datetime64, year: Horizon) -> np.datetime64:
    """A plan that is in force has been published, so it needs notice even if none was asked for."""
    in_force = settings.current is not None or settings.review is not None
    return Wait.parse(settings.notice or (USUAL_NOTICE if in_force else "0d")).last_day(today, year.working)
