"""How good is `plan`? Against regular, the mean-demand plan, hindsight, and the sampled linear program.

PSY's figures with Poisson days, and log-normal noise of 6% on the year and 5% on each month. So that the exact
models can be compared, the year is closed as in the paper: nobody is referred after it.
"""

from dataclasses import replace

import numpy as np
import pyomo.core as pyo
from common import WEIGHTS, scenario, show, timed

from slotwise.commands.shared.exact import known_problem
from slotwise.common.rounding import apportion
from slotwise.common.seeds import stream
from slotwise.core.booking import book
from slotwise.core.formulations import aggregate_model, linear
from slotwise.core.measures import measure
from slotwise.core.options import SolverOptions
from slotwise.core.problem import Problem, Roster
from slotwise.core.solvers import minimise
from slotwise.core.strategies import optimal
from slotwise.model.demand import Forecast
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.timeline import DailySlots
from slotwise.optimisation.least_wait import least_wait_plan
from slotwise.optimisation.limits import Limits
from slotwise.simulation.scoring import score
from slotwise.workdays.calendar import day, days_after, every_day, month_of_year, weekday
from slotwise.workdays.horizon import Horizon


def setting(name: str, count: int, purpose: str, period: str | None = None) -> tuple[SamplePaths, Roster]:
    recipe = replace(scenario(name), period=period)
    roster, (monthly, weekly), total = recipe.draw(WEIGHTS).roster, recipe.rates, sum(recipe.demand)
    working = np.append(recipe.dates, days_after(recipe.open_days, recipe.end, len(roster.runout)))
    dates = every_day(recipe.start, working[-1])[:730]
    shape = monthly[month_of_year(dates)] * weekly[weekday(dates)] * np.isin(dates, recipe.dates)
    forecast = Forecast(dates, shape / shape.sum() * total, np.array(recipe.demand) / total, 0.06, 0.05)
    horizon = Horizon(day(recipe.start), day(recipe.end), working, working[:0])
    arrivals = forecast.sample(stream(1, purpose), count)
    return SamplePaths(horizon, arrivals, np.zeros((len(WEIGHTS), 1)), goes_on=False), roster


def mean_z(futures: SamplePaths, roster: Roster, plan: np.ndarray) -> float:
    return score(futures, DailySlots(np.append(plan, roster.runout)), WEIGHTS).weighted_access_days.mean()


def problems(futures: SamplePaths, roster: Roster) -> list[Problem]:
    return [known_problem(future, WEIGHTS, roster) for future in futures.batches(1)]


def linear_program(futures: SamplePaths, roster: Roster) -> float:
    """The least mean Z of any plan, even one with part slots."""
    joining = [problem.joining for problem in problems(futures, roster)]
    days = max(own.shape[1] for own in joining)
    padded = np.array([np.pad(own, ((0, 0), (0, days - own.shape[1]))) for own in joining])
    model = aggregate_model(roster, padded, np.array(WEIGHTS))
    model.objective = pyo.Objective(expr=linear(model.wait))
    minimise(model, "highs", 3600)
    return pyo.value(model.objective) / len(futures)


def quality(name: str) -> dict[str, object]:
    (planning, roster), (fresh, _) = setting(name, 500, "planning"), setting(name, 500, "scoring")
    expected = np.mean([problem.arrivals for problem in problems(planning, roster)], axis=0)
    mean = np.array([apportion(round(row.sum()), row) for row in expected])
    plans = {
        "mean demand": optimal(Problem(mean, WEIGHTS, roster), SolverOptions()),
        "plan": least_wait_plan(planning, Limits.of(roster), WEIGHTS),
    }
    known = problems(fresh, roster)
    hindsight = np.mean([measure(book(p, optimal(p, SolverOptions()))).weighted_access_days for p in known])
    regular = mean_z(fresh, roster, roster.regular)
    left = {label: mean_z(fresh, roster, plan) / regular for label, plan in plans.items()}
    left["hindsight"] = hindsight / regular
    return {"instance": name, **left, "share of hindsight's gain": (1 - left["plan"]) / (1 - left["hindsight"])}


def gap(name: str, period: str | None, count: int = 100) -> dict[str, object]:
    futures, roster = setting(name, count, "planning", period)
    ours, plan = timed(lambda: least_wait_plan(futures, Limits.of(roster), WEIGHTS))
    theirs, bound = timed(lambda: linear_program(futures, roster))
    above = 100 * (mean_z(futures, roster, plan) / bound - 1)
    return {"instance": name, "period": period or "year", "% above the LP": above, "times faster": theirs / ours}


if __name__ == "__main__":
    cases = [("PSY_M_H", None), ("PSY_H_H", None), ("PSY_H_H", "month"), ("MED_H_H", None), ("ORT_H_H", None)]
    show("Gap to the sampled linear program, 100 futures", [gap(*case) for case in cases])
    show("Z as a share of regular's, on 500 fresh futures", [quality(name) for name in ("PSY_M_H", "PSY_H_H")])
