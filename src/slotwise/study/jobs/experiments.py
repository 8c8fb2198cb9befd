"""The jobs that solve many draws of an instance in one process: replications and sweeps."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

from slotwise.core.booking import book
from slotwise.core.measures import access_statistics, measure
from slotwise.core.options import SolverOptions
from slotwise.core.strategies import STRATEGIES
from slotwise.storage.parquet import write_records
from slotwise.study.synthetic.scenario import Scenario

Record = dict[str, Any]


def _measured(scenario: Scenario, run: Record, replications: Iterable[int]) -> Iterator[Record]:
    """Every strategy meets the same draw, so their differences are paired. Replication 1 is the study's own."""
    options = SolverOptions(**run["solver"])
    for replication in replications:
        problem = scenario.draw(tuple(run["weights"]), run["extra"], replication)
        for strategy in run["strategies"]:
            schedule = book(problem, STRATEGIES[strategy](problem, options))
            waits = {
                f"mean_wait_{name}": access_statistics(schedule.access_days(m))["mean"]
                for m, name in enumerate(scenario.classes)
            }
            label = {"instance": scenario.name, "replication": replication, "strategy": strategy}
            yield {**label, **asdict(measure(schedule)), "working_days": problem.roster.days, **waits}


def write_batch(scenario: Scenario, run: Record, first: int, last: int, path: str) -> None:
    write_records(path, list(_measured(scenario, run, range(first, last + 1))))
    print(f"{scenario.name}: replications {first} to {last}")


def write_sweep(scenario: Scenario, run: Record, points: list[Record], replications: int, path: str) -> None:
    """The random streams ignore the swept settings, so the points differ by those alone."""
    rows = []
    for point in points:
        label = point | {
            "period": point["period"] or "horizon",
            "extra": "fixed" if point["extra"] is None else str(point["extra"]),
            "weights": "/".join(f"{weight:g}" for weight in point["weights"]),
        }
        rows += [label | row for row in _measured(scenario.at(point), run | point, range(1, replications + 1))]
    write_records(path, rows)
    print(f"{scenario.name}: {len(points)} points, {replications} replications each")
