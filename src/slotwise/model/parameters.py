"""The queue's parameters, which say how a real list departs from the paper's booking rule, and their uncertainty."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.limits import LEAST_REMOVAL, MOST_REMOVAL
from slotwise.common.seeds import stream
from slotwise.core.targets import Wait
from slotwise.model.wait_profile import URGENT_DAYS, BookingProfile, WaitProfile

DAYS_A_MONTH = 365.25 / 12
STEADY_MONTHS = 6  # uncertainty in removals leaves the mean share who stay this long as it is
LEAST_DELIVERED = 0.25
Rate = TypeVar("Rate", float, Floats)
FEW_FOLLOW_UPS, MONTHS_DRAWN = 10, 36


@dataclass(frozen=True)
class LeadTime:
    """The time from referral until a patient can be seen, however many slots are free: triage, tests and notice."""

    waits: tuple[Wait, ...] = ()  # equally likely; with none, a patient is ready at once

    def __bool__(self) -> bool:
        return any(wait.length for wait in self.waits)

    @classmethod
    def of_days(cls, *days: int) -> "LeadTime":
        """A lead time that is equally likely to be each of these numbers of days."""
        return cls(tuple(Wait(length, "d") for length in sorted(days)))

    @property
    def days(self) -> float:
        """The mean lead time in calendar days."""
        return sum(wait.usual_days for wait in self.waits) / len(self.waits) if self.waits else 0.0

    def share_over(self, days: int) -> float:
        """The share of patients whose lead time is longer than `days`."""
        return sum(wait.usual_days > days for wait in self.waits) / len(self.waits) if self.waits else 0.0

    def steps(self, referred: Array, working: Array) -> tuple[Array, Floats]:
        """The dates on which each referral may become ready, as steps by referrals, and the share ready at
        each step.
        """
        counts = Counter(self.waits or (Wait(0, "d"),))
        dates = np.array([wait.last_day(referred, working) for wait in counts])
        return dates, np.array(list(counts.values())) / counts.total()


NO_LEAD = LeadTime()


@dataclass(frozen=True)
class QueueParameters:
    """How a clinic's list behaves: no-shows, removals, booking order and lead times.

    Shares act as expected values, so lists hold parts of people.
    """

    no_show: float = 0
    rebook: float = 1
    removal: float = 0  # the share of the list that leaves unseen in a month; negative if more join than are referred
    out_of_turn: float = 0  # the share of a class's slots that do not go to its longest waiters
    leads: tuple[LeadTime, ...] = ()  # by class, if any has one
    # By class, unless priority is strict: its time in the queue as a share of the lowest class's. 0 goes first.
    queue_shares: tuple[float, ...] = ()
    headroom: float = 1  # above 1 if the slots planned are only those known to be filled: so many times that are there
    early_removal: float = 0  # the share of referrals that leave before they could be seen, besides `removal`
    urgent_share: float = 0  # of the referrals of a list without classes: they go first, whatever else changes
    # Of the lowest class, where its file shows them to vary with the wait:
    booking: BookingProfile | None = None
    leaving: WaitProfile | None = None  # it says who leaves, and `removal` how many

    def cleared_at(self, no_show: Rate) -> Rate:
        """The people whom a slot takes off the list, at a no-show rate.

        Someone who misses an appointment and rebooks keeps their place, so that slot clears nobody.
        """
        return (1 - no_show * self.rebook) * self.headroom

    def attending_at(self, no_show: Rate) -> Rate:
        """The share who are seen, of those whom slots take off the list. The rest miss theirs and do not rebook."""
        return (1 - no_show) / (1 - no_show * self.rebook)

    @property
    def cleared_per_slot(self) -> float:
        """The people whom a slot takes off the list, at the clinic's own no-show rate."""
        return self.cleared_at(self.no_show)

    @property
    def attending(self) -> float:
        """The share who are seen, of those whom slots take off the list, at the clinic's own no-show rate."""
        return self.attending_at(self.no_show)

    @property
    def staying(self) -> float:
        """The share of the list that is still on it a day later."""
        return (1 - self.removal) ** (1 / DAYS_A_MONTH)

    @property
    def urgent_days(self) -> int:
        """The wait within which a patient of the lowest class is taken to have gone first."""
        return URGENT_DAYS + round(self.lead(-1).days)

    def lead(self, m: int) -> LeadTime:
        """The lead time of the class at position `m`."""
        return self.leads[m] if self.leads else NO_LEAD


@dataclass(frozen=True)
class ParameterUncertainty:
    """The standard deviations of the queue's parameters, about what is expected of next year."""

    removal: float = 0
    out_of_turn: float = 0
    slots: float = 0  # as a share of them
    lead_days: tuple[float, ...] = ()  # by class
    referrals: float = 0  # as a share of them, beyond the forecast's own uncertainty
    monthly_slots: float = 0  # as a share of a month's, independently for each month
    co_movement: float = 0  # the part of an unforeseen rise or fall in net additions that the number seen shares

    def __bool__(self) -> bool:
        return any((self.removal, self.out_of_turn, self.slots, *self.lead_days, self.referrals, self.monthly_slots))


