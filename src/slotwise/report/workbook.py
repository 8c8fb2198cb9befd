"""plan.xlsx. Cells are written by type, so no text can become a formula or a link."""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from slotwise.commands.shared.result import RunResult
from slotwise.commands.solve.result import SolveResult
from slotwise.reading.values.dates import EXCEL_EPOCH
from slotwise.report import sessions, tables
from slotwise.report.follow_ups import lever_table, month_table
from slotwise.report.layout import Column, Table
from slotwise.report.long_sheet import write_with_rows
from slotwise.report.sentences.findings import findings
from slotwise.report.summary import settings_used, worded
from slotwise.report.understood import understood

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
SHADES = {"same": "#FFFFFF", "more much": "#93C7EA", "fewer much": "#F6BD83"}
PAGE_COLUMNS, WIDTH = 8, 20


def _values(view: Table) -> list[pd.Series]:
    """By column, with dates as Excel counts them."""
    return [
        pd.Series((view.frame[column.name].to_numpy("M8[D]") - np.datetime64(EXCEL_EPOCH)).astype(float))
        if column.kind in ("date", "month")
        else view.frame[column.name].reset_index(drop=True)
        for column in view.columns
    ]


class _Writer:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.styles = {kind: book.add_format({"num_format": form}) for kind, form in NUMBER_FORMATS.items()}
        self.title = book.add_format({"bold": True, "font_size": 13, "text_wrap": True, "valign": "top"})
        self.prose = book.add_format({"text_wrap": True, "valign": "top"})
        heading = {"bold": True, "bg_color": "#E6EEF5", "bottom": 1, "text_wrap": True}
        self.headings = {side: book.add_format(heading | {"align": side}) for side in ("left", "right", "center")}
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

    def header(self, view: Table) -> None:
        self.sheet.set_row(self.row, 15 * (1 + max(len(column.heading) for column in view.columns) // WIDTH))
        for i, column in enumerate(view.columns):
            self.sheet.write_string(
                self.row, i, column.heading, self.headings["left" if column.kind == "text" else "right"]
            )
        self.row += 1

    def table(self, view: Table) -> None:
        self.header(view)
        for i, (column, values) in enumerate(zip(view.columns, _values(view), strict=True)):
            write = self.sheet.write_string if column.kind == "text" else self.sheet.write_number
            for offset, value in enumerate(values.tolist()):
                if value == value:
                    write(self.row + offset, i, value, self.styles[column.kind])
        self.row += len(view.frame)

    def grid(self, grid: sessions.Grid) -> None:
        self.start("Sessions")
        self.sheet.set_column(0, 0, 2 * WIDTH)
        self.sheet.set_column(1, len(grid.weeks), 4.5)
        self.sheet.set_row(0, 30)
        self.sheet.write_string(0, 0, "Session, and week of", self.headings["left"])
        for i, (month, day) in enumerate(grid.headings, 1):
            self.sheet.write_string(0, i, f"{month}\n{day}", self.headings["center"])
        shades = {
            shade: self.book.add_format({"align": "center", "bg_color": colour}) for shade, colour in SHADES.items()
        }
        for row, (name, cells) in enumerate(grid.rows.items(), 1):
            self.sheet.write_string(row, 0, name)
            for i, (mark, shade) in enumerate(cells, 1):
                self.sheet.write_string(row, i, mark, shades.get(shade, shades["same"]))
        self.sheet.write_string(len(grid.rows) + 2, 0, grid.note)
        self.sheet.freeze_panes(1, 1)

    def section(self, view: Table) -> None:
        self.text(view.title, title=True)
        self.table(view)
        if view.note:
            self.text(view.note)

    def listing(self, name: str, view: Table, rows_later: bool = False) -> None:
        self.start(name)
        if rows_later:
            self.header(view)
            for i, column in enumerate(view.columns):
                self.sheet.write_blank(1, i, None, self.styles[column.kind])
        else:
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


def _summary(writer: _Writer, result: RunResult, results: list[Table]) -> None:
    found = findings(result)
    writer.start("Summary")
    writer.sheet.hide_gridlines(2)
    writer.text(result.clinic.settings.name or "Capacity plan", title=True)
    for line in (found.headline, *found.warnings):
        writer.text(line)
    for question, sentences in found.answers.items():
        writer.text(question, title=True)
        writer.text(" ".join(sentences))
    for view in results:
        writer.section(view)
    if result.comparison.sampled:
        writer.text("The ranges are on the Ranges sheet.")
    if isinstance(result, SolveResult) and len(result.appointments) > MAX_APPOINTMENT_ROWS:
        writer.text(f"There are over {MAX_APPOINTMENT_ROWS:,} appointments, so they are only in appointments.csv.")


def _sessions(writer: _Writer, result: RunResult) -> None:
    writer.grid(sessions.grid(result, sessions.all_weeks(result), "Sessions"))
    for view in sessions.leave_by_person(result):
        writer.start("Leave")
        writer.sheet.set_column(1, 1, 5 * WIDTH)
        writer.section(view)
    if lists := [*sessions.to_add_and_cancel(result), *sessions.best_for_leave(result)]:
        writer.start("Add and cancel")
        writer.sheet.set_column(0, 2, 3 * WIDTH)
        for view in lists:
            writer.section(view)


def _settings(writer: _Writer, result: RunResult) -> None:
    writer.start("Settings")
    used = {name: value for name, value in settings_used(result).items() if value not in (None, [], "")}
    settings = [f"{name}: {json.dumps(value, ensure_ascii=False)}" for name, value in used.items()]
    read = [f"{label}: {text}" for label, text in understood(result)]
    for title, lines in (("What was read", read + worded(result, result.notes)), ("Settings", settings)):
        writer.text(title, title=True)
        for line in lines:
            writer.text(line)


def write_workbook(result: RunResult, path: Path) -> None:
    """Made in memory: temporary files would hold patients' ids."""
    results = [tables.comparison(result), tables.waits(result), tables.left_waiting(result), *tables.targets(result)]
    results += [*month_table(result), *tables.levers(result), *lever_table(result)]
    results += [*tables.review(result), *tables.curve(result), *tables.forecast(result)]
    appointments, content = None, io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        writer = _Writer(book)
        _summary(writer, result, results)
        if result.sessions:
            _sessions(writer, result)
        for period in ("month", "week", "day"):
            writer.listing(f"By {period}", tables.capacity_by(result, period))
        if isinstance(result, SolveResult) and len(result.appointments) <= MAX_APPOINTMENT_ROWS:
            writer.listing("Appointments", appointments := _appointments(result.appointments), rows_later=True)
        long_sheet = len(book.worksheets())
        if ranged := [view for view in results if any(f"{column.name}_low" in view.frame for column in view.columns)]:
            writer.start("Ranges")
            for view in ranged:
                writer.section(_with_ranges(view))
        _settings(writer, result)
    with path.open("wb") as file:
        if appointments is None:
            file.write(content.getvalue())
        else:
            write_with_rows(content.getvalue(), long_sheet, _values(appointments), file)
