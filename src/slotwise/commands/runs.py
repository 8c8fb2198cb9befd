"""The commands that compare plans, by name."""

from collections.abc import Callable

from slotwise.clinic.inputs.inputs import Inputs
from slotwise.commands.backtest.command import run_backtest
from slotwise.commands.plan.command import run_plan
from slotwise.commands.shared.result import RunResult
from slotwise.commands.size.command import run_size
from slotwise.commands.solve.command import run_solve
from slotwise.common.progress import Progress

RUNS: dict[str, Callable[[Inputs, Progress], RunResult]] = {
    "solve": run_solve,
    "plan": run_plan,
    "backtest": run_backtest,
    "size": run_size,
}
