"""Choosing the dates of sessions by local search: see docs/timetables.md.

A move drops a session on one date, or a person's sessions in one week, and runs them in another. Moves are ranked by
a quadratic model of the cost, and made only if the cost itself falls. Where weekly limits block every single move,
two are made at once.
"""

from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Floats, Ints
from slotwise.optimisation.incremental_cost import IncrementalCost
from slotwise.optimisation.leave import NO_DATE
from slotwise.optimisation.list_cost import ListCost
from slotwise.optimisation.sessions import SessionLimits

TRIES = 40  # moves tested before the model is taken to have no more to offer
MOST_TRIES, TRIED_CELLS = 1500, 40_000_000  # more, where a test is quick
ROUNDS = 4
MOST_PAIRS = 400_000


class SessionCost:
    """A list cost as a function of which sessions run. A slot kept for a class is of no use to those above it."""

    def __init__(self, cost: ListCost, limits: SessionLimits, move_cost: float) -> None:
        self.limits, self.move_cost = limits, move_cost
        self.levels = np.union1d(0, np.maximum(limits.kept_for, 0))
        self.level = np.searchsorted(self.levels, limits.kept_for)
        ends = np.append(self.levels[1:], np.iinfo(int).max)
        self.cells = max(1, cost.joining.size)
        self.parts = [cost.only(first, stop) for first, stop in zip(self.levels, ends, strict=True)]

    def slots(self, plan: Ints) -> list[Ints]:
        """For each class, the slots on each day that it or a higher class can use."""
        return [self.limits.by_day(plan * (self.level <= level)) for level in range(len(self.parts))]

    def by_queue(self, plan: Ints) -> Floats:
        """A plan's cost in each queue."""
        return np.sum([part.by_queue(slots) for part, slots in zip(self.parts, self.slots(plan), strict=True)], axis=0)

    def value(self, plan: Ints) -> float:
        """A plan's total cost."""
        return float(self.by_queue(plan).sum())

    def marginal_value(self, plan: Ints) -> Floats:
        """What one more slot on each session's date would take off the cost."""
        by_level = [part.marginal_value(slots - 0.5) for part, slots in zip(self.parts, self.slots(plan), strict=True)]
        return np.cumsum(by_level[::-1], axis=0)[::-1][self.level, self.limits.day]


class _Position:
    """The plan that the search has reached, and the cost of those near it."""

    def __init__(self, cost: SessionCost) -> None:
        self.cost, self.plan = cost, cost.limits.baseline
        self._levels = list(map(IncrementalCost, cost.parts, cost.slots(self.plan)))

    def move_to(self, plan: Ints) -> None:
        self.plan = plan
        for level, slots in zip(self._levels, self.cost.slots(plan), strict=True):
            level.move_to(slots)

    def rise(self, other: Ints) -> float:
        return sum(map(IncrementalCost.rise, self._levels, self.cost.slots(other)))

    def is_bettered_by(self, other: Ints) -> bool:
        limits = self.cost.limits
        return self.rise(other) + self.cost.move_cost * (limits.moved(other) - limits.moved(self.plan)) < -1e-9

    def curvature(self) -> Floats:
        """Levels by days by days: how a slot on one day lowers the marginal value of one on another."""
        limits = self.cost.limits
        days, step = np.unique(limits.day[limits.lower < limits.upper]), float(np.median(limits.size))
        found = np.array([level.falls_in_value(days, step) for level in self._levels], dtype=np.float32)
        return np.cumsum((found + found.transpose(0, 2, 1))[::-1] / 2, axis=0)[::-1]


@dataclass(frozen=True)
class _Moves:
    """Each row is a move: the dates that it switches, dropped and added by turns. NO_DATE fills a gap."""

    dates: Ints

    def change(self, size: Ints) -> Ints:
        """Slots gained on each of those dates."""
        return np.where(self.dates == NO_DATE, 0, size[self.dates]) * np.resize([-1, 1], self.dates.shape[1])

    def in_whole_blocks(self, limits: SessionLimits) -> "_Moves":
        dates = limits.blocks.dates[self.dates].transpose(0, 2, 1)
        return _Moves(dates.reshape(len(dates), dates.shape[1] * dates.shape[2]))


def _swaps(limits: SessionLimits, plan: Ints) -> Ints:
    """Every allowed pair of a block to drop and one of its kind to add; for extras, either may be missing."""
    blocks, found = limits.blocks, [np.zeros((0, 2), dtype=np.int64)]
    kinds, can_drop, can_add = blocks.kind, blocks.is_movable & (plan > 0), blocks.is_movable & (plan == 0)
    for kind in np.unique(kinds[can_drop | can_add]):
        none = np.full(kind % 2, NO_DATE)
        drops, adds = (np.append(np.flatnonzero(can & (kinds == kind)), none) for can in (can_drop, can_add))
        found.append(np.stack(np.meshgrid(drops, adds), axis=-1).reshape(-1, 2))
    swaps = np.concatenate(found)
    return swaps[blocks.allow(plan, swaps)]


