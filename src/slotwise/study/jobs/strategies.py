"""From a strategy that the config chose to a function that plans, be it ours or a researcher's own."""

import inspect
import sys
import traceback
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from types import ModuleType

from slotwise.common.arrays import Ints
from slotwise.common.errors import SlotwiseError
from slotwise.core.options import SolverOptions
from slotwise.core.problem import Problem
from slotwise.core.strategies import STRATEGIES, Strategy, usable_plan
from slotwise.study.params import OwnCode, StrategyChoice

Planner = Callable[[Problem, str], Ints]  # the text names the problem in errors


def _cause(error: BaseException, file: str) -> str:
    """The error, and the researcher's last line on the way to it."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if Path(frame.filename).resolve() == Path(file).resolve()]
    return f"{type(error).__name__}: {error}" + (f" ({file}, line {lines[-1]})" if lines else "")


def _imported(code: OwnCode) -> ModuleType:
    # At the end of the path, so that a file called random.py hides nothing.
    if code.folder and code.folder not in sys.path:
        sys.path.append(code.folder)
    if code.module:
        return import_module(code.module)
    module = ModuleType(f"slotwise_strategy_{code.digest}")
    module.__file__ = code.file
    sys.modules[module.__name__] = module  # dataclasses look their module up
    exec(compile(Path(code.file).read_bytes(), code.file, "exec"), vars(module))
    return module


def load_function(name: str, code: OwnCode) -> Strategy:
    """Import a researcher's own strategy, and check that it can be called."""
    try:
        module = _imported(code)
    except (Exception, SystemExit) as error:
        raise SlotwiseError(f"{code.file} cannot be loaded. {_cause(error, code.file)}") from None
    function = getattr(module, name, None)
    if not callable(function):
        raise SlotwiseError(f"{code.file} has no function '{name}'. Name the function after a colon.")
    try:
        inspect.signature(function).bind("problem", "options")
    except TypeError:
        raise SlotwiseError(f"{name} in {code.file} must take two arguments: (problem, options).") from None
    return function


def _guarded(name: str, code: OwnCode, options: SolverOptions) -> Planner:
    function = load_function(name, code)

    def plan(problem: Problem, where: str) -> Ints:
        try:
            returned = function(replace(problem), options)  # a copy, so that it cannot alter what is booked
        except (Exception, SystemExit) as error:
            traceback.print_exc()
            raise SlotwiseError(f"The strategy {name} failed on {where}. {_cause(error, code.file)}") from None
        try:
            return usable_plan(returned, problem.roster)
        except SlotwiseError as error:
            raise SlotwiseError(f"The strategy {name} gave a bad plan for {where}: {error} Mend {code.file}.") from None

    return plan


def planner(strategy: StrategyChoice) -> Planner:
    """The function that plans under a strategy. A researcher's own is wrapped in checks."""
    options = strategy.solver or SolverOptions()
    if strategy.own:
        return _guarded(strategy.name, strategy.own, options)
    return lambda problem, where: STRATEGIES[strategy.name](problem, options)
