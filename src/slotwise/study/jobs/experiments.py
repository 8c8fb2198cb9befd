"""The jobs that solve many draws of an instance in one process: replications and sweeps."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from typing import NamedTuple

from slotwise.core.booking import book
from slotwise.core.measures import access_statistics, measure
from slotwise.storage.parquet import write_records
from slotwise.study.jobs.strategies import Planner, planner
from slotwise.study.params import Objective, StrategyChoice, SweepPoint
from slotwise.study.synthetic.scenario import InstanceRecipe

Row = dict[str, str | float]  # of the job's Parquet file


class Experiment(NamedTuple):
    """An instance's recipe, with the objective and the strategies to run on its draws."""

    scenario: InstanceRecipe
    objective: Objective
    strategies: tuple[StrategyChoice, ...]

    def at(self, point: SweepPoint) -> "Experiment":
        """The experiment with the values of one point of a sweep."""
        values = {setting.name: value for setting, value in point.items()}
        of_objective = {name: values.pop(name) for name in Objective._fields if name in values}
        return Experiment(replace(self.scenario, **values), self.objective._replace(**of_objective), self.strategies)

    def planners(self) -> dict[str, Planner]:
        """The function that plans for each strategy, by name."""
        return {strategy.name: planner(strategy) for strategy in self.strategies}


def _measured(experiment: Experiment, planners: Mapping[str, Planner], replications: range, at: str) -> Iterator[Row]:
    """Draw each replication, and yield each strategy's measures on it.

    Every strategy meets the same draw, so their differences are paired. Replication 1 is the study's own.
    """
    scenario, objective = experiment.scenario, experiment.objective
    for replication in replications:
        problem = scenario.draw(objective.weights, objective.extra, replication)
        for strategy, plan in planners.items():
            schedule = book(problem, plan(problem, f"{at}, replication {replication}"))
            waits = {
                f"mean_wait_{name}": access_statistics(schedule.access_days(m))["mean"]
                for m, name in enumerate(scenario.classes)
            }
            label: Row = {"instance": scenario.name, "replication": replication, "strategy": strategy}
            yield {**label, **asdict(measure(schedule)), "working_days": problem.roster.days, **waits}


def write_batch(experiment: Experiment, first: int, last: int, path: str) -> None:
    """Solve replications `first` to `last` of an instance, and write their measures."""
    name = experiment.scenario.name
    write_records(path, list(_measured(experiment, experiment.planners(), range(first, last + 1), name)))
    print(f"{name}: replications {first} to {last}")


def write_sweep(experiment: Experiment, points: list[SweepPoint], replications: int, path: str) -> None:
    """Solve an instance at every point of a sweep.

    The random streams ignore the swept settings, so the points differ by those alone.
    """
    name, planners, rows = experiment.scenario.name, experiment.planners(), []
    for point in points:
        label = {setting.name: setting.cell(value) for setting, value in point.items()}
        at = f"{name} at " + ", ".join(f"{setting} {cell}" for setting, cell in label.items())
        rows += [label | row for row in _measured(experiment.at(point), planners, range(1, replications + 1), at)]
    write_records(path, rows)
    print(f"{name}: {len(points)} points, {replications} replications each")
