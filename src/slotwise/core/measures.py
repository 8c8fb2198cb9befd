"""How good a schedule is."""

from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Ints
from slotwise.core.booking import Schedule


@dataclass(frozen=True)
class Measures:
    """The paper's measures of a schedule: weighted access days (Z), utilization and the days needed after the
    horizon.
    """

    weighted_access_days: float
    utilization: float
    extra_days: int
    patients: int
    seen_in_horizon: int
    slots: int
    slots_added: int
    slots_removed: int


def measure(schedule: Schedule) -> Measures:
    """Work out the paper's measures for a schedule."""
    problem, days = schedule.problem, schedule.problem.roster.days
    already_waited = problem.backlog @ np.arange(problem.backlog.shape[1])
    totals = (schedule.waiting.sum(axis=1) + already_waited).tolist()
    z = sum(w * total for w, total in zip(problem.weights, totals, strict=True))
    seen = schedule.seen.sum(axis=0)
    slots, in_horizon = int(schedule.plan.sum()), int(seen[:days].sum())
    change = schedule.plan - problem.roster.regular
    return Measures(
        weighted_access_days=int(z) if z == int(z) else z,
        utilization=in_horizon / slots if slots else 0.0,
        extra_days=max(0, int(np.flatnonzero(seen).max(initial=-1)) + 1 - days),
        patients=problem.patients,
        seen_in_horizon=in_horizon,
        slots=slots,
        slots_added=int(change[change > 0].sum()),
        slots_removed=int(-change[change < 0].sum()),
    )


def access_statistics(waits: Ints) -> dict[str, float]:
    """Summarise waits by their total, mean, range and nearest-rank percentiles. With no patients, all but the counts
    are NaN.
    """
    ordered, count = np.sort(waits), len(waits)
    total = int(ordered.sum())
    found: dict[str, float] = {"patients": count, "total": total, "mean": total / count if count else np.nan}
    for name, percent in (("min", 0), ("p25", 25), ("p50", 50), ("p90", 90), ("max", 100)):
        rank = max(1, -(-percent * count // 100))
        found[name] = float(ordered[rank - 1]) if count else np.nan
    return found