def _pairs(limits: SessionLimits, swaps: Ints) -> Ints:
    """Two swaps, of which the second leaves the week that the first goes to, and goes to the one that it leaves."""
    swaps = swaps[(swaps != NO_DATE).all(axis=1) & ~limits.is_extra[swaps[:, 0]]]
    source, target = limits.week[limits.day[swaps]].T
    weeks = len(limits.week_lower)
    forward, back = np.flatnonzero(source < target), np.flatnonzero(source > target)
    back = back[np.argsort((target * weeks + source)[back], kind="stable")]
    first, stop = (
        np.searchsorted((target * weeks + source)[back], (source * weeks + target)[forward], side)
        for side in ("left", "right")
    )
    partners = np.minimum(stop - first, max(1, MOST_PAIRS // max(1, len(forward))))
    place = np.arange(partners.sum()) + np.repeat(first - np.cumsum(partners) + partners, partners)
    return np.hstack([swaps[np.repeat(forward, partners)], swaps[back[place]]])


def _allowed(limits: SessionLimits, plan: Ints, moves: _Moves) -> _Moves:
    """The moves that keep within the weekly limits and the extras' budget.

    Every move is between the weeks of its first two dates, or else among extras.
    """
    change, lead = moves.change(limits.blocks.slots), moves.dates[:, :2].max(axis=1)
    source, target = limits.week[limits.day[moves.dates[:, :2]]].T
    shifted, weeks = (change[:, 1] + change[:, 2:3].sum(axis=1)) * (source != target), limits.by_week(plan)
    within = np.ones(len(change), dtype=bool)
    for week, gain in ((source, -shifted), (target, shifted)):
        within &= (limits.week_lower[week] <= weeks[week] + gain) & (weeks[week] + gain <= limits.week_upper[week])
    extra = limits.is_extra[lead]
    affordable = change.sum(axis=1) <= (limits.extra_slots - limits.bought(plan))[limits.group[lead] * extra]
    return _Moves(moves.dates[np.where(extra, affordable, within) & (lead != NO_DATE)])


class _Model:
    """Predicts what a move would save: from the slopes, the curvature, and the true effect of each date alone."""

    def __init__(self, position: _Position, slopes_only: bool = False) -> None:
        self.position, self.cost = position, position.cost
        self.curvature = None if slopes_only else position.curvature()
        self.error = np.zeros(len(self.cost.limits.day) + 1)  # of the quadratic for each date; the last is NO_DATE's
        if not slopes_only:
            self._measure(np.arange(self.cost.limits.days))

    def _measure(self, days: Ints) -> None:
        """Measure the true effect of switching each date on these days.

        A day's first session spares urgent patients far more than its second, which no curve would show.
        """
        cost, limits, plan = self.cost, self.cost.limits, self.position.plan
        dates = np.flatnonzero((limits.lower < limits.upper) & np.isin(limits.day, days))
        kinds = np.column_stack([limits.day, limits.size, cost.level, plan])[dates]
        _, first, kind = np.unique(kinds, axis=0, return_index=True, return_inverse=True)
        alone = np.where((plan[dates[first]] == 1)[:, None] == [True, False], dates[first, None], NO_DATE)
        true = -np.array([self.position.rise(_switched(plan, move)) for move in alone])
        moves = _Moves(alone)
        self.error[dates] = (true - self._linear(plan, moves) + self._quadratic(moves))[kind]

    def move_to(self, plan: Ints) -> None:
        changed = self.cost.limits.day[plan != self.position.plan]
        self.position.move_to(plan)
        if self.curvature is not None:
            self._measure(np.add.outer(changed, [-1, 0, 1]))

    def _linear(self, plan: Ints, moves: _Moves) -> Floats:
        return (moves.change(self.cost.limits.size) * self.cost.marginal_value(plan)[moves.dates]).sum(axis=1)

    def _quadratic(self, moves: _Moves) -> Floats:
        change, day, level = (
            moves.change(self.cost.limits.size),
            self.cost.limits.day[moves.dates],
            self.cost.level[moves.dates],
        )
        lost = np.zeros(len(change))
        if self.curvature is not None:
            for i, j in np.ndindex(change.shape[1], change.shape[1]):
                lost += (
                    change[:, i]
                    * change[:, j]
                    * self.curvature[np.maximum(level[:, i], level[:, j]), day[:, i], day[:, j]]
                    / 2
                )
        return lost

    def ranked(self, plan: Ints, moves: _Moves) -> Ints:
        """The moves that may gain, the most promising first.

        By convexity, a move that gains nothing at the margin gains nothing at all.
        """
        limits = self.cost.limits
        upheaval = np.append(np.where(plan == limits.baseline, 1, -1) * limits.size * self.cost.move_cost, 0)
        gain = self._linear(plan, moves) - upheaval[moves.dates].sum(axis=1)
        moves, gain = _Moves(moves.dates[gain > 1e-9]), gain[gain > 1e-9]
        gain += self.error[moves.dates].sum(axis=1) - self._quadratic(moves)
        # Sessions of one size on one day are alike, and one of them is enough to try.
        return moves.dates[np.unique(gain.round(9), return_index=True)[1][::-1]]


def _switched(plan: Ints, dates: Ints) -> Ints:
    other = plan.copy()
    other[dates[dates != NO_DATE]] ^= 1
    return other


def _improved(model: _Model) -> Ints | None:
    cost, limits, plan = model.cost, model.cost.limits, model.position.plan
    swaps = _swaps(limits, plan)
    tries = max(TRIES, min(MOST_TRIES, TRIED_CELLS // cost.cells)) if model.curvature is not None else TRIES
    for paired in (False, True):
        moves = _Moves(_pairs(limits, swaps) if paired else swaps)
        for dates in model.ranked(plan, _allowed(limits, plan, moves).in_whole_blocks(limits))[:tries]:
            if model.position.is_bettered_by(trial := _switched(plan, dates)):
                return trial
    return None


def _descend(model: _Model) -> None:
    while (better := _improved(model)) is not None:
        model.move_to(better)


def cheapest_sessions(cost: SessionCost) -> Ints:
    """The plan of sessions with the least cost that local search finds."""
    position = _Position(cost)
    _descend(_Model(position, slopes_only=True))
    for _ in range(ROUNDS):
        before = position.plan
        _descend(_Model(position))
        if position.plan is before:
            break
    return position.plan
