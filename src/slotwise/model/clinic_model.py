"""The clinic model: all that is needed to simulate a clinic over a horizon. It holds no patient's row."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.common.limits import MOST_REMOVAL
from slotwise.common.seeds import stream
from slotwise.model.demand import SampledReferrals
from slotwise.model.follow_ups import FollowUps
from slotwise.model.parameters import DAYS_A_MONTH, ParameterUncertainty, QueueParameters, SampledParameters
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.targets import Targets
from slotwise.model.timeline import NO_CHANGE, Conditions, DailySlots, Timeline, by_day
from slotwise.reading.values.priorities import Classes
from slotwise.workdays.calendar import YEAR
from slotwise.workdays.horizon import Horizon


@dataclass(frozen=True, eq=False)
class ClinicModel:
    """A clinic as its files show it, ready to be simulated under any scenario."""

    horizon: Horizon
    classes: Classes
    referrals: SampledReferrals
    backlog: Floats  # classes by referral dates, of which the last is the horizon's start
    parameters: QueueParameters
    uncertainty: ParameterUncertainty
    follow_ups: FollowUps | None
    weights: tuple[float, ...]  # the cost of a day's wait, by class
    targets: Targets  # that its results are measured against
    slots: DailySlots | None = None  # with no change; None while they are being sized
    conditions: Conditions = NO_CHANGE

    @property
    def timeline(self) -> Timeline:
        """The timeline with no change, to which a scenario applies its actions."""
        if self.slots is None:
            raise ValueError("this model has no slots to start a timeline from")
        return Timeline(self.slots, self.conditions)

    def under(self, timeline: Timeline) -> "ClinicModel":
        """The model with a timeline as its starting point, so that an optimiser can move slots within a scenario."""
        return replace(self, slots=timeline.slots, conditions=timeline.conditions)

    @property
    def expected(self) -> Floats:
        """The referrals expected on each calendar day of the horizon."""
        days = self.horizon.calendar_days
        forecast, factors = self.referrals.forecast, by_day(self.conditions.referrals, days)
        return forecast.expected[:days] * (factors if factors.ndim == 1 else forecast.mix @ factors)

    def _paths(self, arrivals: Array) -> SamplePaths:
        return SamplePaths(
            self.horizon,
            arrivals,
            self.backlog,
            self.parameters,
            follow_ups=self.follow_ups,
            conditions=self.conditions,
        )

    @cached_property
    def planning(self) -> SamplePaths:
        """The sample paths on which plans are chosen. Only their referrals vary."""
        return self._paths(self.referrals.for_planning)

    @cached_property
    def scoring(self) -> SamplePaths:
        """The sample paths on which plans are judged. No optimiser has seen them, and their parameters vary too."""
        paths, seed = self._paths(self.referrals.for_scoring), self.referrals.seed
        count, classes, years = len(paths), len(self.backlog), len(self.horizon.anniversaries) + 1
        sampled = SampledParameters.certain(self.parameters, count, classes)
        if self.uncertainty:
            sampled = SampledParameters.sample(seed, self.parameters, self.uncertainty, (count, classes, years))
        if self.follow_ups:
            rng = stream(seed, "follow-ups")
            sampled = sampled.with_follow_ups(rng, self.follow_ups.uncertainty, self.follow_ups.a_year)
        if self.uncertainty.referrals:
            year = self.horizon.year_of(self.referrals.forecast.dates)
            paths = replace(paths, arrivals=paths.arrivals * sampled.referred[:, None, year].astype(np.float32))
        if self.uncertainty.monthly_slots or self.uncertainty.co_movement:
            net = self._net_additions(paths.arrivals, sampled.removal)
            sampled = sampled.with_activity(stream(seed, "activity"), self.uncertainty, net)
        return replace(paths, sampled=sampled)

    def _net_additions(self, arrivals: Array, removal: Floats) -> Floats:
        """Referrals less removals from a list of today's size, as paths by months."""
        dates = self.referrals.forecast.dates
        _, firsts, days = np.unique(dates.astype("M8[M]"), return_index=True, return_counts=True)
        joined = np.add.reduceat(arrivals.sum(axis=1), firsts, axis=1) * (1 - self.parameters.early_removal)
        year = np.minimum(self.horizon.year_of(dates[firsts]), removal.shape[1] - 1)
        return joined - removal[:, year] * self.backlog.sum() * days / DAYS_A_MONTH

    @property
    def overall_removal(self) -> float:
        """All who leave unseen in a month, early or not, as a share of today's list."""
        early = self.parameters.early_removal * self.referrals.forecast.expected[:YEAR].sum() / 12
        return min(self.parameters.removal + early / max(self.backlog.sum(), 1), MOST_REMOVAL)

    def without_samples(self) -> "ClinicModel":
        """A small copy to keep, or to send to another process. It draws the same paths again when it needs them."""
        return replace(self, referrals=replace(self.referrals))
