"""A list cost near one plan: what a change on a few days does to its value and its gradient.

A queue forgets a change when it next empties, so each is followed only while it differs from its usual path. One that
stays well away from empty, and from what is allowed, responds in proportion, and is not followed at all.
"""

from typing import NamedTuple

import numpy as np

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.optimisation.list_cost import EMPTY, ListCost
from slotwise.simulation.compiled import compiled, inlined


class _Queues(NamedTuple):
    staying: Floats  # by day
    clears: Floats
    weight: Floats  # by queue
    slack: Floats  # the nearest that it comes to empty, or to what is allowed
    joining: Floats  # queues by days
    allowed: Floats
    sizes: Floats
    saved: Floats  # the days of waiting that one person fewer would save; 0 after the last day


@inlined
def _size_after(queues: _Queues, queue: int, day: int, before: float, cleared: float) -> float:
    return max(before * queues.staying[day] + (queues.joining[queue, day] - cleared), 0.0)


@inlined
def _size_before(queues: _Queues, queue: int, day: int) -> float:
    return queues.sizes[queue, day - 1] if day else 0.0


@inlined
def _saved(queues: _Queues, queue: int, day: int, size: float, saved_later: float) -> float:
    if size <= EMPTY:
        return 0.0
    carried = saved_later * queues.staying[day + 1] if day + 1 < len(queues.clears) else 0.0
    return carried + (size > queues.allowed[queue, day])


@compiled
def _trace(queues: _Queues) -> None:
    for queue in range(len(queues.weight)):
        size, slack, saved = 0.0, np.inf, 0.0
        for day in range(len(queues.clears)):
            size = queues.sizes[queue, day] = _size_after(queues, queue, day, size, queues.clears[day])
            slack = min(slack, size, abs(size - queues.allowed[queue, day]))
        queues.slack[queue] = slack
        for day in range(len(queues.clears) - 1, -1, -1):
            saved = queues.saved[queue, day] = _saved(queues, queue, day, queues.sizes[queue, day], saved)


@inlined
def _extra_waiting(queues: _Queues, queue: int, clears: Floats, changed: Ints) -> float:
    extra, followed_to = 0.0, -1
    for first in changed:
        if first <= followed_to:
            continue
        size = _size_before(queues, queue, first)
        for day in range(first, len(clears)):
            size, followed_to = _size_after(queues, queue, day, size, clears[day]), day
            usual, allowed = queues.sizes[queue, day], queues.allowed[queue, day]
            if size == usual:
                break
            extra += max(size - allowed, 0.0) - max(usual - allowed, 0.0)
    return extra


@compiled
def _rise(queues: _Queues, clears: Floats, changed: Ints, reach: float) -> float:
    rise = 0.0
    for queue, weight in enumerate(queues.weight):
        if queues.slack[queue] <= reach:
            rise += weight * _extra_waiting(queues, queue, clears, changed)
        else:
            for day in changed:
                rise += weight * queues.saved[queue, day] * (queues.clears[day] - clears[day])
    return rise


@inlined
def _follow(queues: _Queues, queue: int, first: int, change: float, sizes: Floats) -> int:
    """Fill in `sizes`, with `change` more cleared on the first day. Returns the day on which they are as usual."""
    size = _size_before(queues, queue, first)
    for day in range(first, len(sizes)):
        size = sizes[day] = _size_after(queues, queue, day, size, queues.clears[day] + change * (day == first))
        if size == queues.sizes[queue, day]:
            return day
    return len(sizes)


@inlined
def _add_fall(queues: _Queues, queue: int, first: int, change: float, sizes: Floats, fall: Floats) -> None:
    rejoins = _follow(queues, queue, first, change, sizes)
    saved = queues.saved[queue, rejoins]
    for day in range(rejoins - 1, -1, -1):
        saved = _saved(queues, queue, day, sizes[day] if day >= first else queues.sizes[queue, day], saved)
        if day < first and saved == queues.saved[queue, day]:
            return
        if day < len(fall):
            fall[day] += queues.weight[queue] * np.sign(change) * (queues.saved[queue, day] - saved)


@compiled
def _add_falls(queues: _Queues, days: Ints, change: Floats, reach: float, falls: Floats) -> None:
    sizes = np.empty(len(queues.clears))
    for queue in np.flatnonzero(queues.slack <= reach):
        for day in days:
            _add_fall(queues, queue, day, -change[day], sizes, falls[day])
            _add_fall(queues, queue, day, change[day], sizes, falls[day])


class IncrementalCost:
    """A `ListCost` held at one plan, from which the cost of nearby plans is quick to find."""

    def __init__(self, cost: ListCost, plan: Array) -> None:
        self._cost, self._per_slot = cost, cost.inflow.cleared_per_slot
        self._most_growth = np.prod(np.maximum(cost.inflow.staying, 1))  # with negative removals
        days, count = cost.joining.shape
        self._queues = _Queues(
            staying=cost.inflow.staying,
            clears=np.empty(days),
            weight=cost.weight,
            slack=np.empty(count),
            joining=np.ascontiguousarray(cost.joining.T),
            allowed=np.ascontiguousarray(np.resize(cost.allowed, (days, count)).T),
            sizes=np.empty((count, days)),
            saved=np.zeros((count, days + 1)),
        )
        self.move_to(plan)

    def move_to(self, plan: Array) -> None:
        """Make `plan` the one that others are compared with."""
        self._queues.clears[:] = self._cost.slots(plan) * self._per_slot
        _trace(self._queues)

    def _reach(self, people: float) -> float:
        """The furthest that clearing so many more or fewer could take a queue from its path."""
        return float(people * self._most_growth + 2 * EMPTY)

    def rise(self, other: Array) -> float:
        """How much more the `other` plan costs than the one held."""
        clears = self._cost.slots(other) * self._per_slot
        change = np.abs(clears - self._queues.clears)
        return _rise(self._queues, clears, np.flatnonzero(change), self._reach(change.sum()))

    def falls_in_value(self, days: Ints, step: float) -> Floats:
        """The cost's second differences, as days by days.

        Row d is the fall in every day's marginal value for each slot added on day d, measured over `step` slots.
        """
        falls, change = np.zeros((self._cost.days, self._cost.days)), step / 2 * self._per_slot
        _add_falls(self._queues, days, change, self._reach(change.max()), falls)
        return falls * self._per_slot[: self._cost.days] / step
