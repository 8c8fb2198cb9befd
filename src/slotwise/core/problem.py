"""The capacity planning problem. Days are working days, counted from 0; classes run from highest."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm

import numpy as np

from slotwise.common.arrays import Array, Ints
from slotwise.common.errors import SlotwiseError

# Beyond this, double precision cannot tell the lowest class's wait from the tie-break.
MAX_WHOLE_WEIGHT = 1_000_000


def _freeze_counts(owner: object, *names: str) -> None:
    for name in names:
        given = np.asarray(getattr(owner, name))
        if not np.all(np.isfinite(given)) or np.any(given < 0) or np.any(given != np.floor(given)):
            raise SlotwiseError(f"{name} must hold whole numbers, none negative.")
        counts = given.astype(np.int64)
        counts.flags.writeable = False
        object.__setattr__(owner, name, counts)


def _nothing() -> Ints:
    return np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Roster:
    """Regular slots and their limits on each working day of a horizon, and the slots of the run-out after it.

    Parameters
    ----------
    regular, lower, upper : array of int
        Each day's regular slots, and the fewest and most that a plan may give it.
    runout : array of int, optional
        The slots on the days after the horizon, on which those still waiting are seen.
    period : array of int, optional
        A rising label for each day. Slots move only within a period. By default there is one.
    extra : int or tuple of int, optional
        The paper's rho: each period may have at most its regular total plus this, or plus its own part of a tuple.
        By default it keeps that total.

    Examples
    --------
    >>> import numpy as np, slotwise
    >>> roster = slotwise.Roster(regular=[3, 3], lower=[1, 1], upper=[5, 5])
    >>> roster.breach(np.array([5, 1])) is None
    True
    >>> roster.breach(np.array([5, 2]))
    'days 1 to 2 have 7 slots, not 6'
    """

    regular: Ints
    lower: Ints
    upper: Ints
    runout: Ints = field(default_factory=_nothing)
    period: Ints = field(default_factory=_nothing)
    extra: int | tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        if len(self.period) == 0:
            object.__setattr__(self, "period", np.zeros(len(self.regular)))
        _freeze_counts(self, "regular", "lower", "upper", "runout", "period")
        if self.days == 0:
            raise SlotwiseError("The horizon has no working day.")
        if not self.days == len(self.lower) == len(self.upper) == len(self.period):
            raise SlotwiseError("regular, lower, upper and period must each have one value per day.")
        if np.any(np.diff(self.period) < 0):
            raise SlotwiseError("Adjustment periods must follow one another.")
        for day in np.flatnonzero((self.lower > self.regular) | (self.regular > self.upper))[:1]:
            raise SlotwiseError(
                f"Day {day + 1} needs lower <= regular <= upper, but has {self.lower[day]}, "
                f"{self.regular[day]} and {self.upper[day]}."
            )
        for days in self.periods:
            least, budget = self.lower[days].sum(), self.budget(days)
            if budget < least:
                raise SlotwiseError(
                    f"With extra = {self.extra}, working days {days.start + 1} to {days.stop} may have "
                    f"{budget} slots in all, but their lower limits add up to {least}. "
                    f"Raise extra by {least - budget} or more, or widen the limits."
                )

    @property
    def days(self) -> int:
        """The number of working days in the horizon."""
        return len(self.regular)

    @cached_property
    def periods(self) -> tuple[slice, ...]:
        """The days of each adjustment period, within which slots may move."""
        edges = [0, *(np.flatnonzero(np.diff(self.period)) + 1).tolist(), self.days]
        return tuple(slice(a, b) for a, b in zip(edges, edges[1:], strict=False))

    def budget(self, days: slice) -> int:
        """The slots that a period may have: its regular total, plus any `extra`."""
        extra = self.extra[self.periods.index(days)] if isinstance(self.extra, tuple) else self.extra
        return int(self.regular[days].sum()) + (extra or 0)

    def breach(self, plan: Array) -> str | None:
        """The first rule that `plan` breaks, if any."""
        if np.any(plan < self.lower) or np.any(plan > self.upper):
            return "a day is outside its limits"
        for days in self.periods:
            total, budget = plan[days].sum(), self.budget(days)
            if total > budget or (self.extra is None and total != budget):
                return f"days {days.start + 1} to {days.stop} have {total} slots, not {budget}"
        return None


@dataclass(frozen=True, eq=False)
class Problem:
    """The paper's planning problem: known arrivals against a roster. A researcher's own strategy is given one.

    Parameters
    ----------
    arrivals : array of int
        Referrals as classes by working days, the most urgent class first. It may have one column more than the
        horizon, for people referred on closed days at its very end.
    weights : tuple of float
        The cost of a day's wait in each class. None may be higher than the one before it.
    roster : Roster
        The slots and their limits.
    backlog : array of int, optional
        ``backlog[m, k]`` people of class m have waited k days when the horizon starts.

    Examples
    --------
    >>> import slotwise
    >>> roster = slotwise.Roster(regular=[3, 3], lower=[1, 1], upper=[5, 5], runout=[3, 3])
    >>> slotwise.Problem(arrivals=[[1, 0], [4, 1]], weights=(100, 1), roster=roster).patients
    6
    """

    arrivals: Ints
    weights: tuple[float, ...]
    roster: Roster
    backlog: Ints = field(default_factory=_nothing)

    def __post_init__(self) -> None:
        if np.size(self.backlog) == 0:
            object.__setattr__(self, "backlog", np.zeros((len(self.weights), 1)))
        _freeze_counts(self, "arrivals", "backlog")
        whole_weights(self.weights)
        classes, days = len(self.weights), self.roster.days
        if self.arrivals.shape not in ((classes, days), (classes, days + 1)):
            raise SlotwiseError(f"arrivals must be {classes} classes (one per weight) by {days} days.")
        if self.backlog.ndim != 2 or len(self.backlog) != classes:
            raise SlotwiseError("backlog must have a row per class.")

    @property
    def patients(self) -> int:
        """The number of patients in all, with the backlog."""
        return int(self.arrivals.sum() + self.backlog.sum())

    @cached_property
    def _joining_by_the_end(self) -> Ints:
        joining = np.zeros((len(self.weights), self.roster.days + 1), dtype=np.int64)
        joining[:, : self.arrivals.shape[1]] = self.arrivals
        joining[:, 0] += self.backlog.sum(axis=1)
        return joining

    @cached_property
    def _most_left(self) -> int:
        return int(lindley(self._joining_by_the_end.sum(axis=0) - np.append(self.roster.lower, 0))[-1])

    def runout_shortage(self) -> str | None:
        """Why the run-out may not see everyone, if it may not."""
        if self._most_left <= self.roster.runout.sum():
            return None
        return (
            f"Up to {self._most_left:,} people may still be waiting when the horizon ends, but the run-out after "
            f"it has {self.roster.runout.sum():,} slots."
        )

    @cached_property
    def joining(self) -> Ints:
        """People joining the list on each day up to the last that any plan within the limits needs."""
        roster, left = self.roster, self._most_left
        if shortage := self.runout_shortage():
            raise SlotwiseError(f"{shortage} Give the roster capacity after its horizon.")
        runout_days = int(np.searchsorted(np.cumsum(roster.runout), left)) + 1 if left else 0
        return np.pad(self._joining_by_the_end, ((0, 0), (0, runout_days)))[:, : roster.days + runout_days]

    def with_runout(self, plan: Ints) -> Ints:
        """`plan`, then the run-out, over the same days as `joining`."""
        return np.concatenate([plan, self.roster.runout])[: self.joining.shape[1]]


def lindley(surplus: Array) -> Array:
    """A list's length at the end of each day, by Lindley's recursion W(t) = max(0, W(t-1) + surplus(t)).

    `surplus` is arrivals less slots, with days along the last axis.
    """
    walk = np.cumsum(surplus, axis=-1)
    walk -= np.minimum(np.minimum.accumulate(walk, axis=-1), 0)
    return walk


def whole_weights(weights: tuple[float, ...]) -> list[int]:
    """The smallest whole numbers in the same proportions as the weights. Refuses weights that cannot be used."""
    shown = ", ".join(f"{w:g}" for w in weights)
    if not weights or not all(np.isfinite(w) and w > 0 for w in weights):
        raise SlotwiseError(f"Each class needs a weight above zero; got: {shown or 'none'}.")
    if any(a < b for a, b in zip(weights, weights[1:], strict=False)):
        raise SlotwiseError(
            f"The weights {shown} rise as priority falls, and booking by priority would then not be best. "
            "List classes and weights from the most urgent to the least."
        )
    exact = [Fraction(str(w)) for w in weights]
    scale = lcm(*(w.denominator for w in exact))
    whole = [int(w * scale) for w in exact]
    whole = [w // gcd(*whole) for w in whole]
    if whole[0] > MAX_WHOLE_WEIGHT:
        raise SlotwiseError(
            f"The weights {shown} are too far apart or too finely divided to solve exactly. "
            f"Use whole numbers up to {MAX_WHOLE_WEIGHT:,}."
        )
    return whole


def weight_steps(weights: Array) -> Array:
    """Each weight less the next. Z is the sum of these times the joint list of that class and all above."""
    return weights - np.append(weights[1:], 0)
