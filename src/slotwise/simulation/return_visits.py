"""Follow-ups in the compiled queue. They have a list of their own, of those who are due.

Each day's visits add to it later. With a share p(s) coming back at stage s, after a gap with distribution g(s):

    due(s, t) = p(s) Σ g(s, k) visits(s, t - k)
"""

import numpy as np

from slotwise.simulation.cohorts import PathState
from slotwise.simulation.compiled import inlined
from slotwise.simulation.tally import (
    DUE,
    OVERDUE,
    SEEN,
    UNSEEN,
    VISITS,
    FollowUpInputs,
    PathParameters,
    QueueInputs,
    Tally,
)


@inlined
def _count(
    lists: PathState, what: int, stage: int, people: float, today: int, chain: FollowUpInputs, tally: Tally
) -> None:
    if chain.period[today] >= 0:
        tally.follow_ups[lists.path, what, stage, chain.period[today]] += people * lists.level


@inlined
def come_due(lists: PathState, sampled: PathParameters, today: int, days: QueueInputs, tally: Tally) -> None:
    """Add the follow-ups that come due today.

    Over each part of a gap the chance is even, so the running total of visits at its edges gives the number.
    """
    chain, day = days.chain, today - days.start
    by_chance = sampled.coming_due[lists.path, days.month[today] % sampled.coming_due.shape[1]]
    for stage in range(len(lists.stages)):
        own, due = lists.stages[stage], chain.coming[stage, day] if day < chain.coming.shape[1] else 0.0
        visits = lists.visits[stage]
        # Unsigned indices spare Numba's check for negative ones, in the loop that takes most of the time.
        for i in range(np.uint64(chain.first_edge[stage]), np.uint64(chain.first_edge[stage + 1])):
            if chain.edge[i] > day:
                break
            due += chain.change[i] * visits[np.uint64(day - chain.edge[i])]
        own.held += by_chance * (max(due, 0.0) + chain.joining * (stage == len(lists.stages) - 1))
        if chain.is_usual[today]:
            _count(lists, DUE, stage, own.held, today, chain, tally)
            own.overdue += own.held
            own.held = 0.0


@inlined
def see_follow_ups(lists: PathState, free: float, today: int, chain: FollowUpInputs, tally: Tally) -> float:
    """See the follow-ups that are due, the same share at each stage. Returns the part of `free` that they take."""
    due, last = 0.0, len(lists.stages) - 1
    for stage in range(len(lists.stages)):
        due += lists.stages[stage].overdue * lists.level
    people = min(due, chain.most[today], free / chain.cost[today] if chain.cost[today] else due)
    if people <= 0:
        return 0.0
    for stage in range(len(lists.stages)):
        cleared = lists.stages[stage].overdue * (people / due)
        lists.stages[stage].overdue = max(lists.stages[stage].overdue - cleared, 0.0)
        lists.stages[min(stage + 1, last)].visits += cleared * chain.attending
        _count(lists, SEEN, stage, cleared * chain.attending, today, chain, tally)
        _count(lists, UNSEEN, stage, cleared * (1 - chain.attending), today, chain, tally)
    return min(people * chain.cost[today], free)


@inlined
def record_visits(lists: PathState, first_visits: float, today: int, days: QueueInputs, tally: Tally) -> None:
    """Record today's visits, from which later follow-ups will come due."""
    chain, day = days.chain, today - days.start
    ends_period = today + 1 == len(chain.period) or chain.period[today + 1] != chain.period[today]
    lists.stages[0].visits += first_visits * days.attending[today]
    for stage in range(len(lists.stages)):
        own = lists.stages[stage]
        own.visits *= chain.returning[stage, today]
        lists.visits[stage, day] = own.visits + (lists.visits[stage, day - 1] if day else 0.0)
        _count(lists, VISITS, stage, own.visits, today, chain, tally)
        own.visits = 0.0
        if ends_period:
            _count(lists, OVERDUE, stage, own.overdue, today, chain, tally)
