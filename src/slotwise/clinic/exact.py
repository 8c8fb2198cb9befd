"""The best plan for known referrals, in whatever lumps the clinic's slots come."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.clinic.clinic import Clinic
from slotwise.common.arrays import Ints
from slotwise.core.problem import Problem, Roster
from slotwise.core.strategies import optimal
from slotwise.planning.limits import AnyLimits, Limits
from slotwise.planning.sampled import sampled_plan
from slotwise.simulation.futures import Futures
from slotwise.workdays.calendar import every_day

# Proving the last hundredth of a percent of a year's timetable can take hours.
INTEGER_SECONDS = 6


@dataclass(frozen=True)
class Solved:
    plan: Ints
    gap: float = 0


def known_problem(known: Futures, weights: tuple[float, ...], roster: Roster) -> Problem:
    """The paper's problem for the horizon of a single future."""
    horizon = known.horizon
    dates = every_day(horizon.start, horizon.end)
    arrivals = np.array([horizon.by_day(dates, counts[: len(dates)]) for counts in known.arrivals[0]])
    waited = -horizon.joins(horizon.start - np.arange(known.backlog.shape[1])[::-1])
    backlog = np.array([np.bincount(waited, counts) for counts in known.backlog])
    return Problem(arrivals.astype(np.int64), weights, roster, backlog.astype(np.int64))


def is_the_papers(limits: AnyLimits) -> bool:
    return isinstance(limits, Limits) and limits.kept is None and limits.step is None


def with_time_limit(clinic: Clinic, limits: AnyLimits) -> Clinic:
    if is_the_papers(limits) or "time_limit" in clinic.settings.model_fields_set:
        return clinic
    return replace(clinic, settings=clinic.settings.model_copy(update={"time_limit": INTEGER_SECONDS}))


def best_plan(clinic: Clinic, known: Futures, problem: Problem, limits: AnyLimits) -> Solved:
    options = clinic.settings.solving
    if is_the_papers(limits):
        return Solved(optimal(problem, options))
    from slotwise.core.integer_program import best_decisions  # Pyomo is slow to load

    last = known.horizon.onward[problem.joining.shape[1] - 1]
    days_after = max(0, int((last - known.horizon.end).astype(int)))
    through_the_runout = replace(known, arrivals=np.pad(known.arrivals, ((0, 0), (0, 0), (0, days_after))))
    start, decisions = sampled_plan(through_the_runout, limits, clinic.weights), limits.decisions
    if not isinstance(limits, Limits):
        found = best_decisions(problem, decisions, start, options)
        return Solved(found.chosen, found.gap)
    changes = np.zeros(len(decisions.lower), dtype=np.int64)
    changes[decisions.decision] = (start - limits.usual)[decisions.day]
    found = best_decisions(problem, decisions, changes, options)
    return Solved(decisions.slots(found.chosen)[0][: len(start)], found.gap)
