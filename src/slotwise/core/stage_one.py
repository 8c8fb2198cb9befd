"""Stage I: the plan that minimises Z, then moves the fewest slots, then is earliest."""

from dataclasses import replace

import numpy as np
import pyomo.core as pyo

from slotwise.common.arrays import Floats, Ints
from slotwise.common.errors import SlotwiseError, SolverError
from slotwise.core.booking import book
from slotwise.core.formulations import aggregate_model, check_per_patient_size, linear, per_patient_model
from slotwise.core.options import MODELS, SolverOptions
from slotwise.core.problem import Problem, Roster, whole_weights
from slotwise.core.solvers import minimise


def best_plan(problem: Problem, options: SolverOptions) -> Ints:
    """Solve Stage I exactly: the slots on each day that give the least weighted wait."""
    roster, weights = problem.roster, np.array(whole_weights(problem.weights))
    if options.model not in MODELS:
        raise SlotwiseError(f"There is no model '{options.model}'. Choose from {', '.join(MODELS)}.")
    if options.model == "aggregate":
        model = aggregate_model(roster, problem.joining[None], weights)
    else:
        check_per_patient_size(problem, options.max_variables)
        model = per_patient_model(problem, weights, relaxed=options.model == "per_patient_relaxed")
    wait_cost, move_cost = _tie_break_costs(roster)
    terms = [(wait_cost * weight, variable) for weight, variable in model.wait]
    for day in range(roster.days):
        terms += [(move_cost + day + 1, model.added[day]), (move_cost - day - 1, model.removed[day])]
    model.objective = pyo.Objective(expr=linear(terms))
    minimise(model, options.name, options.time_limit, largest_cost=wait_cost * int(weights[0]))
    z = sum(weight * (variable.value or 0) for weight, variable in model.wait)
    return checked_plan(replace(problem, weights=tuple(weights.tolist())), solved_plan(model, roster), z)


def _tie_break_costs(roster: Roster) -> tuple[int, int]:
    """Multipliers under which no gain in a later aim can pay for a loss in an earlier one.

    An improving cycle of the flow changes at most two days in each period. It shifts sum(t * q) by at
    most D with one period, and by less than 2D with more.
    """
    periods = len(roster.periods)
    move_cost = min(periods, 2) * roster.days + 1
    return (2 * periods + 1) * move_cost, move_cost


def solved_plan(model: pyo.ConcreteModel, roster: Roster) -> Floats:
    """Read the slots on each day from a solved model."""
    change = [(model.added[t].value or 0) - (model.removed[t].value or 0) for t in range(roster.days)]
    return roster.regular + np.array(change, dtype=float)


def checked_plan(problem: Problem, solved: Floats, z: float) -> Ints:
    """Round a solver's plan to whole slots, and raise an error unless it obeys every rule and gives the solver's Z."""
    plan = np.rint(solved).astype(np.int64)
    fault = "it has part slots" if np.abs(solved - plan).max() > 1e-5 else problem.roster.breach(plan)
    if fault is None:
        booked = int(np.array(problem.weights) @ book(problem, plan).waiting.sum(axis=1))
        if abs(booked - z) > max(0.25, 1e-12 * booked):
            fault = f"its weighted wait is {z:.1f}, but booking into it gives {booked}"
    if fault:
        raise SolverError(f"The solver's plan failed a check: {fault}. Try another solver.")
    return plan
