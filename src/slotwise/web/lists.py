"""Many lists on the page: those that were found, their ranking, and a way into each."""

from collections import Counter
from dataclasses import dataclass, replace

import pandas as pd

from slotwise.calibration.inputs.lists import SplitInputs
from slotwise.commands.lists.command import ListsRun
from slotwise.common.questions import Value
from slotwise.report.layout import Column, ListLink, Table
from slotwise.report.lists.frames import Say
from slotwise.report.lists.own import OwnPages
from slotwise.report.lists.page import lists_report, lists_sections, subtitle_of
from slotwise.report.lists.sentences import lists_findings
from slotwise.report.lists.workbook import lists_workbook
from slotwise.settings.lists import own_settings
from slotwise.settings.settings import flags_of
from slotwise.web.markup import markup
from slotwise.web.offered import PAGE_WORDS, named_controls
from slotwise.web.uploads import Uploads


def _in_page_words(uploads: Uploads) -> Say:
    return lambda message: PAGE_WORDS.say(uploads.by_name(message))


def ways_into(split: SplitInputs) -> dict[str, ListLink]:
    own = own_settings(split.whole.settings, [part.name for part in split.file.parts])
    return {
        one.part.name: ListLink(options={**own.get(one.part.name, {}), "where": one.options["where"]})
        for one in split.lists
    }


@dataclass(frozen=True)
class ManyLists:
    run: ListsRun[OwnPages]
    ways_in: dict[str, ListLink]
    uploads: Uploads

    def html(self) -> str:
        run, say = self.run, _in_page_words(self.uploads)
        return markup(
            "answer.html",
            subtitle=subtitle_of(run),
            findings=lists_findings(run, say),
            sections=[section for section in lists_sections(run, say, self.ways_in) if section.blocks],
            notes=list(map(say, run.whole.notes)),
            splits=[],
        )

    def file(self, name: str) -> bytes:
        """As the command writes it, but with no other files to link to."""

        def say(message: str) -> str:
            return flags_of(self.run.whole.command).say(self.uploads.by_name(message))

        return lists_report(self.run, say, {}).encode() if name == "report.html" else lists_workbook(self.run, say)


def values_in(split: SplitInputs) -> list[Value]:
    """Of the status and visit columns, with their rows in all the lists."""
    files = (file for one in split.lists for file in (one.inputs.demand.referrals, one.inputs.backlog))
    rows, first = Counter[object](), dict[object, Value]()
    for value in (value for file in files if file.account for value in file.account.values):
        same = value.column, value.text, tuple(choice.mentions for choice in value.choices)
        rows[same] += value.rows
        first.setdefault(same, value)
    return [replace(value, rows=rows[same]) for same, value in first.items()]


def lists_preview(split: SplitInputs, uploads: Uploads) -> str:
    whole, say = split.whole, _in_page_words(uploads)
    frame = pd.DataFrame(
        {
            "list": one.part.name,
            "referrals": one.inputs.demand.referrals.total,
            "classes": ", ".join(one.inputs.demand.classes.names),
            "notes": len(one.inputs.notes),
        }
        for one in split.lists
    )
    columns = [Column("list", "List"), Column("referrals", "Referrals", "whole"), Column("classes", "Classes")]
    note = "Open a list to see how its rows were read."
    found = Table("The lists", frame, [*columns, Column("notes", "Notes", "whole")], note, ways_into(split))
    refusals = (f"{one.name} cannot be answered: {one.reason}" for one in whole.refused)
    notes = [(say(note), named_controls(note)[:1]) for note in (*whole.warnings, *refusals, *whole.notes)]
    return markup("preview.html", rows=[("File", say(whole.source))], notes=notes, charts=[found], splits=[])
