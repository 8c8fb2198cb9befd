"""What the joint report shows of one list's own result, and that list's own files."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from slotwise.commands.advice.trust import why_unsound
from slotwise.commands.fit.result import FitRun
from slotwise.commands.lists.answer import ListResult
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.phrases import plural
from slotwise.report import sessions, tables
from slotwise.report.fit.page import FitReport
from slotwise.report.fit.verdict import verdict_table
from slotwise.report.html import Findings
from slotwise.report.layout import Table
from slotwise.report.pipeline import WORKBOOK
from slotwise.report.plan.tables import plan_tables
from slotwise.report.reports import report_of
from slotwise.report.run_report import RunReport


@dataclass(frozen=True)
class OwnPages:
    """What is kept of one list's result for the joint report: its findings, its tables and its files."""

    findings: Findings  # with their settings not yet worded
    tables: list[Table]  # for its sheet
    helps_most: str | None = None  # the lever to take, from `plan`
    files: Mapping[str, bytes] = field(default_factory=dict)  # compressed, since every list's wait to be written

    def content(self, name: str) -> bytes:
        """The content of one of its files."""
        return zlib.decompress(self.files[name])


def helps_most(result: ListResult) -> str | None:
    """The lever that a list's headline names, as the subject of a sentence."""
    lead = result.advice.ranking.lead if isinstance(result, RunResult) and result.advice else None
    needed = result.advice.needed if isinstance(result, RunResult) and result.advice else None
    if lead is None and needed and needed.slots and not why_unsound(result.clinic, result.clinic.fit):
        return f"adding {plural(needed.slots, 'slot')}"
    return lead.as_subject if lead else None


def _pages(report: RunReport | FitReport) -> OwnPages:
    result, found = report.result, report.unworded_findings
    if isinstance(result, FitRun):
        return OwnPages(found, verdict_table(result.fit, result.clinic.classes.names))
    rota = [*sessions.to_add_and_cancel(result), *sessions.leave_by_person(result)] if result.sessions else []
    shown = [tables.comparison(result), *tables.targets(result), *rota, tables.capacity_by(result, "week")]
    if not result.shows_a_rota:  # those tables set a daily rota against the regular one
        shown = []
    return OwnPages(found, [*plan_tables(result), *shown], helps_most(result))


def own_pages(name: str, result: ListResult) -> OwnPages:
    """What the joint report shows of one list, without that list's own files."""
    return _pages(report_of(result))


def with_own_files(folders: Mapping[str, Path], name: str, result: ListResult) -> OwnPages:
    """A list's pages, with the files of running it alone. Its name is their title, and the workbook is shared."""
    report, given = report_of(result), result.clinic.settings.name
    report.title = f"{given}: {name}" if given and given != name else name
    files = {
        file: zlib.compress(make(), 1) for file, make in report.contents(folders[name]).items() if file != WORKBOOK
    }
    return replace(_pages(report), files=files)
