"""plan.xlsx."""

import io

import numpy as np
import pandas as pd
import xlsxwriter

from slotwise.commands.shared.actual_months import actual_months
from slotwise.commands.shared.run_result import RunResult
from slotwise.report import sessions, tables
from slotwise.report.follow_ups import lever_table, month_table
from slotwise.report.layout import Column, Table
from slotwise.report.long_sheet import write_with_rows
from slotwise.report.pipeline import ClinicReport
from slotwise.report.plan.tables import contributions_table, trajectory_listing, with_actual, within_heading
from slotwise.report.sheets import WIDTH, SheetWriter, sheet_values

MAX_APPOINTMENT_ROWS = 500_000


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
    """A table turned to have a row for each value, with the ends of its range."""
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


def _summary(writer: SheetWriter, result: RunResult, report: ClinicReport, results: list[Table]) -> None:
    writer.start("Summary")
    writer.findings(report.title, report.findings)
    for view in results:
        writer.section(view)
    if result.comparison.sampled:
        writer.text("The ranges are on the Ranges sheet.")
    if result.solved and len(result.solved.appointments) > MAX_APPOINTMENT_ROWS:
        writer.text(f"There are over {MAX_APPOINTMENT_ROWS:,} appointments, so they are only in appointments.csv.")


def _plan(writer: SheetWriter, result: RunResult) -> None:
    if (outlook := result.outlook) is None:
        return
    within = within_heading(outlook)
    if result.effect:
        writer.start("Actions")
        writer.sheet.set_column(0, 1, 3 * WIDTH)
        writer.section(contributions_table(result.effect, within, result.clinic.currency))
    writer.listing("Trajectory", trajectory_listing(with_actual(outlook, actual_months(result)), within))


def _sessions(writer: SheetWriter, result: RunResult) -> None:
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


def _settings(writer: SheetWriter, report: ClinicReport) -> None:
    writer.start("Settings")
    used = {name: value for name, value in report.settings().items() if value not in (None, [], "")}
    settings = report.settings_lines(used)
    read = [f"{label}: {text}" for label, text in report.what_was_read]
    for title, lines in (("What was read", read + report.notes), ("Settings", settings)):
        writer.text(title, title=True)
        for line in lines:
            writer.text(line)


def run_workbook(result: RunResult, report: ClinicReport) -> bytes:
    """The content of plan.xlsx. It is made in memory, as temporary files would hold patients' ids."""
    results = [tables.comparison(result), tables.waits(result), tables.left_waiting(result), *tables.targets(result)]
    if not result.shows_a_rota:  # those tables set a daily rota against the regular one
        results = []
    results += [*([] if result.sized_plan else month_table(result)), *tables.levers(result), *lever_table(result)]
    results += [*tables.review(result), *tables.curve(result), *tables.forecast(result)]
    appointments, content = None, io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        writer = SheetWriter(book, report.words)
        _summary(writer, result, report, results)
        _plan(writer, result)
        if result.sessions:
            _sessions(writer, result)
        for period in ("month", "week", "day") if result.shows_a_rota else ():
            writer.listing(f"By {period}", tables.capacity_by(result, period))
        if result.solved and len(result.solved.appointments) <= MAX_APPOINTMENT_ROWS:
            writer.listing("Appointments", appointments := _appointments(result.solved.appointments), rows_later=True)
        long_sheet = len(book.worksheets())
        if ranged := [view for view in results if any(f"{column.name}_low" in view.frame for column in view.columns)]:
            writer.start("Ranges")
            for view in ranged:
                writer.section(_with_ranges(view))
        _settings(writer, report)
    if appointments is None:
        return content.getvalue()
    with_rows = io.BytesIO()
    write_with_rows(content.getvalue(), long_sheet, sheet_values(appointments), with_rows)
    return with_rows.getvalue()
