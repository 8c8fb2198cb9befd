"""Each command's name, and the function that runs it."""

from collections.abc import Callable

from slotwise.clinic.backtest import backtest_clinic
from slotwise.clinic.clinic import Clinic
from slotwise.clinic.plan import plan_clinic
from slotwise.clinic.result import RunResult
from slotwise.clinic.size import size_clinic
from slotwise.clinic.solve import solve_clinic
from slotwise.common.progress import Progress

RUNS: dict[str, Callable[[Clinic, Progress], RunResult]] = {
    "solve": solve_clinic,
    "plan": plan_clinic,
    "backtest": backtest_clinic,
    "size": size_clinic,
}
