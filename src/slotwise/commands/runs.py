"""Running a command on a clinic's inputs. Only the code of the one that is asked for is loaded."""

from collections.abc import Callable

from slotwise.calibration.inputs.inputs import Inputs
from slotwise.commands.fit.result import FitRun
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.progress import Progress, quietly


def comparing(command: str) -> Callable[[Inputs, Progress], RunResult]:
    """The function of a command that compares plans: `plan`, `size`, `backtest` or `solve`."""
    if command == "plan":
        from slotwise.commands.plan.command import run_plan

        return run_plan
    if command == "size":
        from slotwise.commands.size.command import run_size

        return run_size
    if command == "backtest":
        from slotwise.commands.backtest.command import run_backtest

        return run_backtest
    from slotwise.commands.solve.command import run_solve

    return run_solve


def run_inputs(inputs: Inputs, progress: Progress = quietly) -> RunResult | FitRun:
    """Run the command that the inputs were read for."""
    if inputs.command == "fit":
        from slotwise.commands.fit.command import run_fit

        return run_fit(inputs, progress)
    return comparing(inputs.command)(inputs, progress)
