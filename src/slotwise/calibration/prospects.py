"""A clinic's futures: sampled referrals, joining a list that is run by its habits."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slotwise.calibration.clinic import Clinic
from slotwise.calibration.follow_ups import FollowUpSettings
from slotwise.calibration.forecaster import DemandForecast
from slotwise.common.arrays import Floats
from slotwise.common.seeds import stream
from slotwise.forecast.history import History
from slotwise.model.follow_ups import FollowUps, PendingFollowUps
from slotwise.model.parameters import ParameterUncertainty, QueueParameters, SampledParameters
from slotwise.model.sample_paths import SamplePaths
from slotwise.workdays.calendar import YEAR
from slotwise.workdays.horizon import Horizon


@dataclass(frozen=True)
class Prospects:
    referrals: DemandForecast
    backlog: Floats  # as in `SamplePaths`
    parameters: QueueParameters
    uncertainty: ParameterUncertainty
    follow_ups: FollowUps | None = None

    @property
    def horizon(self) -> Horizon:
        return self.referrals.horizon

    @cached_property
    def planning(self) -> SamplePaths:
        return SamplePaths(
            self.horizon, self.referrals.for_planning, self.backlog, self.parameters, follow_ups=self.follow_ups
        )

    @cached_property
    def scoring(self) -> SamplePaths:
        """No plan has seen these, and each has habits and slots of its own where those are in doubt."""
        paths = SamplePaths(self.horizon, self.referrals.for_scoring, self.backlog, self.parameters)
        return in_doubt(paths, self.uncertainty, self.follow_ups, self.referrals.demand.seed)


def _with_parameters_drawn(paths: SamplePaths, uncertainty: ParameterUncertainty, seed: int) -> SamplePaths:
    if not uncertainty:
        return paths
    rng = stream(seed, "habits")
    paths = replace(
        paths, sampled=SampledParameters.sample(rng, paths.parameters, uncertainty, len(paths), len(paths.backlog))
    )
    if not uncertainty.referrals:
        return paths
    surprise = rng.normal(0, uncertainty.referrals, (len(paths), 1, 1)).astype(np.float32)
    return replace(paths, arrivals=paths.arrivals * (1 + surprise - surprise.mean()))


def in_doubt(
    paths: SamplePaths, uncertainty: ParameterUncertainty, follow_ups: FollowUps | None, seed: int
) -> SamplePaths:
    """Each with habits, slots and follow-ups of its own."""
    paths = _with_parameters_drawn(paths, uncertainty, seed)
    if follow_ups is None:
        return paths
    sampled = paths.sampled or SampledParameters.certain(paths.parameters, len(paths), len(paths.backlog))
    sampled = sampled.with_follow_ups(stream(seed, "follow-ups"), follow_ups.uncertainty, follow_ups.a_year)
    return replace(paths, sampled=sampled, follow_ups=follow_ups)


def _past_first_visits(clinic: Clinic, terms: FollowUpSettings, history: History, slots_a_year: float) -> float:
    """In a year: an export's; or else last year's referrals less removals, as far as the slots allow."""
    if terms.first_visits is not None:
        return terms.first_visits
    parameters, known = clinic.parameters, history.totals[np.isfinite(history.totals)]
    removed = np.nansum(clinic.backlog.counts) * (1 - parameters.staying) * YEAR
    wanted = max(known[-YEAR:].mean() * YEAR - removed, 0) * parameters.attending
    slots_each = 1 / (1 - parameters.no_show) + terms.are_shared * terms.length * terms.slots_for_each_first
    return float(min(wanted, slots_a_year / slots_each))


def follow_ups_of(clinic: Clinic, history: History, year: Horizon, regular: float = np.inf) -> FollowUps | None:
    """As they stand where the history ends. `year` is what their slots, and the clinic's `regular` ones, are for."""
    if (terms := clinic.follow_ups) is None:
        return None
    if terms.slots is not None:
        slots_a_day = terms.slots / year.days
    else:
        slots_a_day = np.inf if terms.are_shared or terms.last_year is None else terms.last_year / year.days_a_year
    first_visits = _past_first_visits(clinic, terms, history, regular * year.days_a_year / year.days)
    if terms.fitted:
        pending = terms.fitted.pending.with_stages(len(terms.returns))
    else:
        pending = PendingFollowUps.steady(terms.returns, first_visits / YEAR, terms.parameters.attending)
    found = FollowUps(
        terms.returns, pending, slots_a_day, terms.are_shared, terms.length, terms.parameters, terms.uncertainty
    )
    a_year = terms.fitted.seen if terms.fitted else found.steadily_due(first_visits, YEAR)
    return replace(found, a_year=a_year)
