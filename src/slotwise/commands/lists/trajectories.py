"""The lists' trajectories added up."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from slotwise.commands.lists.total import Total, joined
from slotwise.commands.results.outlook import Outlook
from slotwise.common.arrays import Floats
from slotwise.model.estimates import Estimate
from slotwise.model.trajectory import Trajectory


def _added_up(trajectories: Sequence[Trajectory], correlation: float) -> Trajectory:
    """The total over the months that every list has. Its share within target is that of all their people."""
    months = reduce(np.intersect1d, (one.months for one in trajectories))

    def rows(values: Callable[[Trajectory], Floats | None]) -> Floats:
        found = [(values(one), np.isin(one.months, months)) for one in trajectories]
        return np.array([np.zeros(len(months)) if own is None else own[shared] for own, shared in found])

    def ranged(
        estimate: Callable[[Trajectory], Estimate[Floats] | None], weights: Floats | float = 1
    ) -> Estimate[Floats]:
        def end(name: str) -> Floats:
            return weights * rows(lambda one: getattr(estimate(one), name, None))

        return joined(end("mean"), end("low"), end("high"), correlation)

    waiting = rows(lambda one: one.waiting.mean) + 1e-12  # so that empty lists count alike
    before = [np.append(one.opening, one.waiting.mean)[(one.months < months[:1]).sum()] for one in trajectories]
    has_follow_ups = any(one.follow_ups_overdue for one in trajectories)
    return Trajectory(
        months=months,
        wait=trajectories[0].wait,
        opening=float(sum(before)),
        referrals=rows(lambda one: one.referrals).sum(axis=0),
        seen=rows(lambda one: one.seen).sum(axis=0),
        removed=rows(lambda one: one.removed).sum(axis=0),
        slots=rows(lambda one: one.slots).sum(axis=0),
        cost=rows(lambda one: one.cost).sum(axis=0),
        waiting=ranged(lambda one: one.waiting),
        within_target=ranged(lambda one: one.within_target, waiting / waiting.sum(axis=0)),
        over_52_weeks=ranged(lambda one: one.over_52_weeks),
        follow_ups_overdue=ranged(lambda one: one.follow_ups_overdue) if has_follow_ups else None,
    )


def total_outlook(total: Total) -> Outlook | None:
    """The months ahead for all the lists in the total; None from a command that does not look ahead."""
    outlooks = [one.outlook for one in total.lists if one.outlook]
    if not outlooks or not len(reduce(np.intersect1d, (one.plan.months for one in outlooks))):
        return None
    correlation = 1 if total.correlation is None else total.correlation
    unchanged = [one.no_change for one in outlooks if one.no_change]
    no_change = _added_up(unchanged, correlation) if len(unchanged) == len(outlooks) else None
    return Outlook(no_change, _added_up([one.plan for one in outlooks], correlation))
