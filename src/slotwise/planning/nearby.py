"""A list cost near one plan: what a change on a few days does to its value, and to the worth of other days' slots.

A queue forgets a change when it next empties, so each is followed only while it differs from its usual path. One that
stays well away from empty, and from what is allowed, responds in proportion, and is not followed at all.
"""

from typing import NamedTuple

import numpy as np

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.planning.list_cost import EMPTY, ListCost
from slotwise.simulation.compiled import compiled, inlined


class _Paths(NamedTuple):
    staying: Floats  # by day
    clears: Floats
    weight: Floats  # by queue
    slack: Floats  # the nearest that it comes to empty, or to what is allowed
    joining: Floats  # queues by days
    allowed: Floats
    sizes: Floats
    saved: Floats  # the days of waiting that one person fewer would save; 0 after the last day


@inlined
def _size_after(paths: _Paths, queue: int, day: int, before: float, cleared: float) -> float:
    return max(before * paths.staying[day] + (paths.joining[queue, day] - cleared), 0.0)


@inlined
def _size_before(paths: _Paths, queue: int, day: int) -> float:
    return paths.sizes[queue, day - 1] if day else 0.0


@inlined
def _saved(paths: _Paths, queue: int, day: int, size: float, saved_later: float) -> float:
    if size <= EMPTY:
        return 0.0
    carried = saved_later * paths.staying[day + 1] if day + 1 < len(paths.clears) else 0.0
    return carried + (size > paths.allowed[queue, day])


@compiled
def _trace(paths: _Paths) -> None:
    for queue in range(len(paths.weight)):
        size, slack, saved = 0.0, np.inf, 0.0
        for day in range(len(paths.clears)):
            size = paths.sizes[queue, day] = _size_after(paths, queue, day, size, paths.clears[day])
            slack = min(slack, size, abs(size - paths.allowed[queue, day]))
        paths.slack[queue] = slack
        for day in range(len(paths.clears) - 1, -1, -1):
            saved = paths.saved[queue, day] = _saved(paths, queue, day, paths.sizes[queue, day], saved)


@inlined
def _extra_waiting(paths: _Paths, queue: int, clears: Floats, changed: Ints) -> float:
    extra, followed_to = 0.0, -1
    for first in changed:
        if first <= followed_to:
            continue
        size = _size_before(paths, queue, first)
        for day in range(first, len(clears)):
            size, followed_to = _size_after(paths, queue, day, size, clears[day]), day
            usual, allowed = paths.sizes[queue, day], paths.allowed[queue, day]
            if size == usual:
                break
            extra += max(size - allowed, 0.0) - max(usual - allowed, 0.0)
    return extra


@compiled
def _rise(paths: _Paths, clears: Floats, changed: Ints, reach: float) -> float:
    rise = 0.0
    for queue, weight in enumerate(paths.weight):
        if paths.slack[queue] <= reach:
            rise += weight * _extra_waiting(paths, queue, clears, changed)
        else:
            for day in changed:
                rise += weight * paths.saved[queue, day] * (paths.clears[day] - clears[day])
    return rise


@inlined
def _follow(paths: _Paths, queue: int, first: int, change: float, sizes: Floats) -> int:
    """Fills in `sizes`, with `change` more cleared on the first day. Returns the day on which they are as usual."""
    size = _size_before(paths, queue, first)
    for day in range(first, len(sizes)):
        size = sizes[day] = _size_after(paths, queue, day, size, paths.clears[day] + change * (day == first))
        if size == paths.sizes[queue, day]:
            return day
    return len(sizes)


@inlined
def _add_fall(paths: _Paths, queue: int, first: int, change: float, sizes: Floats, fall: Floats) -> None:
    rejoins = _follow(paths, queue, first, change, sizes)
    saved = paths.saved[queue, rejoins]
    for day in range(rejoins - 1, -1, -1):
        saved = _saved(paths, queue, day, sizes[day] if day >= first else paths.sizes[queue, day], saved)
        if day < first and saved == paths.saved[queue, day]:
            return
        if day < len(fall):
            fall[day] += paths.weight[queue] * np.sign(change) * (paths.saved[queue, day] - saved)


@compiled
def _add_falls(paths: _Paths, days: Ints, change: float, reach: float, falls: Floats) -> None:
    sizes = np.empty(len(paths.clears))
    for queue in np.flatnonzero(paths.slack <= reach):
        for day in days:
            _add_fall(paths, queue, day, -change, sizes, falls[day])
            _add_fall(paths, queue, day, change, sizes, falls[day])


class Nearby:
    def __init__(self, cost: ListCost, plan: Array) -> None:
        self._cost, self._per_slot = cost, cost.inflow.cleared_per_slot
        self._most_growth = np.prod(np.maximum(cost.inflow.staying, 1))  # with negative removals
        days, queues = cost.joining.shape
        self._paths = _Paths(
            staying=cost.inflow.staying,
            clears=np.empty(days),
            weight=cost.weight,
            slack=np.empty(queues),
            joining=np.ascontiguousarray(cost.joining.T),
            allowed=np.ascontiguousarray(np.resize(cost.allowed, (days, queues)).T),
            sizes=np.empty((queues, days)),
            saved=np.zeros((queues, days + 1)),
        )
        self.move_to(plan)

    def move_to(self, plan: Array) -> None:
        self._paths.clears[:] = self._cost.slots(plan) * self._per_slot
        _trace(self._paths)

    def _reach(self, people: float) -> float:
        """The furthest that clearing so many more or fewer could take a queue from its path."""
        return float(people * self._most_growth + 2 * EMPTY)

    def rise(self, other: Array) -> float:
        """In the cost's value, from this plan to the other."""
        clears = self._cost.slots(other) * self._per_slot
        change = np.abs(clears - self._paths.clears)
        return _rise(self._paths, clears, np.flatnonzero(change), self._reach(change.sum()))

    def falls_in_worth(self, days: Ints, step: float) -> Floats:
        """Days by days: for each slot more on one of `days`, over `step` slots, the fall in every day's worth."""
        falls, change = np.zeros((self._cost.days, self._cost.days)), step / 2 * self._per_slot
        _add_falls(self._paths, days, change, self._reach(change), falls)
        return falls * self._per_slot / step
