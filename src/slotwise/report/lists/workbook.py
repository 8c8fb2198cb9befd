"""plan.xlsx for many lists: the ranking, the budget, and a sheet for each list."""

import io
import re
from dataclasses import replace

import xlsxwriter

from slotwise.commands.lists.command import ListsRun
from slotwise.report.layout import Column
from slotwise.report.lists.budget import amounts_table, shares_table, ways_table
from slotwise.report.lists.frames import settings_given
from slotwise.report.lists.own import OwnPages
from slotwise.report.lists.ranking import ranking_table, refused_table
from slotwise.report.lists.trajectory import trajectory_sheets
from slotwise.report.pipeline import Report, said
from slotwise.report.sheets import WIDTH, SheetWriter

NOT_IN_A_SHEETS_NAME = re.compile(r"[\[\]:*?/\\\x00-\x1f]")
LONGEST_NAME_BYTES = 62  # of UTF-16
RANGE = [
    Column("waiting_at_end_low", "Waiting at the end: 10th percentile", "whole"),
    Column("waiting_at_end_high", "Waiting at the end: 90th percentile", "whole"),
]


def _sheet_name(place: int, name: str) -> str:
    """A list's name as Excel allows it for a sheet. Its place keeps it apart from any other that is cut to the same."""
    whole = NOT_IN_A_SHEETS_NAME.sub(" ", f"{place} {name}").encode("utf-16-le")
    return whole[:LONGEST_NAME_BYTES].decode("utf-16-le", "ignore").rstrip("' ")


def lists_workbook(run: ListsRun[OwnPages], report: Report) -> bytes:
    """The content of plan.xlsx for many lists."""
    say = report.say
    content, ranking = io.BytesIO(), ranking_table(run, say, {})
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        writer = SheetWriter(book, report.words)
        writer.start("Summary")
        writer.findings(report.title, report.findings)
        for view in refused_table(run, say):
            writer.section(view)
        ranges = [column for column in RANGE if column.name in ranking.frame]
        writer.listing("Lists", replace(ranking, columns=[*ranking.columns, *ranges]))
        writer.sheet.set_column(0, 0, 2 * WIDTH)
        writer.row += 1
        writer.text(ranking.note)
        trajectory_sheets(writer, run)
        if budget := run.budget:
            writer.start("Budget")
            writer.sheet.set_column(0, 0, 2 * WIDTH)
            writer.section(ways_table(budget, run.whole.settings.currency))
            writer.section(shares_table(budget, [one.name for one in run.answers]))
            writer.section(amounts_table(budget))
        for place, answer in enumerate(run.answers, 1):
            writer.start(_sheet_name(place, answer.name))
            writer.findings(answer.name, said(run.kept[answer.name].findings, say))
            for view in run.kept[answer.name].tables:
                writer.section(view)
        writer.start("Settings")
        given = report.settings_lines(settings_given(run))
        for line in (f"File: {run.whole.source}", *run.whole.notes, *given):
            writer.text(say(line))
    return content.getvalue()
