"""Plan and book one instance under one strategy."""

import os
import time

import numpy as np

from slotwise.core.booking import book
from slotwise.core.options import SolverOptions
from slotwise.storage.parquet import write_columns, write_records
from slotwise.study.jobs.strategies import planner
from slotwise.study.params import StrategyChoice
from slotwise.study.synthetic.instances import Instance


def _cpu_seconds() -> float:
    times = os.times()  # GLPK runs as a child process
    return time.process_time() + times.children_user + times.children_system


def _load_solver(options: SolverOptions) -> tuple[str, str]:
    """Load Pyomo and the solver ahead of the stopwatch, and return the solver's name and version."""
    from slotwise.core.options import solver_name
    from slotwise.core.solvers import solver_version

    name = solver_name(options.name)
    return name, solver_version(name)


def write_solution(instance: Instance, strategy: StrategyChoice, plan: str, appointments: str, timing: str) -> None:
    """Plan and book one instance under one strategy, and write the plan, the appointments and
    the time.
    """
    problem, make_plan = instance.problem, planner(strategy)
    used, version = _load_solver(strategy.solver) if strategy.solver and not strategy.own else ("", "")
    started = _cpu_seconds()
    schedule = book(problem, make_plan(problem, instance.name))
    classes = range(len(instance.classes))
    arrival = np.concatenate([schedule.arrival_days(m) for m in classes])
    appointment = np.concatenate([schedule.appointment_days(m) for m in classes])
    seconds = _cpu_seconds() - started

    day = np.arange(len(schedule.capacity))
    write_columns(
        plan,
        {
            "day": day + 1,
            "date": instance.dates[day],
            "capacity": schedule.capacity,
            "seen": schedule.seen.sum(axis=0),
            "waiting": schedule.waiting.sum(axis=0),
            "in_horizon": day < problem.roster.days,
        },
    )
    write_columns(
        appointments,
        {
            "patient": np.arange(len(arrival)) + 1,
            "priority": np.repeat(instance.classes, schedule.seen.sum(axis=1)),
            "arrival_day": arrival + 1,
            "arrival_date": instance.dates[arrival],
            "appointment_day": appointment + 1,
            "appointment_date": instance.dates[appointment],
            "access_days": appointment - arrival,
        },
    )
    label = {"instance": instance.name, "strategy": strategy.name}
    write_records(timing, [{**label, "solver": used, "solver_version": version, "cpu_seconds": seconds}])
    print(f"{instance.name} {strategy.name}: {len(arrival)} patients booked in {seconds:.3f} CPU seconds {used}")