def _random_walk(rng: Generator, first_year: Floats, step: float, years: int) -> Floats:
    """Paths by years: each path starts at its value in `first_year`, and takes a normal step in each later year."""
    return np.column_stack([first_year, rng.normal(0, step, (len(first_year), years - 1))]).cumsum(axis=1)


@dataclass(frozen=True, eq=False)
class SampledParameters:
    """The uncertain parameters, as they turn out on each sample path.

    The uncertainty is that of one year to the next. So over a longer horizon a parameter follows a random walk, and its
    standard deviation in year k is √k times the first year's. The removal rate is the exception: each year has an
    independent error. Its effect on the list accumulates already, and a rate that stayed below zero for years would
    make a few paths' lists explode, and so inflate the mean.
    """

    # Paths by years of the horizon:
    removal: Floats
    out_of_turn: Floats
    delivered: Floats  # the share of the slots planned
    referred: Floats  # multiplies the referrals
    # By path:
    delay: Ints  # and by class: days added to the lead time
    follow_ups: Floats  # as a share of those expected
    coming_due: Floats  # and by month, repeating: likewise, on top of that
    activity: Floats  # and by month from the horizon's first: multiplies `delivered`
    tilt: Floats  # how far a booking profile leans toward the newest referrals, in the units of `out_of_turn`

    @classmethod
    def certain(cls, parameters: QueueParameters, paths: int, classes: int) -> "SampledParameters":
        """Parameters with no uncertainty: the same values on every path."""
        ones, no_delay = np.ones((paths, 1)), np.zeros((paths, classes), dtype=np.int64)
        rates = parameters.removal * ones, parameters.out_of_turn * ones
        return cls(*rates, ones, ones, no_delay, np.ones(paths), ones, activity=ones, tilt=np.zeros(paths))

    @classmethod
    def sample(
        cls, seed: int, parameters: QueueParameters, uncertainty: ParameterUncertainty, shape: tuple[int, int, int]
    ) -> "SampledParameters":
        """Draw the parameters around their expected values. `shape` is the number of paths, classes and years."""
        paths, classes, years = shape
        rng, later = stream(seed, "habits"), stream(seed, "later years")  # a stream's name fixes its numbers

        def errors(deviation: float) -> Floats:
            return _random_walk(later, rng.normal(0, deviation, paths), deviation, years)

        removal = np.column_stack(
            [rng.normal(0, uncertainty.removal, paths), later.normal(0, uncertainty.removal, (paths, years - 1))]
        )
        out_of_turn, slots = map(errors, (uncertainty.out_of_turn, uncertainty.slots))
        delay = rng.normal(0, uncertainty.lead_days or 0, (paths, classes)).round().astype(np.int64)
        referrals = errors(uncertainty.referrals).astype(np.float32)
        # Removals compound, so an even spread of the rate itself would lengthen the mean list.
        change = STEADY_MONTHS * removal / (1 - parameters.removal)
        staying = (1 - parameters.removal) * np.maximum(1 - change, 0) ** (1 / STEADY_MONTHS)
        follows_profile = parameters.booking is not None and parameters.booking.out_of_turn == parameters.out_of_turn
        return replace(
            cls.certain(parameters, paths, classes),
            tilt=out_of_turn[:, 0] * follows_profile,
            removal=(1 - staying).clip(LEAST_REMOVAL, MOST_REMOVAL),
            out_of_turn=(parameters.out_of_turn + out_of_turn * (not follows_profile)).clip(0, 1),
            delivered=(1 + slots - slots.mean(axis=0)).clip(LEAST_DELIVERED, 2 - LEAST_DELIVERED),
            referred=(1 + referrals - referrals.mean(axis=0)).clip(0).astype(float),
            delay=delay,
        )

    def with_activity(self, rng: Generator, uncertainty: ParameterUncertainty, net: Floats) -> "SampledParameters":
        """Add the variation in each month's number seen. `net` is the net additions, as paths by months.

        Every month keeps its mean over the paths, so no slots are added. The last month stands for all later ones.
        """
        expected = net.mean(axis=0)
        unforeseen = (net - expected) / np.maximum(expected, 1)
        activity = 1 + uncertainty.co_movement * unforeseen + rng.normal(0, uncertainty.monthly_slots, net.shape)
        activity = np.column_stack([activity, activity[:, -12:].mean(axis=1)]).clip(0)
        return replace(self, activity=activity / activity.mean(axis=0))

    def with_follow_ups(self, rng: Generator, uncertainty: float, a_year: float) -> "SampledParameters":
        """Add the variation in follow-ups: in a year's number, and in people moving from one month into the next."""
        paths, a_year = len(self.delivered), max(a_year, FEW_FOLLOW_UPS)
        level = rng.lognormal(0, np.hypot(uncertainty, a_year**-0.5), paths)
        moved = rng.normal(0, (2 * a_year / 12) ** -0.5, (paths, MONTHS_DRAWN))
        months = (1 + moved - np.roll(moved, 1, axis=1)).clip(0.01)
        return replace(self, follow_ups=level / level.mean(), coming_due=months / months.mean(axis=0))

    def select(self, chosen: slice | Ints) -> "SampledParameters":
        """The parameters of the chosen paths."""
        return SampledParameters(*(values[chosen] for values in vars(self).values()))
