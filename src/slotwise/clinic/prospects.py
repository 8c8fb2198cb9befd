"""A clinic's futures: sampled referrals, joining a list that is run by its habits."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.follow_ups import FollowUpTerms
from slotwise.clinic.forecaster import DemandForecast
from slotwise.common.arrays import Floats
from slotwise.common.seeds import stream
from slotwise.forecast.history import History
from slotwise.matching.offered import YEAR
from slotwise.simulation.futures import Futures
from slotwise.simulation.habits import Doubt, Draws, Habits
from slotwise.simulation.returns import FollowUps, Pending
from slotwise.workdays.horizon import Horizon


@dataclass(frozen=True)
class Prospects:
    referrals: DemandForecast
    backlog: Floats  # as in `Futures`
    habits: Habits
    doubt: Doubt
    follow_ups: FollowUps | None = None

    @property
    def horizon(self) -> Horizon:
        return self.referrals.horizon

    @cached_property
    def planning(self) -> Futures:
        return Futures(self.horizon, self.referrals.for_planning, self.backlog, self.habits, follow_ups=self.follow_ups)

    @cached_property
    def scoring(self) -> Futures:
        """No plan has seen these, and each has habits and slots of its own where those are in doubt."""
        futures = Futures(self.horizon, self.referrals.for_scoring, self.backlog, self.habits)
        return in_doubt(futures, self.doubt, self.follow_ups, self.referrals.demand.seed)


def _with_habits_drawn(futures: Futures, doubt: Doubt, seed: int) -> Futures:
    if not doubt:
        return futures
    rng = stream(seed, "habits")
    futures = replace(futures, draws=Draws.sample(rng, futures.habits, doubt, len(futures), len(futures.backlog)))
    if not doubt.referrals:
        return futures
    surprise = rng.normal(0, doubt.referrals, (len(futures), 1, 1)).astype(np.float32)
    return replace(futures, arrivals=futures.arrivals * (1 + surprise - surprise.mean()))


def in_doubt(futures: Futures, doubt: Doubt, follow_ups: FollowUps | None, seed: int) -> Futures:
    """Each with habits, slots and follow-ups of its own."""
    futures = _with_habits_drawn(futures, doubt, seed)
    if follow_ups is None:
        return futures
    draws = futures.draws or Draws.certain(futures.habits, len(futures), len(futures.backlog))
    draws = draws.with_follow_ups(stream(seed, "follow-ups"), follow_ups.doubt, follow_ups.a_year)
    return replace(futures, draws=draws, follow_ups=follow_ups)


def _past_first_visits(clinic: Clinic, terms: FollowUpTerms, history: History, slots_a_year: float) -> float:
    """In a year: an export's; or else last year's referrals less removals, as far as the slots allow."""
    if terms.first_visits is not None:
        return terms.first_visits
    habits, known = clinic.habits, history.totals[np.isfinite(history.totals)]
    removed = np.nansum(clinic.backlog.counts) * (1 - habits.staying) * YEAR
    wanted = max(known[-YEAR:].mean() * YEAR - removed, 0) * habits.attending
    slots_each = 1 / (1 - habits.no_show) + terms.are_shared * terms.length * terms.slots_for_each_first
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
        pending = Pending.steady(terms.returns, first_visits / YEAR, terms.habits.attending)
    found = FollowUps(terms.returns, pending, slots_a_day, terms.are_shared, terms.length, terms.habits, terms.doubt)
    a_year = terms.fitted.seen if terms.fitted else found.steadily_due(first_visits, YEAR)
    return replace(found, a_year=a_year)
