"""Stage II: each day, fill the slots from the highest class down, first come first served in a class."""

from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Array, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.core.problem import Problem, lindley


@dataclass(frozen=True, eq=False)
class Schedule:
    """The bookings that a plan leads to: who is seen and who waits on each day of the horizon and the run-out."""

    problem: Problem
    capacity: Ints
    seen: Ints  # classes by days
    waiting: Ints  # classes by days, at each day's end

    @property
    def plan(self) -> Ints:
        """The slots on each day of the horizon."""
        return self.capacity[: self.problem.roster.days]

    def arrival_days(self, priority: int) -> Ints:
        """Each patient's arrival day, in booking order. The backlog's days are 0 or negative."""
        backlog, arrivals = self.problem.backlog[priority], self.problem.arrivals[priority]
        before = np.repeat(-np.arange(len(backlog)), backlog)[::-1]
        return np.concatenate([before, np.repeat(np.arange(len(arrivals)), arrivals)])

    def appointment_days(self, priority: int) -> Ints:
        """The day on which each patient of a class is seen, in booking order."""
        return np.repeat(np.arange(self.seen.shape[1]), self.seen[priority])

    def access_days(self, priority: int) -> Ints:
        """The working days that each patient of a class waits, in booking order."""
        return self.appointment_days(priority) - self.arrival_days(priority)


def waiting_lists(joining: Array, capacity: Array) -> Array:
    """Each class's list at the end of each day; the last two axes are classes and days.

    Lower classes never delay higher ones, so classes 1..k together form one ordinary queue.
    """
    return np.diff(lindley(np.cumsum(joining, axis=-2) - capacity), axis=-2, prepend=0)


def _lists_with_kept(joining: Ints, capacity: Ints, kept: Ints) -> Ints:
    """Each class's list at the end of each day, when some slots are kept for a class.

    Each class first fills the slots that are kept for it. What it cannot fill goes to the others.
    """
    waiting, today = np.zeros_like(joining), np.zeros(len(joining), dtype=np.int64)
    for day, slots in enumerate(capacity):
        today = today + joining[:, day]
        own = np.minimum(today, kept[:, day])
        waiting[:, day] = today = np.diff(np.maximum(np.cumsum(today - own) - (slots - own.sum()), 0), prepend=0)
    return waiting


def book(problem: Problem, plan: Ints, kept: Ints | None = None) -> Schedule:
    """Book every patient into a plan's slots, by priority and then in order of arrival.

    `kept` is classes by days, through the run-out: the slots on which each class has first call.
    """
    roster = problem.roster
    plan = np.asarray(plan)
    if plan.shape != (roster.days,) or plan.dtype.kind not in "iu":
        raise SlotwiseError(f"A plan needs a whole number of slots for each of the {roster.days} days.")
    if np.any(plan < roster.lower) or np.any(plan > roster.upper):
        raise SlotwiseError("The plan is outside the daily limits.")
    capacity = problem.with_runout(plan)
    if kept is not None and kept[1:].any():
        waiting = _lists_with_kept(problem.joining, capacity, kept)
    else:
        waiting = waiting_lists(problem.joining, capacity)
    seen = problem.joining - np.diff(waiting, axis=1, prepend=0)
    return Schedule(problem, capacity, seen, waiting)
