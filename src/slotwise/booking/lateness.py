"""The extra slots that would bring late patients within their target."""

import numpy as np

from slotwise.common.arrays import Ints


def extra_slots(due: Ints, usable: Ints) -> tuple[Ints, Ints]:
    """The fewest slots to add, as days and numbers, so that each late patient can have a day by their `due` one.

    `usable` are the days of slots that they could share out: their own, and those on offer to them. By each due day
    there must be as many slots as patients due, and each one missing is added on the last day that serves.
    """
    days, counts = np.unique(due, return_counts=True)
    short = np.cumsum(counts) - np.searchsorted(np.sort(usable), days, side="right")
    added = np.diff(np.maximum.accumulate(np.maximum(short, 0)), prepend=0)
    return days[added > 0], added[added > 0]
