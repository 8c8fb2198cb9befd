"""A run's account in the terminal, kept to what can be read at a glance. The report has the rest."""

from dataclasses import dataclass, field
from pathlib import Path

from slotwise.cli.screen import Screen
from slotwise.common.display import sentence_list
from slotwise.common.phrases import plural
from slotwise.report.html import Findings
from slotwise.report.layout import Table
from slotwise.report.pipeline import REPORT, Report

MOST_WORDS = 250
CLOSING_WORDS = 12  # besides the path
ALWAYS_READ = ("File", "Rows", "Referrals", "Review", "Plan")
FACTS = ("Seen", "Waiting", "Waits")  # always shown, but never in place of a warning, so they may go over the limit
LAST_READ = ("Horizon", "Demand")  # which matter less than a note


@dataclass(frozen=True)
class TerminalSummary:
    """What the terminal may show of a run, before it is cut to fit."""

    read: list[tuple[str, str]]  # a label, and what was read
    found: Findings
    table: Table | None
    notes: list[str]
    report: Path


def _words(*texts: str) -> int:
    return sum(len(text.split()) for text in texts)


@dataclass
class _Room:
    words: int
    taken: set[str] = field(default_factory=set)

    def take(self, *texts: str) -> None:
        """Accept each text that fits within the words left to print."""
        for text in texts:
            if _words(text) <= self.words:
                self.words -= _words(text)
                self.taken.add(text)


def _opening(warning: str) -> str:
    """A warning's first sentence, which is its cause."""
    cause, _, rest = warning.partition(". ")
    return f"{cause}." if rest else cause


def _room_for(summary: TerminalSummary, notes: list[str]) -> _Room:
    """Choose what to print.

    Every warning's cause goes before any's remedy, and those before the rest of what was read.
    """
    found, table = summary.found, summary.table
    fixed = [found.headline, found.panel.trust.line if found.panel else "", str(summary.report)]
    if table:
        fixed += [column.heading for column in table.columns] + [value for row in table.cells() for value, _ in row]
        fixed += [table.note, "rule"]  # the line under its headings counts as a word
    room = _Room(MOST_WORDS - CLOSING_WORDS - _words(*fixed))
    lines = [(label, f"{label} {text}") for label, text in summary.read]
    room.take(*(line for label, line in lines if label in ALWAYS_READ))
    room.take(*map(_opening, found.warnings))
    room.take(*(one.removeprefix(_opening(one)) for one in found.warnings if _opening(one) in room.taken))
    room.take(found.panel.trust.caveat if found.panel else "")
    facts = [line for label, line in lines if label in FACTS]
    room.words -= _words(*facts)
    room.taken.update(facts)
    room.take(*(line for label, line in lines if label not in ALWAYS_READ + FACTS + LAST_READ))
    room.take(*notes, *(line for label, line in lines if label in LAST_READ))
    return room


def _closing(report: Path, warnings: int, notes: int) -> str:
    more = [plural(count, f"more {noun}") for count, noun in ((warnings, "warning"), (notes, "note")) if count]
    return f"Open {report} for the rest{f', with {sentence_list(more)}' if more else ''}."


def show(report: Report, folder: Path) -> None:
    """Print a run's summary in the terminal, and say where its report is."""
    read, table, all_notes = report.for_terminal()
    summary = TerminalSummary(read, report.findings, table, all_notes, folder / REPORT)
    screen, found = Screen(), summary.found
    notes = [f"Note: {note}" for note in summary.notes if note not in found.warnings]
    taken = _room_for(summary, notes).taken
    for label, text in summary.read:
        if f"{label} {text}" in taken:
            screen.labelled(label, text)
    for note in filter(taken.__contains__, notes):
        screen.say(note, "dim")
    screen.say(f"\n{found.headline}", "bold")
    if summary.table:
        screen.table(summary.table)
        if summary.table.note:
            screen.say(summary.table.note, "dim")
    trust = found.panel.trust if found.panel else None
    screen.say(f"\n{trust if trust.caveat in taken else trust.line}" if trust else "")
    cut_short = 0
    for warning in found.warnings:
        is_whole = {_opening(warning), warning.removeprefix(_opening(warning))} <= taken
        cut_short += not is_whole
        if _opening(warning) in taken:
            screen.say(warning if is_whole else _opening(warning), "yellow")
    screen.say(f"\n{_closing(summary.report, cut_short, sum(note not in taken for note in notes))}")
