"""The report for each kind of result."""

from slotwise.commands.fit.result import FitRun
from slotwise.commands.shared.run_result import RunResult
from slotwise.report.fit.page import FitReport
from slotwise.report.run_report import RunReport


def report_of(result: RunResult | FitRun) -> RunReport | FitReport:
    """The report of a command that was run on one clinic's inputs."""
    return FitReport(result) if isinstance(result, FitRun) else RunReport(result)
