"""The commands that run on a clinic's inputs, by name. `RUNS` are those that compare plans."""

from collections.abc import Callable

from slotwise.calibration.inputs.inputs import Inputs
from slotwise.commands.backtest.command import run_backtest
from slotwise.commands.fit.command import run_fit
from slotwise.commands.fit.result import FitRun
from slotwise.commands.plan.command import run_plan
from slotwise.commands.shared.run_result import RunResult
from slotwise.commands.size.command import run_size
from slotwise.commands.solve.command import run_solve
from slotwise.common.progress import Progress, quietly

RUNS: dict[str, Callable[[Inputs, Progress], RunResult]] = {
    "solve": run_solve,
    "plan": run_plan,
    "backtest": run_backtest,
    "size": run_size,
}


def run_inputs(inputs: Inputs, progress: Progress = quietly) -> RunResult | FitRun:
    """Run the command that the inputs were read for."""
    return run_fit(inputs, progress) if inputs.command == "fit" else RUNS[inputs.command](inputs, progress)
