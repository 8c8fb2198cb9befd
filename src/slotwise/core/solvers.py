"""Running a Pyomo model, and saying what was proven."""

import math
import signal
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import pyomo.core as pyo

from slotwise.common.errors import SolverError
from slotwise.core.options import solver_name

# With costs further apart than this, GLPK's relative tolerance could hide the tie-break.
GLPK_SAFE_COST = 1e7
_ONE_AT_A_TIME = threading.Lock()  # Pyomo is not safe in threads, and the page runs several jobs at once


def open_solver(name: str) -> Any:
    """The Pyomo interface to the named solver; an error with a remedy if it is not installed."""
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


def solver_version(name: str) -> str:
    """The version that a solver reports, such as 5.0; or nothing if it reports none."""
    version = open_solver(name).version()
    if not isinstance(version, tuple):
        return str(version or "")
    while len(version) > 2 and version[-1] == 0:  # Pyomo pads it with zeros
        version = version[:-1]
    return ".".join(map(str, version))


@dataclass(frozen=True)
class SolverOutcome:
    """How a solver's run ended."""

    status: str  # in the solver's words
    proven: bool = False
    found: bool = False  # a solution has been loaded into the model's variables
    bound: float | None = None  # no solution has a lower objective
    timed_out: bool = False


def _run(model: pyo.ConcreteModel, name: str, time_limit: float, largest_cost: float = 1) -> SolverOutcome:
    with _ONE_AT_A_TIME:
        solver = open_solver(name)
        if name == "highs":
            return _run_highs(solver, model, time_limit)
        if name == "glpk" and largest_cost > GLPK_SAFE_COST:
            solver.options["xcheck"] = ""  # finish in exact arithmetic
        return _run_other(solver, model, time_limit)


def _gave_up(name: str, outcome: SolverOutcome, time_limit: float) -> SolverError:
    return SolverError(
        f"The solver '{name}' stopped without proving a plan optimal ({outcome.status}). Its time limit was "
        f"{time_limit:g} s: raise that if it ran out, or try another solver."
    )


def minimise(model: pyo.ConcreteModel, name: str, time_limit: float, largest_cost: float = 1) -> None:
    """Solve `model` to a proven optimum, and load it into the variables."""
    if not (outcome := _run(model, solver_name(name), time_limit, largest_cost)).proven:
        raise _gave_up(solver_name(name), outcome, time_limit)


def search(model: pyo.ConcreteModel, name: str, time_limit: float) -> SolverOutcome:
    """Solve `model` as far as the time allows, load the best solution found, and say how it ended."""
    outcome = _run(model, name, time_limit)
    if not (outcome.proven or outcome.timed_out):
        raise _gave_up(name, outcome, time_limit)
    return outcome


@contextmanager
def _passing_on_ctrl_c() -> Iterator[None]:
    """Let Ctrl+C reach the caller during a solve.

    HiGHS stops at an exception in one of its callbacks, and reports a fault of its own in its place.
    """
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield
        return
    raised: list[BaseException] = []

    def handler(*arguments: Any) -> None:
        try:
            usual(*arguments)
        except BaseException as stop:
            raised.append(stop)
            raise

    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if raised:
            raise raised[0] from None


def _run_highs(solver: Any, model: pyo.ConcreteModel, time_limit: float) -> SolverOutcome:
    with _passing_on_ctrl_c():
        results = solver.solve(
            model,
            time_limit=time_limit,
            rel_gap=0,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )
    status, found = str(results.termination_condition.name), results.solution_status.name in ("optimal", "feasible")
    if found:
        results.solution_loader.load_vars()
    bound = results.objective_bound
    known = bound if bound is not None and math.isfinite(bound) else None
    return SolverOutcome(status, status == "convergenceCriteriaSatisfied", found, known, status == "maxTimeLimit")


def _run_other(solver: Any, model: pyo.ConcreteModel, time_limit: float) -> SolverOutcome:
    from pyomo.common.errors import ApplicationError

    try:
        results = solver.solve(model, timelimit=math.ceil(time_limit), load_solutions=False)
    except subprocess.TimeoutExpired:
        return SolverOutcome("maxTimeLimit", timed_out=True)
    except ApplicationError as error:
        return SolverOutcome(str(error))
    status = str(results.solver.termination_condition)
    found = status in ("optimal", "feasible", "maxTimeLimit") and len(results.solution) > 0
    if found:
        model.solutions.load_from(results)
    if status == "optimal":
        return SolverOutcome(status, True, True, float(pyo.value(model.objective, exception=False) or 0))
    # GLPK says "other" when time runs out before it has any solution.
    return SolverOutcome(status, found=found, timed_out=status in ("feasible", "maxTimeLimit", "other"))
