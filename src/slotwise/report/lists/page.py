"""report.html for many lists."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd
import yaml

from slotwise.commands.lists.command import ListsRun
from slotwise.common import display
from slotwise.common.phrases import plural
from slotwise.common.wording import Say
from slotwise.reading.actions.rows import ActionRow
from slotwise.reading.wait_end import WaitEnd
from slotwise.report.files import LISTS_FOLDER, saved_plan_bytes
from slotwise.report.html import Code, Findings, Fold, Section
from slotwise.report.input_summary import facts_of_lists
from slotwise.report.layout import ListLink, Table
from slotwise.report.lists.budget import amounts_chart, amounts_table, share_sentences, shares_table, ways_table
from slotwise.report.lists.charts import small_charts
from slotwise.report.lists.folders import folders_of
from slotwise.report.lists.frames import budget_frame, lists_frame, lists_summary, settings_given
from slotwise.report.lists.own import OwnPages
from slotwise.report.lists.ranking import ranking_table, refused_table
from slotwise.report.lists.sentences import lists_findings
from slotwise.report.lists.trajectory import lists_within, plan_frames
from slotwise.report.lists.workbook import lists_workbook
from slotwise.report.pipeline import REPORT, WORKBOOK, Content, Report, said
from slotwise.report.plan.tables import month_table
from slotwise.report.run_report import KINDS
from slotwise.report.treatments import Words, as_they_are, in_treatments
from slotwise.settings.saved_plan import SavedPlan
from slotwise.storage.file_names import PLAN_FILE
from slotwise.workdays.calendar import ONE_DAY


def _title(run: ListsRun[Any]) -> str:
    return run.whole.settings.name or f"{plural(len(run.answers), 'list')}, by {' and '.join(run.whole.settings.by)}"


def _subtitle(run: ListsRun[Any]) -> str:
    total = run.total
    if run.whole.command == "fit":
        return f"The model against each real list, to {display.date(total.start - ONE_DAY)}"
    return f"{KINDS[run.whole.command]}, {display.date(total.start)} to {display.date(total.dates[-1])}"


def _budget(run: ListsRun[Any]) -> list[Any]:
    if (budget := run.budget) is None:
        return []
    currency, order = run.whole.settings.currency, [one.name for one in run.answers]
    return [
        ways_table(budget, currency),
        shares_table(budget, order),
        amounts_chart(budget, currency),
        amounts_table(budget),
    ]


def _months(run: ListsRun[Any]) -> list[Table]:
    has_plan = bool(run.effects) or run.whole.command == "size"
    return [month_table(outlook, has_plan, lists_within(run))] if (outlook := run.outlook) else []


def words_of(run: ListsRun[Any]) -> Words:
    """What puts a text into the terms of these lists: of slots, or of treatments."""
    if not all(one.wait_ends is WaitEnd.TREATMENT for one in run.answers):
        return as_they_are
    parts = (one.part for effect in run.effects.values() for one in effect.contributions)
    return in_treatments([run.whole.source, *run.kept, *(part.name for part in parts if isinstance(part, ActionRow))])


def _each_list(run: ListsRun[OwnPages], say: Say, links: Mapping[str, ListLink]) -> list[Fold]:
    folds, shares = [], share_sentences(run.budget, run.whole.settings.currency) if run.budget else {}
    for answer in run.answers:
        found = said(run.kept[answer.name].findings, say)
        points = [f"{question}: {' '.join(sentences)}" for question, sentences in found.answers.items()]
        points += [f"The budget: {shares[answer.name]}"] if answer.name in shares else []
        blocks = [*(f"Warning: {warning}" for warning in found.warnings), points]
        folds.append(Fold(f"{answer.name}: {found.headline}", blocks, links.get(answer.name)))
    return folds


def _sections(run: ListsRun[OwnPages], say: Say, links: Mapping[str, ListLink]) -> list[Section]:
    return [
        Section("The lists", [ranking_table(run, say, links), *refused_table(run, say), small_charts(run, links)]),
        Section("The total, month by month", _months(run)),
        Section("The budget", _budget(run)),
        Section("Each list", _each_list(run, say, links)),
    ]


class ListsReport(Report):
    """The joint report of many lists. `links` lead to each list's own; `read` says what the file held."""

    def __init__(
        self, run: ListsRun[OwnPages], links: Mapping[str, ListLink], read: Sequence[tuple[str, str]] = ()
    ) -> None:
        super().__init__(run.whole.command, run.whole.notes, run.whole.files)
        self.run, self.links, self._lines = run, links, [*read, *facts_of_lists([one.facts for one in run.answers])]
        self.title, self.subtitle = _title(run), _subtitle(run)

    @classmethod
    def linked_to_files(cls, run: ListsRun[OwnPages], read: Sequence[tuple[str, str]] = ()) -> "ListsReport":
        """The report to write to a folder, in which each list's name leads to its own report.html."""
        folders = folders_of(run.kept).items()
        return cls(run, {name: ListLink(quote(f"{LISTS_FOLDER}/{own}/{REPORT}")) for name, own in folders}, read)

    @property
    def words(self) -> Words:
        return words_of(self.run)

    def _find(self) -> Findings:
        return lists_findings(self.run)

    def _tabulate(self) -> dict[str, pd.DataFrame]:
        budget = {"budget": budget_frame(self.run.budget)} if self.run.budget else {}
        return {"lists": lists_frame(self.run, self.say), **budget, **plan_frames(self.run)}

    def _read(self) -> list[tuple[str, str]]:
        return self._lines

    def _others_in(self, folder: Path) -> Iterable[str]:
        return [path.relative_to(folder).as_posix() for path in (folder / LISTS_FOLDER).glob("*/[!.]*")]

    @property
    def _with_notes(self) -> ListsRun[OwnPages]:
        return replace(self.run, whole=replace(self.run.whole, notes=self._notes))

    def sections(self) -> list[Section]:
        return _sections(self.run, self.say, self.links)

    def provenance(self) -> Section:
        settings = {name: value for name, value in settings_given(self.run).items() if name != "out"}
        as_config = Code(
            self.say(yaml.safe_dump(settings, allow_unicode=True, sort_keys=False, default_flow_style=None))
        )
        blocks = [
            [self.say(f"File: {self.run.whole.source}"), *(f"Note: {note}" for note in self.notes)],
            "Each list's answer is that of running it alone. These settings were given:",
            self.settings_lines(settings) if self.list_settings else as_config,
        ]
        return Section("Settings", blocks)

    def summary(self) -> dict[str, Any]:
        return lists_summary(self._with_notes, self.findings.headline, self.say)

    def own_files(self, folder: Path | None) -> dict[str, Content]:
        folders = folders_of(self.run.kept)
        files: dict[str, Content] = {WORKBOOK: partial(lists_workbook, self._with_notes, self)}
        if saved := {one.name: one.saved for one in self.run.answers if one.saved}:
            files[PLAN_FILE] = partial(saved_plan_bytes, SavedPlan(by=self.run.whole.settings.by, lists=saved))
        for name, own in self.run.kept.items():
            files |= {f"{LISTS_FOLDER}/{folders[name]}/{file}": partial(own.content, file) for file in own.files}
        return files

    def for_terminal(self) -> tuple[list[tuple[str, str]], Table | None, list[str]]:
        lines, table, notes = super().for_terminal()
        return (
            lines,
            table,
            [*(self.say(f"{one.name} was not answered: {one.reason}") for one in self.run.refused), *notes],
        )
