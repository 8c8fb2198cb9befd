"""The section on working without foresight."""

from collections.abc import Sequence
from pathlib import Path

from slotwise.report.html import Section
from slotwise.report.layout import plain_table
from slotwise.study.params import Foresight
from slotwise.study.tables.foresight import about, overview
from slotwise.study.tables.frames import read_table


def foresight_section(tables: Path, classes: Sequence[str], foresight: Foresight) -> Section:
    """The report's section on the study without foresight."""
    table = read_table(tables / "foresight")
    note = f"{about(classes, foresight, table.replications[0])} Waits are in working days."
    return Section("Without foresight", [plain_table("What each way of working keeps", overview(table, classes), note)])
