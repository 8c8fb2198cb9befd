"""Leave by person: a week's dates run or are dropped together, and nobody works too long without a week off."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from slotwise.common.arrays import Bools, Ints
from slotwise.core.decisions import Rule

NO_DATE = NOBODY = -1
MOST_WEEKS_ON_END = 13
# What is known of a person's week:
OPEN, AT_WORK, AWAY, OUTSIDE = range(4)  # outside: before their first date, or after their last


@dataclass(frozen=True, eq=False)
class Leave:
    """The people who take leave, and the weeks in which each must work, must be away or may be either."""

    names: tuple[str, ...] = ()
    weeks: Ints = field(default_factory=lambda: np.zeros((0, 0), dtype=np.int64))  # persons by weeks
    longest: tuple[int, ...] = ()  # the most weeks on end that each may work
    notes: tuple[str, ...] = ()


def stretches(breaks: Bools, longest: int) -> list[slice]:
    """Every run of `longest` + 1 weeks that has no break in it, and so needs a week off."""
    spans = (slice(first, first + longest + 1) for first in range(len(breaks) - longest))
    return [span for span in spans if not breaks[span].any()]


def longest_stretch(breaks: Bools) -> int:
    """The most weeks on end without a break."""
    return int(np.diff(np.flatnonzero(np.concatenate([[True], breaks, [True]]))).max()) - 1


@dataclass(frozen=True, eq=False)
class Blocks:
    """Groups of session dates that run or are dropped together: a person's in one week, or else each date alone.

    A block is named by the index of its first date.
    """

    leave: Leave
    # By date, as in `SessionLimits`:
    person: Ints
    week: Ints
    size: Ints
    group: Ints
    is_extra: Bools
    is_free: Bools

    @cached_property
    def _own(self) -> Ints:
        """The dates that leave is taken from."""
        return np.flatnonzero((self.person != NOBODY) & ~self.is_extra)

    @cached_property
    def first(self) -> Ints:
        """For each date, the first date of its block."""
        first, own = np.arange(len(self.person)), self._own
        weeks = self.person[own] * self.leave.weeks.shape[1] + self.week[own]
        _, starts, block = np.unique(weeks, return_index=True, return_inverse=True)
        first[own] = own[starts][block]
        return first

    @cached_property
    def is_movable(self) -> Bools:
        """Mark each date that is the first of a block which a plan is free to run or drop."""
        return self.is_free & (self.first == np.arange(len(self.first)))

    @cached_property
    def slots(self) -> Ints:
        """The slots of each block, at the index of its first date."""
        return np.bincount(self.first, self.size, len(self.first)).astype(np.int64)

    @cached_property
    def dates(self) -> Ints:
        """The dates of each block, as a row padded with NO_DATE. The last row is NO_DATE's own."""
        order = np.argsort(self.first, kind="stable")
        place = np.arange(len(order)) - np.searchsorted(self.first[order], self.first[order])
        dates = np.full((len(order) + 1, place.max(initial=0) + 1), NO_DATE)
        dates[self.first[order], place] = order
        return dates

    @cached_property
    def kind(self) -> Ints:
        """A label for each block.

        Blocks of a kind have the same sessions, so one can take another's place. An extra's kind is odd.
        """
        kind, own = 2 * self.group + self.is_extra, self._own
        if len(own):
            groups = np.append(self.group, NO_DATE)[self.dates[self.first[own]]]
            kind[own] = 2 * (self.group.max() + 1 + np.unique(groups, axis=0, return_inverse=True)[1].ravel())
        return kind

    def whole(self, chosen: Bools) -> Bools:
        """The chosen dates, with the other dates of their blocks."""
        return np.isin(self.first, self.first[chosen])

    def weeks(self, plan: Ints) -> Ints:
        """Whether each person is at work or away in each week under a plan, as persons by weeks."""
        runs = self._own[plan[self._own] > 0]
        works = np.zeros(self.leave.weeks.shape, dtype=bool)
        works[self.person[runs], self.week[runs]] = True
        return np.where(self.leave.weeks == OPEN, np.where(works, AT_WORK, AWAY), self.leave.weeks)

    def settling(self, plan: Ints, dates: Bools) -> Leave:
        """The leave, with the weeks of those `dates` fixed as they are in `plan`."""
        weeks, own = self.leave.weeks.copy(), self._own[dates[self._own]]
        at = self.person[own], self.week[own]
        weeks[at] = self.weeks(plan)[at]
        return replace(self.leave, weeks=weeks)

    def on_leave(self, plan: Ints) -> Bools:
        """Mark each session date whose person is away that week under a plan."""
        found, named = np.zeros(len(plan), dtype=bool), self.person != NOBODY
        found[named] = self.weeks(plan)[self.person[named], self.week[named]] == AWAY
        return found

    def allow(self, plan: Ints, swaps: Ints) -> Bools:
        """For each block to drop and block to add, whether the rules of leave still hold."""
        if not self.leave.names:
            return np.ones(len(swaps), dtype=bool)
        drop, add = swaps.T
        bought = np.flatnonzero(self.is_extra & (plan > 0) & (self.person != NOBODY))
        has_extra = np.zeros(self.leave.weeks.shape, dtype=bool)
        has_extra[self.person[bought], self.week[bought]] = True
        allowed = ~((add != NO_DATE) & (self.is_extra & self.on_leave(plan))[add])
        own = np.flatnonzero((add != NO_DATE) & (self.person[add] != NOBODY) & ~self.is_extra[add])
        person, taken, given_up = self.person[add[own]], self.week[drop[own]], self.week[add[own]]
        before, after = (edge[person, given_up] for edge in _breaks_around(self.weeks(plan) >= AWAY))
        splits = (before < taken) & (taken < after)
        stretch = np.where(splits, np.maximum(taken - before, after - taken), after - before) - 1
        allowed[own] = (stretch <= np.array(self.leave.longest)[person]) & ~has_extra[person, taken]
        return allowed

    def rules(self) -> list[Rule]:
        """The rules of leave, as constraints for the integer program."""
        rules, own = [], self._own[self.is_free[self._own]]
        for date in own[self.first[own] != own]:
            rules.append(Rule(np.array([date, self.first[date]]), np.array([1, -1]), 0, 0))
        for person, longest in enumerate(self.leave.longest):
            blocks = own[(self.person[own] == person) & (self.first[own] == own)]
            for span in stretches(self.leave.weeks[person] >= AWAY, longest):
                if len(inside := blocks[(span.start <= self.week[blocks]) & (self.week[blocks] < span.stop)]):
                    rules.append(Rule(inside, np.ones_like(inside), 0, len(inside) - 1))
            for extra in np.flatnonzero(self.is_extra & (self.person == person)):
                for block in blocks[self.week[blocks] == self.week[extra]]:
                    rules.append(Rule(np.array([block, extra]), np.array([1, -1]), 0, 1))
        return rules


def _breaks_around(breaks: Bools) -> tuple[Ints, Ints]:
    """For each person and week, find the last week off before it and the first after it."""
    count = breaks.shape[1]
    weeks, padded = np.arange(-1, count + 1), np.pad(breaks, ((0, 0), (1, 1)), constant_values=True)
    last = np.maximum.accumulate(np.where(padded, weeks, -1), axis=1)
    following = np.minimum.accumulate(np.where(padded, weeks, count)[:, ::-1], axis=1)[:, ::-1]
    return last[:, :-2], following[:, 2:]
