"""The step of the compiled queue in which a review corrects one sample path's slots; see model/reviews.py."""

from slotwise.model.reviews import LASTING, MOST_FEWER, MOST_MORE
from slotwise.simulation.cohorts import PathState
from slotwise.simulation.compiled import inlined
from slotwise.simulation.tally import QueueInputs, Tally


@inlined
def hold_review(lists: PathState, review: int, days: QueueInputs, tally: Tally) -> None:
    """Set the correction that follows a review, from the list as it stands."""
    plan, corrections = days.reviews, tally.corrections[lists.path]
    gap, made, pending = -plan.waiting[review], 0.0, 0.0
    for row in range(len(lists.cohorts)):
        gap += lists.standing[row].waiting
    for earlier in range(review):
        made += corrections[earlier] * plan.made[review, earlier]
        pending += corrections[earlier] * plan.pending[review, earlier]
    drift, left = LASTING * (gap - plan.opening_gap + made) / plan.so_far[review], plan.left[review]
    wanted = (gap - pending + drift * (plan.notice[review] + left)) / left
    in_force = corrections[review - 1] if review else 0.0
    is_noise = abs(wanted - in_force) * left <= plan.tolerance[review]
    corrections[review] = in_force if is_noise else min(max(wanted, -MOST_FEWER), MOST_MORE)
