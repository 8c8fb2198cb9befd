"""How good is `plan`? Against regular, the mean-demand plan, hindsight, and the sampled linear program.

PSY's figures with Poisson days, and log-normal noise of 6% on the year and 5% on each month.
"""

from dataclasses import replace

import numpy as np
import pyomo.core as pyo
from common import WEIGHTS, scenario, show, timed

from slotwise.common.rounding import apportion
from slotwise.common.seeds import stream
from slotwise.core.booking import book
from slotwise.core.formulations import aggregate_model, linear
from slotwise.core.measures import measure
from slotwise.core.options import SolverOptions
from slotwise.core.problem import Problem, Roster
from slotwise.core.solvers import minimise
from slotwise.core.strategies import optimal
from slotwise.forecast.model import Forecast
from slotwise.planning.sampled import sampled_plan
from slotwise.simulation.futures import Futures
from slotwise.simulation.scoring import runout_days, score
from slotwise.workdays.calendar import days_after, month_of_year, weekday


def setting(name: str, count: int, purpose: str, period: str | None = None) -> tuple[Futures, Roster]:
    recipe = replace(scenario(name), period=period)
    dates, roster, (monthly, weekly) = recipe.dates, recipe.draw(WEIGHTS).roster, recipe.rates
    shape, total = monthly[month_of_year(dates)] * weekly[weekday(dates)], sum(recipe.demand)
    forecast = Forecast(dates, shape / shape.sum() * total, np.array(recipe.demand) / total, 0.06, 0.05)
    working = np.append(dates, days_after(recipe.open_days, recipe.end, len(roster.runout)))
    return Futures(forecast.sample(stream(1, purpose), count), dates, working, 0, len(dates)), roster


def mean_z(futures: Futures, roster: Roster, plan: np.ndarray) -> float:
    return score(futures, plan, roster.runout, WEIGHTS, percentiles=False).weighted_access_days.mean()


def linear_program(futures: Futures, roster: Roster) -> float:
    """The least mean Z of any plan, even one with part slots."""
    days = runout_days(futures, roster.lower, roster.runout)
    model = aggregate_model(roster, np.pad(futures.counts, ((0, 0), (0, 0), (0, days))), np.array(WEIGHTS))
    model.objective = pyo.Objective(expr=linear(model.wait))
    minimise(model, "highs", 3600)
    return pyo.value(model.objective) / len(futures.counts)


def quality(name: str) -> dict[str, object]:
    (planning, roster), (fresh, _) = setting(name, 500, "planning"), setting(name, 500, "scoring")
    mean = np.array([apportion(round(row.sum()), row) for row in planning.counts.mean(axis=0)])
    plans = {
        "mean demand": optimal(Problem(mean, WEIGHTS, roster), SolverOptions()),
        "plan": sampled_plan(planning, roster, WEIGHTS),
    }
    known = (Problem(counts, WEIGHTS, roster) for counts in fresh.counts)
    hindsight = np.mean([measure(book(p, optimal(p, SolverOptions()))).weighted_access_days for p in known])
    regular = mean_z(fresh, roster, roster.regular)
    left = {label: mean_z(fresh, roster, plan) / regular for label, plan in plans.items()}
    left["hindsight"] = hindsight / regular
    return {"instance": name, **left, "share of hindsight's gain": (1 - left["plan"]) / (1 - left["hindsight"])}


def gap(name: str, period: str | None, count: int = 100) -> dict[str, object]:
    futures, roster = setting(name, count, "planning", period)
    ours, plan = timed(lambda: sampled_plan(futures, roster, WEIGHTS))
    theirs, bound = timed(lambda: linear_program(futures, roster))
    above = 100 * (mean_z(futures, roster, plan) / bound - 1)
    return {"instance": name, "period": period or "year", "% above the LP": above, "times faster": theirs / ours}


if __name__ == "__main__":
    cases = [("PSY_M_H", None), ("PSY_H_H", None), ("PSY_H_H", "month"), ("MED_H_H", None), ("ORT_H_H", None)]
    show("Gap to the sampled linear program, 100 futures", [gap(*case) for case in cases])
    show("Z as a share of regular's, on 500 fresh futures", [quality(name) for name in ("PSY_M_H", "PSY_H_H")])
