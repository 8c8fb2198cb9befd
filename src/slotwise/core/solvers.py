"""Running a Pyomo model, and accepting nothing short of a proven optimum."""

import math
import shutil
import subprocess
from importlib import import_module
from typing import Any

import pyomo.core as pyo

from slotwise.common.errors import SolverError

# With costs further apart than this, GLPK's relative tolerance could hide the tie-break.
GLPK_SAFE_COST = 1e7


def solver_name(name: str) -> str:
    if name == "auto":
        return "glpk" if shutil.which("glpsol") else "highs"
    return name


def open_solver(name: str) -> Any:
    from pyomo.opt import SolverFactory

    # Our two solvers do without `pyomo.environ`, which takes longer to load than a solve takes to run.
    if name == "highs":
        from pyomo.contrib.solver.solvers.highs import Highs

        if (solver := Highs()).available():
            return solver
    else:
        if name == "glpk":
            import_module("pyomo.solvers.plugins.converter.model")
            import_module("pyomo.solvers.plugins.solvers.GLPK")
            import_module("pyomo.repn.plugins").load()
        else:
            import_module("pyomo.environ")
        if name in SolverFactory and (solver := SolverFactory(name)).available(exception_flag=False):
            return solver
    remedy = "Install GLPK so that glpsol is on the PATH" if name == "glpk" else "Check its name and install it"
    raise SolverError(f"The solver '{name}' is not available. {remedy}, or use the solver 'auto'.")


def minimise(model: pyo.ConcreteModel, name: str, time_limit: float, largest_cost: float = 1) -> None:
    """Solve `model` and load the solution into its variables."""
    name = solver_name(name)
    solver = open_solver(name)
    if name == "highs":
        status = _run_highs(solver, model, time_limit)
    else:
        if name == "glpk" and largest_cost > GLPK_SAFE_COST:
            solver.options["xcheck"] = ""  # finish in exact arithmetic
        status = _run_other(solver, model, time_limit)
    if status != "optimal":
        raise SolverError(
            f"The solver '{name}' stopped without proving a plan optimal ({status}). Its time limit was "
            f"{time_limit:g} s: raise that if it ran out, or try another solver."
        )


def _run_highs(solver: Any, model: pyo.ConcreteModel, time_limit: float) -> str:
    results = solver.solve(
        model,
        time_limit=time_limit,
        rel_gap=0,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    if results.termination_condition.name != "convergenceCriteriaSatisfied":
        return str(results.termination_condition.name)
    results.solution_loader.load_vars()
    return "optimal"


def _run_other(solver: Any, model: pyo.ConcreteModel, time_limit: float) -> str:
    from pyomo.common.errors import ApplicationError

    try:
        results = solver.solve(model, timelimit=math.ceil(time_limit), load_solutions=False)
    except subprocess.TimeoutExpired:
        return "maxTimeLimit"
    except ApplicationError as error:
        return str(error)
    status = str(results.solver.termination_condition)
    if status == "optimal":
        model.solutions.load_from(results)
    return status
