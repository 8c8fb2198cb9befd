"""What a plan of whole sessions may do. A plan says, for each date on which a session could run, whether it does."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.core.decisions import Decisions, Rule
from slotwise.model.timeline import DailySlots
from slotwise.optimisation.leave import Blocks, Leave

BY_DATE = ("day", "session", "size", "kept_for", "is_extra", "price", "group", "person", "baseline", "lower", "upper")


@dataclass(frozen=True, eq=False)
class SessionLimits:
    """The constraints on a plan of whole sessions: which dates may run, each session's runs, and each week's slots."""

    # For each date of each session, in order of day:
    day: Ints
    session: Ints  # its row's position in the timetable
    size: Ints
    kept_for: Ints  # a class, or -1
    is_extra: Bools
    price: Floats
    group: Ints  # within a group, a session runs as often as it usually does; for an extra, its period
    person: Ints  # among those of `leave`, or -1
    baseline: Ints
    lower: Ints
    upper: Ints
    # For each day, and for each week that it names:
    week: Ints
    week_lower: Ints  # extras and one-off changes are on top of these
    week_upper: Ints
    extra_slots: Ints  # that each period may buy
    fixed: DailySlots  # one-off changes in the horizon, and every slot after it
    leave: Leave

    @property
    def days(self) -> int:
        """The number of working days in the horizon."""
        return len(self.week)

    @property
    def runout(self) -> Ints:
        """The slots on each working day after the horizon."""
        return self.fixed.total[self.days :].astype(np.int64)

    @property
    def kept(self) -> Ints | None:
        """The slots kept for each class on each day, whatever the plan."""
        return self.fixed.kept

    @property
    def fewest(self) -> Ints:
        """The slots on each day that any class can count on."""
        return self.by_day(self.lower * (self.kept_for < 0))

    def by_day(self, plan: Ints) -> Ints:
        """A plan's slots on each day of the horizon."""
        return (np.bincount(self.day, plan * self.size, self.days) + self.fixed.total[: self.days]).astype(np.int64)

    def by_week(self, plan: Ints) -> Ints:
        """A plan's slots in each week, without extras or one-off changes."""
        return np.bincount(self.week[self.day], plan * self.size * ~self.is_extra, len(self.week_lower)).astype(
            np.int64
        )

    def bought(self, plan: Ints) -> Ints:
        """The slots of the extra sessions that a plan runs, by period."""
        return np.bincount(self.group[self.is_extra], (plan * self.size)[self.is_extra], len(self.extra_slots)).astype(
            np.int64
        )

    @cached_property
    def blocks(self) -> Blocks:
        """The dates, grouped into those that run or are dropped together."""
        is_free = self.lower < self.upper
        return Blocks(self.leave, self.person, self.week[self.day], self.size, self.group, self.is_extra, is_free)

    def buyable(self, plan: Ints) -> Bools:
        """The dates of extra sessions that a plan lacks, and whose person is not on leave."""
        return self.is_extra & (plan < self.upper) & ~self.blocks.on_leave(plan)

    @cached_property
    def decisions(self) -> Decisions:
        """The limits as integer variables, one for each date of each session."""
        own, week = ~self.is_extra, self.week[self.day]
        # A plan in force may have been left with a longer stretch of work than regular has.
        rules = [rule for rule in self.blocks.rules() if rule.holds_for(self.baseline)]
        for group in np.unique(self.group[own]):
            dates = np.flatnonzero(own & (self.group == group))
            runs = int(self.baseline[dates].sum())
            rules.append(Rule(dates, np.ones_like(dates), runs, runs))
        for w in np.unique(week[own]):
            dates = np.flatnonzero(own & (week == w))
            rules.append(Rule(dates, self.size[dates], self.week_lower[w], self.week_upper[w]))
        for period in np.unique(self.group[~own]):
            dates = np.flatnonzero(~own & (self.group == period))
            rules.append(Rule(dates, self.size[dates], 0, self.extra_slots[period]))
        entries = np.arange(len(self.day)), self.day, self.size, self.kept_for
        assert self.fixed.kept is not None
        return Decisions(
            self.lower, self.upper, tuple(rules), *entries, self.fixed.total.astype(np.int64), self.fixed.kept
        )

    def allow(self, plan: Array) -> bool:
        """Whether a plan obeys every limit."""
        return self.decisions.allow(plan)

    def slots(self, plan: Ints) -> DailySlots:
        """A plan's slots on each day, followed by those after the horizon."""
        return DailySlots(*self.decisions.slots(plan))

    def moved(self, plan: Ints) -> int:
        """The slots of the sessions that a plan adds or drops, against the baseline."""
        return int(self.size @ np.abs(plan - self.baseline))

    def part(self, days: slice) -> slice:
        """The part of a plan that covers those days."""
        return slice(*np.searchsorted(self.day, [days.start, days.stop]))

    def keeping(self, plan: Ints, fixed: Bools) -> "SessionLimits":
        """These limits with `plan` as the baseline, from which moves are counted.

        It cannot change on the `fixed` days. Any limits on sessions, weeks or extras that it breaks are widened to
        admit it.
        """
        weeks, settled = self.by_week(plan), self.blocks.whole(fixed[self.day])
        return replace(
            self,
            baseline=plan,
            lower=np.where(settled, plan, np.minimum(self.lower, plan)),
            upper=np.where(settled, plan, np.maximum(self.upper, plan)),
            week_lower=np.minimum(self.week_lower, weeks),
            week_upper=np.maximum(self.week_upper, weeks),
            extra_slots=np.maximum(self.extra_slots, self.bought(plan)),
            leave=self.blocks.settling(plan, settled),
        )

    def without_extra(self) -> "SessionLimits":
        """These limits, with no extra sessions to buy."""
        return replace(self, extra_slots=0 * self.extra_slots)

    def only_extra(self, is_cut: bool) -> "SessionLimits":
        """These limits, with only the extra sessions free to change. A timetable has no cuts."""
        lower, upper = (np.where(self.is_extra, bound, self.baseline) for bound in (self.lower, self.upper))
        return replace(self, lower=lower, upper=upper)

    def between(self, first: int, stop: int, plan: Ints) -> "SessionLimits":
        """The limits of the days from `first` to `stop`, with all others fixed as in `plan`."""
        part, others = self.part(slice(first, stop)), plan.copy()
        others[part] = 0
        total, kept = self.decisions.slots(others)
        settled = self.blocks.whole((self.day < first) | (self.day >= stop))
        by_date: dict[str, Any] = {name: getattr(self, name)[part] for name in BY_DATE} | {
            "day": self.day[part] - first,
            "baseline": plan[part].copy(),
            "lower": np.where(settled, plan, self.lower)[part],
            "upper": np.where(settled, plan, self.upper)[part],
        }
        return replace(
            self,
            **by_date,
            week=self.week[first:stop],
            week_lower=self.week_lower - self.by_week(others),
            week_upper=self.week_upper - self.by_week(others),
            extra_slots=self.extra_slots - self.bought(others),
            fixed=DailySlots(total[first:], kept[:, first:]),
            leave=self.blocks.settling(plan, settled),
        )
