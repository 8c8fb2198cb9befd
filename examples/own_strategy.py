"""A strategy for the study to compare with its own. own_strategy.yaml runs it."""

import numpy as np

from slotwise import Problem, SolverOptions


def front_loaded(problem: Problem, options: SolverOptions) -> np.ndarray:
    """Offer each period's slots as early as the daily limits allow, whatever the demand."""
    roster = problem.roster
    plan = roster.lower.copy()
    for days in roster.periods:
        spare = roster.budget(days) - plan[days].sum()
        for day in range(days.start, days.stop):
            added = min(spare, roster.upper[day] - plan[day])
            plan[day] += added
            spare -= added
    return plan
