"""The files that can be taken away from a finished job."""

import tempfile
from pathlib import Path

from slotwise.commands.shared.result import RunResult
from slotwise.report.page import clinic_report
from slotwise.report.workbook import write_workbook
from slotwise.web.lists import ManyLists

RESULT_FILES = ("report.html", "plan.xlsx")


def result_file(name: str, result: RunResult | ManyLists, private_folder: Path) -> bytes:
    """Just as the command writes it."""
    if isinstance(result, ManyLists):
        return result.file(name)
    if name == "report.html":
        return clinic_report(result).encode()
    with tempfile.TemporaryDirectory(dir=private_folder) as folder:
        path = Path(folder, "plan.xlsx")
        write_workbook(result, path)
        return path.read_bytes()
