"""The best plan for known referrals, in whatever lumps the clinic's slots come."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.commands.shared.exact import is_the_papers
from slotwise.common.arrays import Ints
from slotwise.core.options import SolverOptions
from slotwise.core.problem import Problem
from slotwise.core.strategies import optimal
from slotwise.model.sample_paths import SamplePaths
from slotwise.optimisation.least_wait import least_wait_plan
from slotwise.optimisation.limits import AnyLimits, Limits
from slotwise.settings.settings import Settings

# Proving the last hundredth of a percent of a year's timetable can take hours.
INTEGER_SECONDS = 6


@dataclass(frozen=True)
class BestPlan:
    """The best plan found, and the most by which a better one could cut its weighted wait, as a share."""

    plan: Ints
    gap: float = 0


def solver_options(settings: Settings, limits: AnyLimits) -> SolverOptions:
    """The solver's options, with a short time limit for an integer program unless one was given."""
    if is_the_papers(limits) or "time_limit" in settings.model_fields_set:
        return settings.solving
    return replace(settings.solving, time_limit=INTEGER_SECONDS)


def best_plan(known: SamplePaths, problem: Problem, limits: AnyLimits, options: SolverOptions) -> BestPlan:
    """Solve for the plan with the least weighted wait: by linear program, or by integer program for sessions
    or steps.
    """
    if is_the_papers(limits):
        return BestPlan(optimal(problem, options))
    from slotwise.core.integer_program import best_decisions  # Pyomo is slow to load

    last = known.horizon.onward[problem.joining.shape[1] - 1]
    days_after = max(0, int((last - known.horizon.end).astype(int)))
    through_the_runout = replace(known, arrivals=np.pad(known.arrivals, ((0, 0), (0, 0), (0, days_after))))
    start, decisions = least_wait_plan(through_the_runout, limits, problem.weights), limits.decisions
    if not isinstance(limits, Limits):
        found = best_decisions(problem, decisions, start, options)
        return BestPlan(found.chosen, found.gap)
    changes = np.zeros(len(decisions.lower), dtype=np.int64)
    changes[decisions.decision] = (start - limits.baseline)[decisions.day]
    found = best_decisions(problem, decisions, changes, options)
    return BestPlan(decisions.slots(found.chosen)[0][: len(start)], found.gap)
