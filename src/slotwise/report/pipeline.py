"""The one way from a command's result to all that shows it: page, workbook, CSV, JSON and terminal.

`Report` holds the steps that every command shares. A subclass says only what its command has to show.
"""

import copy
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self

import pandas as pd

from slotwise.calibration.clinic import Clinic
from slotwise.common.phrases import plural
from slotwise.common.wording import Say
from slotwise.report.files import check_targets, earlier_plans, json_bytes, leftover_notes, write_all
from slotwise.report.html import Findings, Section, render
from slotwise.report.layout import Table
from slotwise.report.summary import settings_used, summary_of
from slotwise.report.treatments import Words, as_they_are, reworded
from slotwise.settings.settings import flags_of
from slotwise.storage.atomic import Writer
from slotwise.storage.delimited import csv_bytes
from slotwise.storage.file_names import PLAN_FILE

Content = Callable[[], bytes]  # makes a file when it is wanted
ListSettings = Callable[[Mapping[str, Any]], list[str]]
REPORT, WORKBOOK, SUMMARY = "report.html", "plan.xlsx", "summary.json"


def said(found: Findings, say: Say) -> Findings:
    """Findings with their settings named in one front end's words, and without any question that has no answer."""
    answers = {question: list(map(say, sentences)) for question, sentences in found.answers.items() if sentences}
    return Findings(say(found.headline), list(map(say, found.warnings)), answers, found.panel)


def _writer(content: Content) -> Writer:
    return lambda path: path.write_bytes(content())


