"""The state of the compiled queue on one sample path, and the steps by which people join and leave it.

Each class has a row of cohorts who are ready and, if there are lead times, a second row of those who are not yet.
Removals and bookings at random take the same share of every cohort. So a row is held over a common scale, and only
the scale changes.
"""

from typing import Any, NamedTuple

import numpy as np

from slotwise.common.arrays import Floats
from slotwise.simulation.compiled import inlined
from slotwise.simulation.tally import QueueInputs, Tally

STANDING = np.dtype(
    [
        ("priority", np.int64),  # the row's class
        ("scale", float),  # the people in a cohort are its entry times this
        ("waiting", float),
        ("judged", float),  # those of them who are still to be tallied
        ("waited", float),  # the days that the judged have waited so far, together
        ("oldest", np.int64),  # no earlier cohort has anybody left
        ("claimant", np.int64),  # while slots are shared by claim: the next cohort,
        ("claimed", float),  # and the slots won so far
        ("urgent", float),  # urgent referrals still to be booked; negative if more than their share have been
    ]
)


STAGE = np.dtype(
    [
        ("held", float),  # came due on closed days, and so on the next working day
        ("overdue", float),
        ("visits", float),  # today's that put people at this stage
    ]
)


class PathState(NamedTuple):
    """The state of one sample path's lists. The first rows are those who are ready, by class."""

    path: int
    classes: int
    standing: Any
    cohorts: Floats
    # Follow-ups are held as if there were as many as expected, and each stands for `level` people.
    level: float
    stages: Any
    visits: Floats  # stages by days from the horizon's first: the running total


@inlined
def total_people(people: Floats) -> float:
    """The sum of some cohorts."""
    total = 0.0
    for i in range(len(people)):
        total += people[i]
    return total


@inlined
def is_judged(cohort: int, days: QueueInputs) -> bool:
    """Whether a cohort is among those whose waits are tallied."""
    return days.first_judged <= cohort < days.end


@inlined
def on_path(by_year: Floats, lists: PathState, today: int, days: QueueInputs) -> float:
    """Today's value of a sampled parameter. After its last year it stays as it is."""
    return by_year[lists.path, min(days.year[today], by_year.shape[1] - 1)]


@inlined
def in_force(by_day: Floats, by_year: Floats, lists: PathState, m: int, today: int, days: QueueInputs) -> float:
    """Today's value of a parameter for a class: the timeline's, or where that is NaN, the sample path's."""
    return on_path(by_year, lists, today, days) if np.isnan(by_day[m, today]) else by_day[m, today]


@inlined
def count_flow(lists: PathState, m: int, flow: int, people: float, today: int, days: QueueInputs, tally: Tally) -> None:
    """Add people to one of a class's flows for today's month, if today is in the horizon."""
    if today < days.end:
        tally.flows[lists.path, m, flow, days.month[today]] += people


@inlined
def join_cohort(lists: PathState, row: int, cohort: int, people: float, today: int, days: QueueInputs) -> None:
    """Add people to a cohort of one row."""
    own = lists.standing[row]
    lists.cohorts[row, cohort] += people / own.scale
    own.waiting += people
    if is_judged(cohort, days):
        own.judged += people
        own.waited += people * (today - cohort)


@inlined
def leave_cohort(lists: PathState, row: int, cohort: int, people: float, today: int, days: QueueInputs) -> float:
    """Take up to `people` out of a cohort. Returns the number taken."""
    own = lists.standing[row]
    there = lists.cohorts[row, cohort] * own.scale
    taken = min(people, there)
    lists.cohorts[row, cohort] = 0.0 if taken == there else (there - taken) / own.scale
    own.waiting -= taken
    if is_judged(cohort, days):
        own.judged = max(own.judged - taken, 0.0)  # or rounding error would be reported as -0 people
        own.waited = max(own.waited - taken * (today - cohort), 0.0)
    return taken


@inlined
def take_share(
    lists: PathState, row: int, share: float, fate: int, today: int, days: QueueInputs, tally: Tally
) -> None:
    """Take the same share of every cohort off a row, and tally them under `fate`."""
    own = lists.standing[row]
    m = own.priority
    tally.people[lists.path, m, fate] += share * own.judged
    tally.days_waited[lists.path, m, fate] += share * own.waited
    if tally.by_wait.size:
        newest = min(today, days.end - 1)
        judged = lists.cohorts[row, max(own.oldest, days.first_judged) : newest + 1]
        by_wait, taken = tally.by_wait[lists.path, m, fate, today - newest :], share * own.scale
        for i in range(len(judged)):  # an unsigned index spares Numba's check for a negative one
            by_wait[i] += taken * judged[np.uint64(len(judged) - 1 - i)]
    own.scale *= 1 - share
    own.waiting *= 1 - share
    own.judged *= 1 - share
    own.waited *= 1 - share
