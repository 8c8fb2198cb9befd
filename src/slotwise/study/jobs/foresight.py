"""Run an instance's year as a clinic would have to: without knowing its referrals."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass

import numpy as np

from slotwise.common.arrays import Ints
from slotwise.core.booking import book
from slotwise.core.problem import Problem
from slotwise.storage.parquet import write_records
from slotwise.study.jobs.experiments import Experiment, Row
from slotwise.study.jobs.unforeseen import SimulatedYear
from slotwise.study.params import Foresight


@dataclass(frozen=True)
class YearTotals:
    """The paper's measures of one simulated year."""

    weighted_access_days: float
    seen_in_horizon: int
    utilization: float
    extra_days: int
    working_days: int


def _measured(year: SimulatedYear, plan: Ints, appointments: list[Ints]) -> Row:
    """Measure a year from each class's calendar days of appointment. Waits are in working days, as in the paper's Z."""
    problem, terms, row = year.problem, year.terms, {}
    days, weighted, seen, last = problem.roster.days, 0.0, 0, 0
    for priority, (name, given) in enumerate(zip(year.scenario.classes, appointments, strict=True)):
        referred = year.referral_days[priority]
        working_day = np.searchsorted(terms.open_days, given)
        waits = working_day - np.searchsorted(terms.open_days, referred)
        weighted += problem.weights[priority] * float(waits.sum())
        seen, last = seen + int((working_day < days).sum()), max(last, int(working_day.max(initial=0)))
        within = given <= terms.due(priority, terms.first + referred)
        row[f"within_target_{name}"] = float(within.mean()) if len(given) else np.nan
        ahead = np.maximum.accumulate(given) - given > 0
        row[f"out_of_turn_{name}"] = float(ahead.mean()) if len(given) else np.nan
        row[f"mean_wait_{name}"] = float(waits.mean()) if len(given) else np.nan
    return asdict(YearTotals(weighted, seen, seen / max(1, int(plan.sum())), max(0, last + 1 - days), days)) | row


def _from_the_list(year: SimulatedYear, problem: Problem, plan: Ints) -> Row:
    """Measure a year booked by the paper's rule, which gives no date before the day itself."""
    schedule = book(problem, plan)
    given = [year.terms.open_days[schedule.appointment_days(m)] for m in range(len(problem.weights))]
    return _measured(year, plan, given)


def _rows(experiment: Experiment, foresight: Foresight, replication: int) -> Iterator[Row]:
    scenario, objective = experiment.scenario, experiment.objective
    problem = scenario.draw(objective.weights, objective.extra, replication)
    year = SimulatedYear(scenario, problem, foresight, replication)
    optimal = experiment.planners()["optimal"](problem, f"{scenario.name}, replication {replication}")
    regular, plan = problem.roster.regular, year.plan()
    listed = {"regular": regular, "optimal": optimal, "plan": plan, "reviewed": year.reviewed(plan)}
    found = {name: _from_the_list(year, problem, slots) for name, slots in listed.items()}
    for suffix, slots in (("", plan), ("_on_regular", regular)):
        found[f"firm{suffix}"] = _measured(year, slots, year.firm_dates(slots, with_holds=False))
        found[f"firm_holds{suffix}"] = _measured(year, slots, year.firm_dates(slots, with_holds=True))
    for strategy, row in found.items():
        yield {"instance": scenario.name, "replication": replication, "strategy": strategy, **row}


def write_foresight(experiment: Experiment, foresight: Foresight, first: int, last: int, path: str) -> None:
    """Run replications `first` to `last` of an instance without foresight."""
    rows = [row for replication in range(first, last + 1) for row in _rows(experiment, foresight, replication)]
    write_records(path, rows)
    print(f"{experiment.scenario.name}: replications {first} to {last}, without foresight")
