"""A result on the page: the first screen, which a what-if redraws at once, and the rest of the report on request."""

from dataclasses import replace

from slotwise.commands.shared.result import RunResult
from slotwise.report.first_screen.findings import findings
from slotwise.report.page import result_sections, subtitle_of
from slotwise.web.markup import markup
from slotwise.web.offered import PAGE_WORDS, splits_suggested


def _in_page_words(result: RunResult) -> RunResult:
    return replace(result, clinic=replace(result.clinic, wording=PAGE_WORDS))


def answer_html(result: RunResult) -> str:
    result = _in_page_words(result)
    return markup(
        "answer.html",
        subtitle=subtitle_of(result),
        findings=findings(result),
        sections=[],
        notes=result.clinic.worded(result.notes),
        splits=splits_suggested(result.notes),
    )


def details_html(result: RunResult) -> str:
    return markup("details.html", sections=[part for part in result_sections(_in_page_words(result)) if part.blocks])
