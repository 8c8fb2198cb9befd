"""report.html for `fit`."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from slotwise.commands.fit.result import FitRun
from slotwise.common import display
from slotwise.report.fit.config import CONFIG_FILE, fit_config_text
from slotwise.report.fit.findings import fit_findings
from slotwise.report.fit.frames import fit_frames, flows_frame
from slotwise.report.fit.verdict import verdict_blocks
from slotwise.report.follow_ups import chain_table
from slotwise.report.html import Findings, Section
from slotwise.report.input_summary import title_of, what_was_read
from slotwise.report.layout import Column, Table
from slotwise.report.pipeline import ClinicReport, Content
from slotwise.report.summary import fit_summary


def _todays_list(result: FitRun) -> list[Any]:
    by_wait = result.fit.backlog[:, -2::-1]
    edges = [edge for edge in (0, 28, 56, 91, 126, 182, 273, 364, 546, 728) if edge < by_wait.shape[1]]
    if not by_wait.any():
        return ["Nobody is waiting."]
    names = [f"{low // 7} to {high // 7}" for low, high in zip(edges, edges[1:], strict=False)] + [
        f"over {edges[-1] // 7}"
    ]
    counts = np.add.reduceat(
        by_wait, [edge + (edge > 0) for edge in edges if edge + 1 < by_wait.shape[1]] or [0], axis=1
    )
    frame = pd.DataFrame(counts.T, columns=[f"class {m}" for m in range(len(counts))]).assign(
        weeks=names[: counts.shape[1]]
    )
    columns = [Column(f"class {m}", name, "whole") for m, name in enumerate(result.clinic.classes.names)]
    note = "Where the file gives waits only in bands, or not at all, the model fills in the detail."
    return [
        Table(f"Waiting on {display.date(result.fit.date)}", frame, [Column("weeks", "Weeks waited"), *columns], note)
    ]


def _flows(result: FitRun) -> Table:
    names = {
        "referrals": "Referrals",
        "seen": "Seen",
        "removed": "Removed",
        "unexplained": "Unexplained",
        "waiting": "Waiting",
    }
    frame = flows_frame(result).dropna(axis=1, how="all")
    columns = [Column(name, heading, "whole") for name, heading in names.items() if name in frame]
    note = (
        "Unexplained is the number who left the list that the other columns do not account for. If it is negative, "
        "they joined it."
    )
    return Table("The file's own figures", frame[::-1], [Column("date", "Period to", "date"), *columns], note)


class FitReport(ClinicReport):
    """The report of `fit`."""

    notes_pointer = "Do the figures add up?", "What was read, below, has {}."

    def __init__(self, result: FitRun) -> None:
        super().__init__(result.clinic, result.notes)
        self.result, self.title = result, title_of(result.clinic, "Waiting list fit")
        self.subtitle = f"The model against the real list, to {display.date(result.fit.date)}"

    def _find(self) -> Findings:
        return fit_findings(self.result)

    def _tabulate(self) -> dict[str, pd.DataFrame]:
        return fit_frames(self.result)

    def _read(self) -> list[tuple[str, str]]:
        return what_was_read(self.clinic)

    def _own_summary(self) -> dict[str, Any]:
        return {"fit": fit_summary(self.result.fit, self.clinic.classes.names)}

    def sections(self) -> list[Section]:
        fit = self.result.fit
        return [
            Section("The test", verdict_blocks(fit, self.clinic.classes.names)),
            Section("Today's list", _todays_list(self.result)),
            Section("Follow-ups", [chain_table(fit.follow_ups.returns)] if fit.follow_ups else []),
            Section("Flows", [_flows(self.result)]),
        ]

    def own_files(self, folder: Path | None) -> dict[str, Content]:
        return {CONFIG_FILE: lambda: fit_config_text(self.result).encode()}
