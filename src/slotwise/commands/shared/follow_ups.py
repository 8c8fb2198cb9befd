"""What a plan does to a clinic's follow-ups."""

from slotwise.commands.shared.result import FollowUpResult
from slotwise.simulation.estimates import estimate, estimates
from slotwise.simulation.follow_ups import course
from slotwise.simulation.futures import Futures
from slotwise.simulation.playout import Slots


def follow_up_result(futures: Futures, slots: Slots) -> FollowUpResult | None:
    if futures.follow_ups is None:
        return None
    months = course(futures, slots, futures.horizon.month_ends)
    return FollowUpResult(
        due=estimate(months.due.sum(axis=1)),
        seen=estimate(months.seen.sum(axis=1)),
        left_unseen=estimate(months.left_unseen.sum(axis=1)),
        overdue_at_end=estimate(months.overdue[:, -1]),
        due_by_month=estimates(months.due),
        seen_by_month=estimates(months.seen),
        overdue_by_month=estimates(months.overdue),
    )
