"""An instance, and the two Parquet files that hold it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from slotwise.common.arrays import Array
from slotwise.core.problem import Problem, Roster
from slotwise.storage.parquet import read_columns, write_columns
from slotwise.study.params import Objective


@dataclass(frozen=True)
class Instance:
    """One synthetic problem, with its name, its classes and its dates."""

    name: str
    classes: tuple[str, ...]
    dates: Array  # horizon and run-out
    problem: Problem


def write_instance(instance: Instance, demand: str, capacity: str) -> None:
    """Write an instance as its two Parquet files, of demand and of capacity."""
    problem, roster = instance.problem, instance.problem.roster
    backlog = np.zeros_like(problem.arrivals)
    backlog[:, 0] = problem.backlog.sum(axis=1)
    day = np.repeat(np.arange(roster.days), len(instance.classes))
    write_columns(
        demand,
        {
            "day": day + 1,
            "date": instance.dates[day],
            "priority": np.tile(instance.classes, roster.days),
            "count": problem.arrivals.T.ravel(),
            "backlog": backlog.T.ravel(),
        },
    )
    day = np.arange(len(instance.dates))
    write_columns(
        capacity,
        {
            "day": day + 1,
            "date": instance.dates,
            **{name: np.append(getattr(roster, name), roster.runout) for name in ("regular", "lower", "upper")},
            "period": np.append(roster.period + 1, np.zeros_like(roster.runout)),
            "in_horizon": day < roster.days,
        },
    )


def read_instance(demand: str | Path, capacity: str | Path, objective: Objective) -> Instance:
    """Read an instance from its two Parquet files, with the classes and weights of `objective`."""
    arrivals, slots = read_columns(demand), read_columns(capacity)
    horizon = slots["in_horizon"]
    roster = Roster(
        slots["regular"][horizon],
        slots["lower"][horizon],
        slots["upper"][horizon],
        slots["regular"][~horizon],
        slots["period"][horizon],
        objective.extra,
    )
    counts, backlog = (
        np.array([arrivals[column][arrivals["priority"] == name] for name in objective.classes])
        for column in ("count", "backlog")
    )
    problem = Problem(counts, objective.weights, roster, backlog[:, :1])
    return Instance(Path(demand).parent.name, objective.classes, slots["date"], problem)
