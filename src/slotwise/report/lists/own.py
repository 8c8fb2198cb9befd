"""What the joint report shows of one list's own result, and that list's own files."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from slotwise.commands.fit.result import FitRun
from slotwise.commands.lists.answer import ListResult
from slotwise.common.wording import Wording, setting
from slotwise.report import sessions, tables
from slotwise.report.files import contents
from slotwise.report.first_screen.findings import findings, helps_most
from slotwise.report.fit.findings import fit_findings
from slotwise.report.fit.page import fit_report
from slotwise.report.fit.verdict import verdict_table
from slotwise.report.html import Findings
from slotwise.report.layout import Table
from slotwise.report.page import clinic_report

NOT_YET_WORDED = Wording(setting)


@dataclass(frozen=True)
class OwnPages:
    findings: Findings  # with their settings not yet worded
    tables: list[Table]  # for its sheet
    helps_most: str | None = None  # the lever to take, from `plan`
    files: Mapping[str, bytes] = field(default_factory=dict)  # compressed, since every list's wait to be written

    def content(self, name: str) -> bytes:
        return zlib.decompress(self.files[name])


def own_pages(name: str, result: ListResult) -> OwnPages:
    result = replace(result, clinic=replace(result.clinic, wording=NOT_YET_WORDED))
    if isinstance(result, FitRun):
        return OwnPages(fit_findings(result), verdict_table(result.fit, result.clinic.classes.names))
    rota = [*sessions.to_add_and_cancel(result), *sessions.leave_by_person(result)] if result.sessions else []
    shown = [tables.comparison(result), *tables.targets(result), *rota, tables.capacity_by(result, "week")]
    return OwnPages(findings(result), shown, helps_most(result))


def with_own_files(folders: Mapping[str, Path], name: str, result: ListResult) -> OwnPages:
    """Those of the list run alone, with its name as the report's title. The workbook is shared."""
    settings = result.clinic.settings
    title = f"{settings.name}: {name}" if settings.name and settings.name != name else name
    titled = replace(result, clinic=replace(result.clinic, settings=settings.model_copy(update={"name": title})))
    report = fit_report(titled) if isinstance(titled, FitRun) else clinic_report(titled)
    files = contents(result, folders[name]) | {"report.html": report.encode}
    return replace(own_pages(name, result), files={file: zlib.compress(make(), 1) for file, make in files.items()})
