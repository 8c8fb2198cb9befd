"""A clinic's known referrals as the paper's problem."""

import numpy as np

from slotwise.core.problem import Problem, Roster
from slotwise.model.sample_paths import SamplePaths
from slotwise.optimisation.limits import AnyLimits, Limits
from slotwise.workdays.calendar import every_day


def known_problem(known: SamplePaths, weights: tuple[float, ...], roster: Roster) -> Problem:
    """The paper's problem for the horizon of a single sample path."""
    horizon = known.horizon
    dates = every_day(horizon.start, horizon.end)
    arrivals = np.array([horizon.by_day(dates, counts[: len(dates)]) for counts in known.arrivals[0]])
    waited = -horizon.joins(horizon.start - np.arange(known.backlog.shape[1])[::-1])
    backlog = np.array([np.bincount(waited, counts) for counts in known.backlog])
    return Problem(arrivals.astype(np.int64), weights, roster, backlog.astype(np.int64))


def is_the_papers(limits: AnyLimits) -> bool:
    """Whether the limits are those of the paper's problem: single slots, with no steps and none kept for a class."""
    return isinstance(limits, Limits) and limits.kept is None and limits.step is None
