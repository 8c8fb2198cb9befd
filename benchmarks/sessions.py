"""Plans of whole sessions: leave by person, the gain over even leave, and the gap to the sampled integer program.

The study's clinics, as in planning.py, with their slots in weekly sessions that each run 42 times.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pyomo.core as pyo
from common import WEIGHTS, scenario, show, timed
from planning import problems, setting

import slotwise
from slotwise.calibration.capacity.limits import Capacity, capacity_of
from slotwise.calibration.inputs.inputs import read_inputs
from slotwise.cli.starter import example_export
from slotwise.core.formulations import linear
from slotwise.core.problem import lindley, weight_steps
from slotwise.core.solvers import search
from slotwise.model.sample_paths import SamplePaths
from slotwise.optimisation.least_wait import least_wait_plan
from slotwise.simulation.scoring import score

RUNS, PAIRS = 42, 5
TEAMS = (6, 2), (12, 4), (30, 3)
SESSIONS = {"PSY": 8, "MED": 30}


def timetable(slots: int, count: int) -> pd.DataFrame:
    """Of three sizes, on each weekday in turn."""
    sizes = np.rint(slots / RUNS / count * np.resize([0.8, 1, 1.2], count)).astype(int)
    days = np.resize(["Mon", "Tue", "Wed", "Thu", "Fri"], count)
    return pd.DataFrame({"session": [f"S{i}" for i in range(count)], "weekday": days, "slots": sizes, "runs": RUNS})


def in_sessions(name: str, count: int, purpose: str, weeks: int = 52) -> tuple[SamplePaths, Capacity]:
    futures, recipe = setting(name, count, purpose)[0], scenario(name)
    rows = timetable(recipe.capacity, SESSIONS[name[:3]]).assign(runs=RUNS * weeks // 52)
    options = {"timetable": rows, "closed": list(recipe.closed)}
    inputs = read_inputs("solve", pd.DataFrame({"date": [recipe.start]}), None, options | {"priorities": "all,b,c"})
    end, days = futures.horizon.end, 7 * weeks
    horizon = inputs.calendar.between(end - np.timedelta64(days - 1, "D"), end)
    arrivals = futures.arrivals[:, :, futures.horizon.calendar_days - days :]
    return replace(futures, horizon=horizon, arrivals=arrivals), capacity_of(inputs.slots, horizon)


def mean_z(futures: SamplePaths, capacity: Capacity, plan: np.ndarray) -> float:
    return score(futures, capacity.limits.slots(plan), WEIGHTS).weighted_access_days.mean()


def integer_program(futures: SamplePaths, capacity: Capacity, seconds: float) -> tuple[float, bool]:
    """The least mean Z that HiGHS finds, and whether that is proven to be the optimum."""
    parts, model, wait = capacity.limits.decisions, pyo.ConcreteModel(), []
    model.runs = pyo.Var(range(len(parts.lower)), domain=pyo.Binary)
    model.waiting, model.rows = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals), pyo.ConstraintList()
    for rule in parts.rules:
        terms = [(int(size), model.runs[int(i)]) for size, i in zip(rule.sizes, rule.decisions, strict=True)]
        model.rows.add((int(rule.least), linear(terms), int(rule.most)))
    for future, problem in enumerate(problems(futures, capacity.roster)):
        joint = np.cumsum(problem.joining, axis=0)
        possible = lindley(joint - problem.with_runout(problem.roster.lower)) > 0
        for m, day in np.argwhere(possible).tolist():
            terms = [(int(parts.size[i]), model.runs[int(i)]) for i in np.flatnonzero(parts.day == day)]
            terms += [(-1, model.waiting[future, m, day - 1])] if day and possible[m, day - 1] else []
            model.rows.add(
                (int(joint[m, day] - parts.fixed[day]), linear([(1, model.waiting[future, m, day]), *terms]), None)
            )
            wait.append((int(weight_steps(np.array(WEIGHTS))[m]), model.waiting[future, m, day]))
    model.objective = pyo.Objective(expr=linear(wait))
    outcome = search(model, "highs", seconds)
    return (pyo.value(model.objective) if outcome.found else np.nan) / len(futures), outcome.proven


def gap(name: str, weeks: int, futures: int, seconds: float = 20) -> dict[str, object]:
    sampled, capacity = in_sessions(name, futures, "planning", weeks)
    ours, plan = timed(lambda: least_wait_plan(sampled, capacity.limits, WEIGHTS))
    least, proven = integer_program(sampled, capacity, seconds)
    above = 100 * (mean_z(sampled, capacity, plan) / least - 1)
    return {
        "instance": name,
        "weeks": weeks,
        "futures": futures,
        "% above HiGHS": above,
        "solved": str(proven),
        "ours, s": ours,
    }


def gain(name: str) -> dict[str, object]:
    (planning, capacity), (fresh, _) = in_sessions(name, 500, "planning"), in_sessions(name, 500, "scoring")
    plans = capacity.limits.baseline, least_wait_plan(planning, capacity.limits, WEIGHTS)
    before, after = (score(fresh, capacity.limits.slots(plan), WEIGHTS) for plan in plans)
    return {
        "instance": name,
        "Z saved, %": 100 * (1 - after.weighted_access_days.mean() / before.weighted_access_days.mean()),
        "mean wait, even leave": before.mean_wait_days.mean(),
        "mean wait, plan": after.mean_wait_days.mean(),
        "sessions moved": int((plans[1] > plans[0]).sum()),
    }


def by_person(count: int, each: int) -> dict[str, object]:
    """`plan` on the example export, with so many sessions, and `each` of them to a person."""
    export, rows = example_export(), timetable(3400, count)
    named = rows.assign(person=[f"P{row // each}" for row in range(count)])
    runs = [partial(slotwise.plan, export, timetable=one, holidays="GB-ENG") for one in (named, rows)]
    times = np.array([[timed(run)[0] for run in runs] for _ in range(1 + PAIRS)])[1:]  # the first pair loads libraries
    days = [run().summary.attended_mean_days for run in runs]
    return {
        "sessions": count,
        "people": count // each,
        "time ratio": np.median(times[:, 0] / times[:, 1]),
        "mean wait, regular": days[0]["regular"],
        "by person": days[0]["plan"],
        "by session": days[1]["plan"],
    }


if __name__ == "__main__":
    show("Leave by person, against leave by session", [by_person(*team) for team in TEAMS])
    names = ("PSY_H_H", "PSY_M_H", "MED_H_H", "MED_M_H")
    show("Against evenly spread leave, on 500 fresh futures", [gain(name) for name in names])
    sizes = (6, 20), (20, 10), (52, 1)
    show("Against the sampled integer program", [gap(name, *size) for name in names for size in sizes])
