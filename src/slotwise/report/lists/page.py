"""report.html for many lists."""

from collections.abc import Mapping
from typing import Any

import yaml

from slotwise.commands.lists.command import ListsRun
from slotwise.common import display
from slotwise.common.phrases import plural
from slotwise.report.html import Code, Fold, Section, render
from slotwise.report.layout import ListLink
from slotwise.report.lists.budget import amounts_chart, amounts_table, shares_table, ways_table
from slotwise.report.lists.charts import small_charts
from slotwise.report.lists.frames import Say, settings_given
from slotwise.report.lists.own import OwnPages
from slotwise.report.lists.ranking import ranking_table, refused_table
from slotwise.report.lists.sentences import lists_findings, said
from slotwise.report.page import KINDS
from slotwise.workdays.calendar import ONE_DAY


def title_of(run: ListsRun[Any]) -> str:
    return run.whole.settings.name or f"{plural(len(run.answers), 'list')}, by {' and '.join(run.whole.settings.by)}"


def subtitle_of(run: ListsRun[Any]) -> str:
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


def _each_list(run: ListsRun[OwnPages], say: Say, ways_in: Mapping[str, ListLink]) -> list[Fold]:
    folds = []
    for answer in run.answers:
        found = said(run.kept[answer.name].findings, say)
        points = [f"{question}: {' '.join(sentences)}" for question, sentences in found.answers.items()]
        blocks = [*(f"Warning: {warning}" for warning in found.warnings), points]
        folds.append(Fold(f"{answer.name}: {found.headline}", blocks, ways_in.get(answer.name)))
    return folds


def lists_sections(run: ListsRun[OwnPages], say: Say, ways_in: Mapping[str, ListLink]) -> list[Section]:
    return [
        Section("The lists", [ranking_table(run, say, ways_in), *refused_table(run, say), small_charts(run, ways_in)]),
        Section("The budget", _budget(run)),
        Section("Each list", _each_list(run, say, ways_in)),
    ]


def lists_report(run: ListsRun[OwnPages], say: Say, ways_in: Mapping[str, ListLink]) -> str:
    settings = {name: value for name, value in settings_given(run).items() if name != "out"}
    provenance = [
        [say(f"File: {run.whole.source}"), *(f"Note: {say(note)}" for note in run.whole.notes)],
        "Each list's answer is that of running it alone. These settings were given:",
        Code(say(yaml.safe_dump(settings, allow_unicode=True, sort_keys=False, default_flow_style=None))),
    ]
    sections = [*lists_sections(run, say, ways_in), Section("Settings", provenance)]
    return render(title_of(run), subtitle_of(run), lists_findings(run, say), sections)
