"""report.html for `fit`."""

from typing import Any

import numpy as np
import pandas as pd

from slotwise.commands.fit.result import FitRun
from slotwise.common import display
from slotwise.common.phrases import plural
from slotwise.report.fit.findings import fit_findings
from slotwise.report.fit.frames import flows_frame
from slotwise.report.fit.verdict import verdict_blocks
from slotwise.report.follow_ups import chain_table
from slotwise.report.html import Section, render
from slotwise.report.input_summary import title_of, what_was_read
from slotwise.report.layout import Column, Table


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
    note = "Where the file has only bands, or none, the detail is the model's."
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
    note = "Unexplained is those who left the list, or if negative joined it, beyond what the other columns say."
    return Table("The file's own figures", frame[::-1], [Column("date", "Period to", "date"), *columns], note)


def fit_report(result: FitRun) -> str:
    found, notes = fit_findings(result), result.clinic.worded(result.notes)
    read = [f"{label}: {text}" for label, text in what_was_read(result.clinic)]
    if notes:
        found.answers["Do the figures add up?"].append(f"What was read, below, has {plural(len(notes), 'note')}.")
    sections = [
        Section("The test", verdict_blocks(result.fit, result.clinic.classes.names)),
        Section("Today's list", _todays_list(result)),
        Section("Follow-ups", [chain_table(result.fit.follow_ups.returns)] if result.fit.follow_ups else []),
        Section("Flows", [_flows(result)]),
        Section("What was read", [[*read, *(f"Note: {note}" for note in notes)]]),
    ]
    subtitle = f"The model against the real list, to {display.date(result.fit.date)}"
    return render(title_of(result.clinic, "Waiting list fit"), subtitle, found, sections)