class Report(ABC):
    """A result as it is shown. Its findings and tables are worked out once, however many outputs use them."""

    title: str
    subtitle: str
    # If report.html should point to its notes: the question to answer, and the answer, with {} for their number.
    notes_pointer: tuple[str, str] | None = None
    list_settings: ListSettings | None = None  # see `in_words`

    def __init__(self, command: str, notes: Iterable[str], inputs: tuple[Path, ...]) -> None:
        self.say: Say = flags_of(command).say
        self._notes, self._inputs = tuple(notes), inputs

    @abstractmethod
    def _find(self) -> Findings:
        """Work out the first screen, the warnings and the answers."""

    @abstractmethod
    def _tabulate(self) -> dict[str, pd.DataFrame]:
        """Work out the tables, by the names of their CSV files."""

    @abstractmethod
    def _read(self) -> list[tuple[str, str]]:
        """Say what was read from the input files, as labels and texts."""

    @abstractmethod
    def sections(self) -> list[Section]:
        """The sections that follow the first screen, in the report and on the page alike."""

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""

    @property
    def words(self) -> Words:
        """What puts a text into the terms of its kind of list: of slots, or of treatments."""
        return as_they_are

    def provenance(self) -> Section:
        """The last section of report.html: what was read, and how the result was made."""
        lines = [*(f"{label}: {text}" for label, text in self.what_was_read), *(f"Note: {note}" for note in self.notes)]
        return Section("What was read", [lines])

    def shown_sections(self) -> list[Section]:
        """The sections in the terms of its kind of list."""
        return reworded(self.sections(), self.words)

    def own_files(self, folder: Path | None) -> dict[str, Content]:
        """Any files besides report.html, the CSV tables and summary.json, or whose content depends on `folder`."""
        return {}

    def _others_in(self, folder: Path) -> Iterable[str]:
        """Files in `folder`, besides those of the usual names, that an earlier run may have written."""
        return ()

    @cached_property
    def unworded_findings(self) -> Findings:
        """The findings, before a front end has named the settings that they mention."""
        return self._find()

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables, by the names of their CSV files."""
        return self._tabulate()

    @property
    def findings(self) -> Findings:
        """The headline, summary panel, warnings and answers."""
        return reworded(said(self.unworded_findings, self.say), self.words)

    @property
    def notes(self) -> list[str]:
        """Remarks on how the run read its files and what it assumed."""
        return [self.words(self.say(note)) for note in self._notes]

    @property
    def what_was_read(self) -> list[tuple[str, str]]:
        """What was read from the input files, as labels and texts, for the user to check."""
        return [(label, self.words(self.say(text))) for label, text in self._read()]

    def for_terminal(self) -> tuple[list[tuple[str, str]], Table | None, list[str]]:
        """The labelled lines, the one table and the notes that the terminal shows with the findings."""
        panel = self.findings.panel
        table = panel.as_table() if panel else None
        if table and panel and panel.bars:
            table = replace(table, frame=table.frame.head(panel.bars.rows_in_terminal))
        return self.what_was_read, table, self.notes

    def _copy(self) -> Self:
        twin = copy.copy(self)
        twin.unworded_findings = self.unworded_findings
        return twin

    def in_words(self, say: Say, list_settings: ListSettings | None = None) -> Self:
        """The same report for a front end that names settings in other words than the command's flags.

        With `list_settings`, the settings used are listed that way, and not as a config with a command to run it.
        """
        twin = self._copy()
        twin.say, twin.list_settings = say, list_settings
        return twin

    def settings_lines(self, settings: Mapping[str, Any]) -> list[str]:
        """A line for each of these settings."""
        if self.list_settings:
            return self.list_settings(settings)
        return [f"{name}: {json.dumps(value, ensure_ascii=False)}" for name, value in settings.items()]

    def html(self) -> str:
        """The content of report.html."""
        found = self.findings
        if self.notes_pointer and self._notes:
            question, answer = self.notes_pointer
            found.answers.setdefault(question, []).append(answer.format(plural(len(self._notes), "note")))
        sections = [*self.shown_sections(), reworded(self.provenance(), self.words)]
        return render(self.title, self.words(self.subtitle), found, sections)

    def contents(self, folder: Path | None = None) -> dict[str, Content]:
        """Every file by its name, as it would be written to `folder`."""
        return {
            REPORT: lambda: self.html().encode(),
            **{f"{name}.csv": partial(csv_bytes, frame) for name, frame in self.tables.items()},
            **self.own_files(folder),
            SUMMARY: lambda: json_bytes(self.summary()),
        }

    def for_folder(self, folder: Path) -> Self:
        """The same report, with notes on any files of other runs that `folder` holds."""
        contents, twin = self.contents(), self._copy()
        # Each list's own plan is kept too, but a note on the whole plan is enough.
        whole_plan = {PLAN_FILE: contents[PLAN_FILE]} if PLAN_FILE in contents else {}
        kept = [
            f"The output folder held a plan for other dates. It is kept there as '{name}', which can still be tracked."
            for name in earlier_plans(folder, whole_plan)
        ]
        leftovers = leftover_notes(folder, contents, self._others_in(folder))
        twin._notes = (
            *(note for note in kept if note not in self._notes),
            *self._notes,
            *(note for note in leftovers if note not in self._notes),
        )
        return twin

    def writers(self, folder: Path) -> dict[Path, Writer]:
        """A writer for each file in `folder`, once it is known that none would overwrite an input."""
        contents = self.for_folder(folder).contents(folder)
        contents |= {name: partial(bytes, plan) for name, plan in earlier_plans(folder, contents).items()}
        check_targets(folder, contents, self._inputs)
        return {folder / name: _writer(content) for name, content in contents.items()}

    def write(self, folder: Path) -> list[Path]:
        """Write all the files or none, and return their paths."""
        return write_all(self.writers(folder))


class ClinicReport(Report):
    """The report of a command that ran on one clinic."""

    def __init__(self, clinic: Clinic, notes: Iterable[str]) -> None:
        super().__init__(clinic.command, notes, clinic.files)
        self.clinic = clinic

    @abstractmethod
    def _own_summary(self) -> dict[str, Any]:
        """The keys of summary.json that are this command's own."""

    def settings(self) -> dict[str, Any]:
        """The settings used, which can be given back as a config."""
        return settings_used(self.clinic, {})

    def summary(self) -> dict[str, Any]:
        return summary_of(self.clinic, self.findings.headline, self.settings(), self._own_summary(), self.notes)
