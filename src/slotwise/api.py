"""The Python interface. Keywords are the command's options, with underscores."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from slotwise.clinic.backtest import backtest_clinic
from slotwise.clinic.inputs import Inputs, read_inputs
from slotwise.clinic.outcome import Outcome
from slotwise.clinic.outputs import summary_of, write_outputs
from slotwise.clinic.plan import plan_clinic
from slotwise.clinic.size import size_clinic
from slotwise.clinic.solve import solve_clinic
from slotwise.planning.sampled import Progress, quietly

Source: TypeAlias = str | Path | pd.DataFrame
RUNS: dict[str, Callable[[Inputs, Progress], Outcome]] = {
    "solve": solve_clinic,
    "plan": plan_clinic,
    "backtest": backtest_clinic,
    "size": size_clinic,
}


class Result:
    """A run's tables as DataFrames; docs/outputs.md describes their columns. Those it has none of are None."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self.summary: pd.DataFrame = outcome.summary.set_index("strategy")
        self.capacity: pd.DataFrame = outcome.capacity.copy()
        self.waits: pd.DataFrame = outcome.waits.copy()
        self.targets: pd.DataFrame = outcome.targets.copy()
        self.waiting_list: pd.DataFrame = outcome.waiting_list.copy()
        extras = {name: frame.copy() for name, frame in outcome.extras.items()}
        self.appointments: pd.DataFrame | None = extras.get("appointments")
        self.forecast: pd.DataFrame | None = extras.get("forecast")
        self.curve: pd.DataFrame | None = extras.get("curve")
        self.notes: list[str] = list(outcome.inputs.notes)

    def to_dict(self) -> dict[str, Any]:
        """The content of summary.json."""
        return summary_of(self._outcome)

    def write(self, out: str | Path) -> list[Path]:
        """Write the files that the command would, and return their paths."""
        return write_outputs(self._outcome, Path(out))

    def __repr__(self) -> str:
        table = self.summary[["weighted_access_days", "utilization", "extra_days"]]
        return "\n".join([table.to_string(), *(f"Note: {note}" for note in self.notes)])


def _run(command: str, source: Source, config: str | Path | None, options: dict[str, Any]) -> Result:
    inputs = read_inputs(command, source, config, options)
    result = Result(RUNS[command](inputs, quietly))
    if inputs.settings.out is not None:
        result.write(inputs.settings.out)
    return result


def solve(demand: Source, *, config: str | Path | None = None, **options: Any) -> Result:
    """The best daily plan for known referrals, and every patient's appointment."""
    return _run("solve", demand, config, options)


def plan(history: Source, *, config: str | Path | None = None, **options: Any) -> Result:
    """Forecast the coming horizon, and find the plan with the least expected weighted wait."""
    return _run("plan", history, config, options)


def backtest(history: Source, *, config: str | Path | None = None, **options: Any) -> Result:
    """Plan the last twelve months from those before them, and score the plan on what happened."""
    return _run("backtest", history, config, options)


def size(history: Source, *, config: str | Path | None = None, **options: Any) -> Result:
    """The fewest slots that meet the targets; the answer is in `to_dict()["size"]`."""
    return _run("size", history, config, options)
