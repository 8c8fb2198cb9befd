"""Reviews of a plan, at which each simulated future corrects its slots by how its own list has gone.

At a review the list is `gap` people above the plan's. Part of what caused that is taken to go on, as the `drift`. The
correction is the share of the planned slots that would clear both by the next milestone:

    drift = LASTING × (gap + cleared by corrections so far) / planned so far
    correction = (gap - corrections still to come in the notice + drift × (notice + left)) / left

where `notice` and `left` are the people whom the planned slots clear during the notice, and from then to the milestone.
"""

from typing import NamedTuple

from slotwise.common.arrays import Floats, Ints

LASTING = 0.5  # on real lists, about half of one year's imbalance is still there in the next
NOISE = 0.65  # a miss within this part of the way from the list's mean to the end of its 80% range is left alone
# Shares of the planned slots. A greater rise could not be staffed at short notice, nor a greater cut agreed.
MOST_MORE, MOST_FEWER = 0.5, 0.2


class Reviews(NamedTuple):
    """The reviews of one plan, in order. Days count from the horizon's start, and slots as the people they clear."""

    day: Ints  # the list is counted that morning
    first_change: Ints  # the day on which the notice ends. The correction holds from then until the next one's.
    waiting: Floats  # the plan's list that morning
    so_far: Floats
    notice: Floats
    left: Floats
    # Reviews by earlier reviews: the planned slots to which each earlier correction applies,
    made: Floats  # before this review,
    pending: Floats  # and during its notice
    tolerance: Floats  # people: a smaller miss is taken for noise, and changes nothing
    opening_gap: float = 0.0  # the part of any gap that was there at the start, and so is no drift
