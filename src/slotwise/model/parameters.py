"""How a real list departs from the paper's booking rule, and how far that is in doubt."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.limits import LEAST_REMOVAL, MOST_REMOVAL
from slotwise.core.targets import Wait

DAYS_A_MONTH = 365.25 / 12
STEADY_MONTHS = 6  # doubt about removals leaves the mean share who stay this long as it is
LEAST_DELIVERED = 0.25
FEW_FOLLOW_UPS, MONTHS_DRAWN = 10, 36


@dataclass(frozen=True)
class LeadTime:
    """The time from referral until a patient can be seen, however many slots are free: triage, tests and notice."""

    waits: tuple[Wait, ...] = ()  # equally likely; with none, a patient is ready at once

    def __bool__(self) -> bool:
        return any(wait.length for wait in self.waits)

    @classmethod
    def of_days(cls, *days: int) -> "LeadTime":
        return cls(tuple(Wait(length, "d") for length in sorted(days)))

    @property
    def days(self) -> float:
        """On average."""
        return sum(wait.usual_days for wait in self.waits) / len(self.waits) if self.waits else 0.0

    def share_over(self, days: int) -> float:
        return sum(wait.usual_days > days for wait in self.waits) / len(self.waits) if self.waits else 0.0

    def steps(self, referred: Array, working: Array) -> tuple[Array, Floats]:
        """Steps by referrals: the dates on which they may become ready, earliest first. Also each step's share."""
        counts = Counter(self.waits or (Wait(0, "d"),))
        dates = np.array([wait.last_day(referred, working) for wait in counts])
        return dates, np.array(list(counts.values())) / counts.total()


NO_LEAD = LeadTime()


@dataclass(frozen=True)
class QueueParameters:
    """Shares act as expected values, so lists hold parts of people."""

    no_show: float = 0
    rebook: float = 1
    removal: float = 0  # the share of the list that leaves unseen in a month; negative if more join than are referred
    out_of_turn: float = 0  # the share of a class's slots that do not go to its longest waiters
    leads: tuple[LeadTime, ...] = ()  # by class, if any has one
    # By class, unless priority is strict: its time in the queue as a share of the lowest class's. 0 goes first.
    queue_shares: tuple[float, ...] = ()
    headroom: float = 1  # above 1 if the slots planned are only those known to be filled: so many times that are there

    @property
    def cleared_per_slot(self) -> float:
        """Someone who misses an appointment and rebooks keeps their place, so that slot clears nobody."""
        return (1 - self.no_show * self.rebook) * self.headroom

    @property
    def attending(self) -> float:
        """The share who were seen, of those whom slots take off the list. The rest missed theirs for good."""
        return (1 - self.no_show) / (1 - self.no_show * self.rebook)

    @property
    def staying(self) -> float:
        """The share of the list that is still on it a day later."""
        return (1 - self.removal) ** (1 / DAYS_A_MONTH)

    def lead(self, m: int) -> LeadTime:
        return self.leads[m] if self.leads else NO_LEAD


@dataclass(frozen=True)
class ParameterUncertainty:
    """Standard deviations about what is expected of next year."""

    removal: float = 0
    out_of_turn: float = 0
    slots: float = 0  # as a share of them
    lead_days: tuple[float, ...] = ()  # by class
    referrals: float = 0  # as a share of them, beyond the forecast's own doubt

    def __bool__(self) -> bool:
        return any((self.removal, self.out_of_turn, self.slots, *self.lead_days, self.referrals))


@dataclass(frozen=True, eq=False)
class SampledParameters:
    """What is in doubt, as it turns out in each future."""

    removal: Floats
    out_of_turn: Floats
    delivered: Floats  # the share of the slots planned
    delay: Ints  # futures by classes: days added to the lead time
    follow_ups: Floats  # as a share of those expected
    coming_due: Floats  # futures by months, which repeat: likewise, on top of that

    @classmethod
    def certain(cls, parameters: QueueParameters, futures: int, classes: int) -> "SampledParameters":
        each = np.ones(futures)
        no_delay = np.zeros((futures, classes), dtype=np.int64)
        return cls(
            parameters.removal * each, parameters.out_of_turn * each, each, no_delay, each, np.ones((futures, 1))
        )

    @classmethod
    def sample(
        cls, rng: Generator, parameters: QueueParameters, uncertainty: ParameterUncertainty, futures: int, classes: int
    ) -> "SampledParameters":
        # Removals compound, so an even spread of the rate itself would lengthen the mean list.
        change = STEADY_MONTHS * rng.normal(0, uncertainty.removal, futures) / (1 - parameters.removal)
        staying = (1 - parameters.removal) * np.maximum(1 - change, 0) ** (1 / STEADY_MONTHS)
        out_of_turn = rng.normal(parameters.out_of_turn, uncertainty.out_of_turn, futures)
        surprise = rng.normal(0, uncertainty.slots, futures)
        return cls(
            removal=(1 - staying).clip(LEAST_REMOVAL, MOST_REMOVAL),
            out_of_turn=out_of_turn.clip(0, 1),
            delivered=(1 + surprise - surprise.mean()).clip(LEAST_DELIVERED, 2 - LEAST_DELIVERED),
            delay=rng.normal(0, uncertainty.lead_days or 0, (futures, classes)).round().astype(np.int64),
            follow_ups=np.ones(futures),
            coming_due=np.ones((futures, 1)),
        )

    def with_follow_ups(self, rng: Generator, uncertainty: float, a_year: float) -> "SampledParameters":
        """Chance moves a year's number, and also moves people from one month into the next."""
        futures, a_year = len(self.delivered), max(a_year, FEW_FOLLOW_UPS)
        level = rng.lognormal(0, np.hypot(uncertainty, a_year**-0.5), futures)
        moved = rng.normal(0, (2 * a_year / 12) ** -0.5, (futures, MONTHS_DRAWN))
        months = (1 + moved - np.roll(moved, 1, axis=1)).clip(0.01)
        return replace(self, follow_ups=level / level.mean(), coming_due=months / months.mean(axis=0))

    def select(self, chosen: slice | Ints) -> "SampledParameters":
        return SampledParameters(*(values[chosen] for values in vars(self).values()))
