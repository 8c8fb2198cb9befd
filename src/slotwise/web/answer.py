"""A report on the page: the first screen, which a what-if redraws at once, the rest on request, and its files."""

from collections.abc import Sequence
from dataclasses import dataclass

from slotwise.report.html import Section
from slotwise.report.pipeline import REPORT, WORKBOOK, Report
from slotwise.report.run_report import RunReport
from slotwise.web.markup import markup
from slotwise.web.offered import PAGE_WORDS, splits_suggested

RESULT_FILES = (REPORT, WORKBOOK)


@dataclass(frozen=True)
class PageAnswer:
    """A finished run, as the page shows it and as it is downloaded."""

    shown: Report  # naming the page's controls
    download: Report  # as the command would write it
    is_whole: bool = False  # its sections come with the first screen, as those of many lists do
    splits: Sequence[object] = ()  # columns by which the file might be split into lists

    @classmethod
    def of(cls, report: RunReport) -> "PageAnswer":
        """The answer for one list."""
        return cls(report.in_words(PAGE_WORDS.say), report, splits=splits_suggested(report.result.notes))

    def _sections(self) -> list[Section]:
        return [section for section in self.shown.shown_sections() if section.blocks]

    def html(self) -> str:
        """The first screen."""
        return markup(
            "answer.html",
            subtitle=self.shown.subtitle,
            findings=self.shown.findings,
            sections=self._sections() if self.is_whole else [],
            notes=self.shown.notes,
            splits=self.splits,
        )

    def details_html(self) -> str:
        """The rest of the report."""
        return self.html() if self.is_whole else markup("details.html", sections=self._sections())

    def file(self, name: str) -> bytes:
        """The content of one of `RESULT_FILES`."""
        return self.download.contents()[name]()
