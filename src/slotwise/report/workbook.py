"""plan.xlsx. Cells are written by type, so no text can become a formula or a link."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from slotwise.clinic.result import RunResult
from slotwise.reading.tables.dates import EXCEL_EPOCH
from slotwise.report import tables
from slotwise.report.layout import Column, Table
from slotwise.report.sentences.findings import findings
from slotwise.report.summary import settings_used, worded

MAX_APPOINTMENT_ROWS = 500_000
NUMBER_FORMATS = {
    "text": "@",
    "whole": "#,##0",
    "decimal": "#,##0.0",
    "percent": "0.0%",
    "signed": "+#,##0;-#,##0;0",
    "date": "yyyy-mm-dd",
    "month": "mmm yyyy",
}
PAGE_COLUMNS, WIDTH = 8, 20


class _Writer:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.styles = {kind: book.add_format({"num_format": form}) for kind, form in NUMBER_FORMATS.items()}
        self.title = book.add_format({"bold": True, "font_size": 13, "text_wrap": True, "valign": "top"})
        self.prose = book.add_format({"text_wrap": True, "valign": "top"})
        heading = {"bold": True, "bg_color": "#E6EEF5", "bottom": 1, "text_wrap": True}
        self.headings = {side: book.add_format(heading | {"align": side}) for side in ("left", "right")}
        self.styles["text"].set_indent(1)
        self.headings["left"].set_indent(1)

    def start(self, name: str) -> None:
        self.sheet, self.row = self.book.add_worksheet(name), 0
        self.sheet.set_column(0, 30, WIDTH)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)

    def text(self, text: str, title: bool = False) -> None:
        self.row += title and self.row > 0
        style = self.title if title else self.prose
        self.sheet.set_row(self.row, (19 if title else 15) * (1 + len(text) // (120 if title else 160)))
        self.sheet.merge_range(self.row, 0, self.row, PAGE_COLUMNS - 1, "", style)
        self.sheet.write_string(self.row, 0, text, style)
        self.row += 1

    def table(self, view: Table) -> None:
        self.sheet.set_row(self.row, 15 * (1 + max(len(column.heading) for column in view.columns) // WIDTH))
        data = []
        for i, column in enumerate(view.columns):
            values = view.frame[column.name]
            text = column.kind == "text"
            self.sheet.write_string(self.row, i, column.heading, self.headings["left" if text else "right"])
            if column.kind in ("date", "month"):
                values = pd.Series((values.to_numpy("M8[D]") - np.datetime64(EXCEL_EPOCH)).astype(float))
            write = self.sheet.write_string if text else self.sheet.write_number
            data.append((write, self.styles[column.kind], values.tolist()))
        for offset in range(len(view.frame)):
            for i, (write, style, values) in enumerate(data):
                if (value := values[offset]) == value:
                    write(self.row + 1 + offset, i, value, style)
        self.row += 1 + len(view.frame)

    def section(self, view: Table) -> None:
        self.text(view.title, title=True)
        self.table(view)
        if view.note:
            self.text(view.note)

    def listing(self, name: str, view: Table) -> None:
        self.start(name)
        self.table(view)
        self.sheet.freeze_panes(1, 0)
        self.sheet.repeat_rows(0)
        self.sheet.autofilter(0, 0, len(view.frame), len(view.columns) - 1)


def _appointments(frame: pd.DataFrame) -> Table:
    columns = [
        Column("priority", "Class"),
        Column("referral_date", "Referred", "date"),
        Column("appointment_date", "Appointment", "date"),
        Column("wait_days", "Wait, days", "whole"),
        Column("regular_wait_days", "Wait on the regular roster, days", "whole"),
        Column("remark", "Remark"),
    ]
    if frame.columns[0] != "priority":
        columns.insert(0, Column("id", frame.columns[0]))
    remark = np.where(
        frame.origin == "estimated", "estimated referral", np.where(frame.seen_in_horizon, "", "after the horizon")
    )
    frame = frame.assign(id=frame.iloc[:, 0], remark=pd.Series(remark).where(remark != ""))
    return Table("Appointments", frame.sort_values("appointment_date", kind="stable"), columns)


def _with_ranges(view: Table) -> Table:
    """A row per value, with the ends of its interval."""
    labels = [column for column in view.columns if f"{column.name}_low" not in view.frame]
    rows = [
        {**row, "measure": column.heading + (", %" if column.kind == "percent" else "")}
        | {end: row[column.name + end] * (100 if column.kind == "percent" else 1) for end in ("", "_low", "_high")}
        for row in view.frame.to_dict("records")
        for column in view.columns
        if f"{column.name}_low" in row
    ]
    ends = [
        Column("", "Mean", "decimal"),
        Column("_low", "10th percentile", "decimal"),
        Column("_high", "90th percentile", "decimal"),
    ]
    return Table(view.title, pd.DataFrame(rows), [*labels, *ends, Column("measure", "Measure")])


def write_workbook(result: RunResult, path: Path) -> None:
    with (
        path.open("wb") as file,
        xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": str(path.parent)}) as book,
    ):
        writer, found = _Writer(book), findings(result)
        writer.start("Summary")
        writer.sheet.hide_gridlines(2)
        writer.text(result.clinic.settings.name or "Capacity plan", title=True)
        for line in (found.headline, *found.warnings):
            writer.text(line)
        for question, sentences in found.answers.items():
            writer.text(question, title=True)
            writer.text(" ".join(sentences))
        results = [
            tables.comparison(result),
            tables.waits(result),
            tables.left_waiting(result),
            *tables.targets(result),
        ]
        results += [*tables.levers(result), *tables.review(result), *tables.curve(result), *tables.forecast(result)]
        for view in results:
            writer.section(view)
        if result.forecast:
            writer.text("The ranges are on the Ranges sheet.")
        appointments = result.appointments
        if appointments is not None and len(appointments) > MAX_APPOINTMENT_ROWS:
            writer.text(f"There are over {MAX_APPOINTMENT_ROWS:,} appointments, so they are only in appointments.csv.")
            appointments = None
        for period in ("month", "week", "day"):
            writer.listing(f"By {period}", tables.capacity_by(result, period))
        if appointments is not None:
            writer.listing("Appointments", _appointments(appointments))
        if ranged := [view for view in results if any(f"{c.name}_low" in view.frame for c in view.columns)]:
            writer.start("Ranges")
            for view in ranged:
                writer.section(_with_ranges(view))
        writer.start("Settings")
        settings = [
            f"{name}: {json.dumps(value, ensure_ascii=False)}"
            for name, value in settings_used(result).items()
            if value not in (None, [], "")
        ]
        read = [f"{label}: {text}" for label, text in tables.understood(result)]
        for title, lines in (("What was read", read + worded(result, result.notes)), ("Settings", settings)):
            writer.text(title, title=True)
            for line in lines:
                writer.text(line)
