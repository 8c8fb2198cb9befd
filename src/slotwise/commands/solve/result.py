"""What `solve` found."""

from dataclasses import dataclass

import pandas as pd

from slotwise.commands.shared.result import RunResult


@dataclass(frozen=True)
class SolveResult(RunResult):
    appointments: pd.DataFrame  # appointments.csv
    gap: float  # 0 if the plan is proven best
    time_limit: float
