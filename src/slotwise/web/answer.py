"""A report on the page: the first screen, which a what-if redraws at once, the rest on request, and its files."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import Say
from slotwise.report.html import Section
from slotwise.report.layout import ListLink
from slotwise.report.lists.page import ListsReport
from slotwise.report.pipeline import REPORT, WORKBOOK, Report
from slotwise.report.run_report import RunReport
from slotwise.report.track.lists import TrackedListsReport
from slotwise.storage.file_names import PLAN_FILE
from slotwise.web.markup import markup
from slotwise.web.offered import PAGE_WORDS, settings_listed, splits_suggested
from slotwise.web.plan_file import plan_zip
from slotwise.web.uploads import Uploads

RESULT_FILES = (REPORT, WORKBOOK)


def in_page_words(uploads: Uploads) -> Say:
    """What words a message for the page: with its controls' labels, and files by the names that the user knows."""
    return lambda message: PAGE_WORDS.say(uploads.by_name(message))


def list_links(names: Sequence[str]) -> dict[str, ListLink]:
    """Links that open each list on the page."""
    return {name: ListLink(name=name) for name in names}


@dataclass(frozen=True)
class PageAnswer:
    """A finished run, as the page shows it and as it is downloaded."""

    report: Report
    uploads: Uploads
    lists: Sequence[str] = ()  # that can be opened from it
    completed: Callable[[], Report] | None = None  # makes the whole report, if `report` has only the first screen

    def _in_full(self) -> Report:
        return self._worded(self.completed() if self.completed else self.report, {})

    def _worded(self, report: Report, links: Mapping[str, ListLink]) -> Report:
        def listed(settings: Mapping[str, Any]) -> list[str]:
            return list(map(self.uploads.by_name, settings_listed(settings)))

        report = report.in_words(in_page_words(self.uploads), listed)
        if isinstance(report, ListsReport | TrackedListsReport):
            report.links = links
        return report

    def _sections(self, report: Report) -> list[Section]:
        return [section for section in report.shown_sections() if section.blocks]

    @property
    def _is_whole(self) -> bool:
        """Whether its sections come with the first screen. Only those of one list's run are many and slow."""
        return not isinstance(self.report, RunReport)

    def html(self) -> str:
        """The first screen."""
        shown = self._worded(self.report, list_links(self.lists))
        html = markup(
            "answer.html",
            subtitle=shown.subtitle,
            findings=shown.findings,
            sections=self._sections(shown) if self._is_whole else [],
            notes=shown.notes,
            splits=splits_suggested(self.report.result.notes) if isinstance(self.report, RunReport) else (),
        )
        return self.uploads.by_name(html)

    def details_html(self) -> str:
        """The rest of the report."""
        if self._is_whole:
            return self.html()
        return self.uploads.by_name(markup("details.html", sections=self._sections(self._in_full())))

    def file(self, name: str) -> bytes | None:
        """The content of one of `RESULT_FILES`, if the run has it. A download has no other files to link to."""
        report = self._in_full()
        if name == REPORT:
            return self.uploads.by_name(report.html()).encode()
        return content() if (content := report.contents().get(name)) else None

    def saved_plan(self, config: str) -> bytes:
        """The run's plan with the page's settings, as one zip."""
        if PLAN_FILE not in (contents := self._worded(self.report, {}).contents()):
            raise SlotwiseError("This step makes no plan to save.")
        return plan_zip(contents, config, self.uploads.by_name)
