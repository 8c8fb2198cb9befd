"""Many lists on the page: those that were found, their ranking, and a way into each."""

from collections import Counter
from dataclasses import replace

import pandas as pd

from slotwise.calibration.inputs.lists import SplitInputs
from slotwise.commands.lists.command import ListsRun
from slotwise.common.questions import Value
from slotwise.common.wording import Say
from slotwise.report.layout import Column, ListLink, Table
from slotwise.report.lists.own import OwnPages
from slotwise.report.lists.page import ListsReport
from slotwise.settings.lists import own_settings
from slotwise.web.answer import PageAnswer
from slotwise.web.markup import markup
from slotwise.web.offered import PAGE_WORDS, named_controls
from slotwise.web.uploads import Uploads


def _in_page_words(uploads: Uploads) -> Say:
    return lambda message: PAGE_WORDS.say(uploads.by_name(message))


def list_links(split: SplitInputs) -> dict[str, ListLink]:
    """For each list, the options with which the page can open it alone."""
    own = own_settings(split.whole.settings, [part.name for part in split.file.parts])
    return {
        one.part.name: ListLink(options={**own.get(one.part.name, {}), "where": one.options["where"]})
        for one in split.lists
    }


def lists_answer(run: ListsRun[OwnPages], split: SplitInputs, uploads: Uploads) -> PageAnswer:
    """The answer for many lists. Its downloads have no other files to link to."""
    shown = ListsReport(run, list_links(split))
    download = shown.in_words(lambda message: shown.say(uploads.by_name(message)))
    download.links = {}
    return PageAnswer(shown.in_words(_in_page_words(uploads)), download, is_whole=True)


def values_in(split: SplitInputs) -> list[Value]:
    """The values of the status and visit columns, with their rows counted over all the lists."""
    files = (file for one in split.lists for file in (one.inputs.demand.referrals, one.inputs.backlog))
    rows, first = Counter[object](), dict[object, Value]()
    for value in (value for file in files if file.account for value in file.account.values):
        same = value.column, value.text, tuple(choice.mentions for choice in value.choices)
        rows[same] += value.rows
        first.setdefault(same, value)
    return [replace(value, rows=rows[same]) for same, value in first.items()]


def lists_preview(split: SplitInputs, uploads: Uploads) -> str:
    """The HTML that shows the lists found in a file, before they are run."""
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
    found = Table("The lists", frame, [*columns, Column("notes", "Notes", "whole")], note, list_links(split))
    refusals = (f"{one.name} cannot be answered: {one.reason}" for one in whole.refused)
    notes = [(say(note), named_controls(note)[:1]) for note in (*whole.warnings, *refusals, *whole.notes)]
    return markup("preview.html", rows=[("File", say(whole.source))], notes=notes, charts=[found], splits=[])
