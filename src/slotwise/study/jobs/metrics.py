"""Measure one instance under every strategy."""

from dataclasses import asdict

from slotwise.core.booking import book
from slotwise.core.measures import access_statistics, measure
from slotwise.storage.parquet import read_columns, write_records
from slotwise.study.synthetic.instances import Instance


def write_metrics(instance: Instance, plans: dict[str, str], metrics: str, access_times: str) -> None:
    """Book an instance into each strategy's plan, and write its measures and access times."""
    days, overall, by_class = instance.problem.roster.days, [], []
    for strategy, path in plans.items():
        schedule = book(instance.problem, read_columns(path)["capacity"][:days])
        label = {"instance": instance.name, "strategy": strategy}
        overall.append({**label, **asdict(measure(schedule)), "working_days": days})
        for m, priority in enumerate(instance.classes):
            by_class.append({**label, "priority": priority, **access_statistics(schedule.access_days(m))})
        print(overall[-1])
    write_records(metrics, overall)
    write_records(access_times, by_class)
