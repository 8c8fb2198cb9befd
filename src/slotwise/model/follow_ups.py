"""Who comes back after a visit, and when: a chain with a share and a gap for each visit, of which the last repeats."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Floats
from slotwise.model.parameters import QueueParameters


@dataclass(frozen=True)
class ReturnGap:
    """The days from a visit until the next is due. Each share is spread evenly from one edge up to the next."""

    edges: tuple[int, ...]
    shares: tuple[float, ...]

    @classmethod
    def between(cls, shortest: int, longest: int) -> "ReturnGap":
        """A gap that is equally likely to be any number of days from `shortest` to `longest`."""
        return cls((shortest, longest + 1), (1.0,))

    @property
    def by_day(self) -> Floats:
        """The chance of each number of days, from 0."""
        widths = np.diff(self.edges)
        return np.append(np.zeros(self.edges[0]), np.repeat(self.shares / widths, widths))

    @property
    def mean(self) -> float:
        """The mean gap in days."""
        return float(self.by_day @ np.arange(self.edges[-1]))

    def quantile(self, share: float) -> int:
        """The number of days within which this share of follow-ups come due."""
        return int(np.searchsorted(np.cumsum(self.by_day), share - 1e-9))

    def times(self, factor: float) -> "ReturnGap":
        """The same distribution, with every gap multiplied by `factor`."""
        edges = np.round((np.array(self.edges) - 0.5) * factor + 0.5).astype(int)
        widths = np.diff(edges).clip(1)
        return replace(self, edges=tuple((edges[0] + np.append(0, np.cumsum(widths))).tolist()))


@dataclass(frozen=True)
class ReturnPattern:
    """The share who come back after a visit, and the gap until they do, by stage.

    A patient is at stage 0 after their first visit, and moves on by one with each follow-up.
    """

    shares: tuple[float, ...]
    gaps: tuple[ReturnGap, ...]

    @classmethod
    def of(cls, shares: tuple[float, ...], gaps: tuple[ReturnGap, ...], stages: int = 1) -> "ReturnPattern":
        """Make a pattern of at least `stages` stages, by repeating the last share and the last gap."""
        stages = max(stages, len(shares), len(gaps))
        return cls((shares + shares[-1:] * stages)[:stages], (gaps + gaps[-1:] * stages)[:stages])

    def __len__(self) -> int:
        return len(self.shares)

    def with_gaps_times(self, factor: float) -> "ReturnPattern":
        """The same pattern, with the time between visits multiplied by `factor`."""
        return self if factor == 1 else replace(self, gaps=tuple(gap.times(factor) for gap in self.gaps))

    def due_for_each_first(self, attending: float = 1) -> Floats:
        """The follow-ups that one first visit brings in the long run, by stage.

        `attending` is the share of those due who are seen in the end.
        """
        going_on = np.array(self.shares) * attending
        visits = np.append(1, np.cumprod(going_on[:-1]))
        if visits[-1]:
            visits[-1] /= 1 - going_on[-1]
        return visits * self.shares

    @property
    def for_each_first(self) -> float:
        """The number of follow-ups that one first visit brings in all."""
        return float(self.due_for_each_first().sum())

    @property
    def mean_gap(self) -> float:
        """The mean days between visits, over the follow-ups of a steady clinic."""
        return float(np.average([gap.mean for gap in self.gaps], weights=self.due_for_each_first() + 1e-12))

    def share_later_than(self, days: int) -> float:
        """The share of a patient's follow-ups that fall more than `days` after their first visit, by the mean gaps."""
        people, day, within, stage = 1.0, 0.0, 0.0, 0
        while (day := day + self.gaps[stage].mean) <= days:
            people *= self.shares[stage]
            within += people
            stage = min(stage + 1, len(self) - 1)
        return 1 - within / self.for_each_first if self.for_each_first else 0.0

    def due_after(self, visits: Floats) -> Floats:
        """The follow-ups that come due from these `visits`. Both are stages by days, from the same first day."""
        due = np.zeros((len(self), visits.shape[1] + max(gap.edges[-1] for gap in self.gaps)))
        for stage, (share, gap) in enumerate(zip(self.shares, self.gaps, strict=True)):
            own = share * np.convolve(visits[stage], gap.by_day)
            due[stage, : len(own)] = own
        return due


@dataclass(frozen=True, eq=False)
class PendingFollowUps:
    """The follow-ups that earlier visits have yet to bring, as a horizon starts."""

    overdue: Floats  # by stage
    coming: Floats  # stages by the days on which they come due
    joining: float = 0  # a day, at the last stage: people who had no first visit in this clinic
    steady_first_visits: float | None = None  # a day, if that is all that is known of the past

    @classmethod
    def steady(cls, returns: ReturnPattern, first_visits_a_day: float, attending: float = 1) -> "PendingFollowUps":
        """Those pending at a clinic that has always had so many first visits a day, and seen its follow-ups on time."""
        coming = np.zeros((len(returns), max(gap.edges[-1] for gap in returns.gaps)))
        for stage, (due, gap) in enumerate(zip(returns.due_for_each_first(attending), returns.gaps, strict=True)):
            coming[stage, : gap.edges[-1]] = first_visits_a_day * due * (1 - np.cumsum(gap.by_day)).clip(0)
        return cls(np.zeros(len(returns)), coming, steady_first_visits=first_visits_a_day)

    @property
    def people(self) -> float:
        """The number of people with a follow-up to come, overdue or not."""
        return float(self.overdue.sum() + self.coming.sum())

    def with_stages(self, stages: int) -> "PendingFollowUps":
        """The same people, with empty stages added to make `stages` in all."""
        more = stages - len(self.overdue)
        return replace(self, overdue=np.pad(self.overdue, (0, more)), coming=np.pad(self.coming, ((0, more), (0, 0))))


@dataclass(frozen=True, eq=False)
class FollowUps:
    """A clinic's follow-ups: how patients come back, who is due already, and the slots that they can have."""

    returns: ReturnPattern
    pending: PendingFollowUps
    slots_a_day: float = np.inf  # on a usual working day; without a limit, they have as many as come due
    are_shared: bool = False  # their slots come out of the clinic's
    length: float = 1  # of a first visit
    parameters: QueueParameters = QueueParameters()  # only how they miss appointments and rebook
    uncertainty: float = 0  # the standard deviation of a year's number, as a share of it, beyond chance
    a_year: float = np.inf  # about how many there are, which says how far chance moves them
    headroom: float = 1  # above 1 if `slots_a_day` are only those known to be filled: so many times that are there

    @property
    def shared_slots_each(self) -> float:
        """The clinic's slots that each follow-up takes; 0 if follow-ups have slots of their own."""
        return self.are_shared * self.length / self.parameters.cleared_per_slot

    def steadily_due(self, first_visits: float, days: int) -> float:
        """The follow-ups that come due in so many days, at a clinic that always has `first_visits` in that time."""
        joined = self.pending.joining * days
        with_theirs = joined and joined / (1 - self.returns.shares[-1] * self.parameters.attending)
        return float(first_visits * self.returns.due_for_each_first(self.parameters.attending).sum() + with_theirs)
