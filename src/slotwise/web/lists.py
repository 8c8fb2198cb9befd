"""Many lists on the page: those that were found, and running them all."""

import pandas as pd

from slotwise.calibration.inputs.lists import SplitInputs
from slotwise.commands.lists.answer import ListResult
from slotwise.commands.lists.command import run_lists
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.progress import Progress
from slotwise.report.layout import Column, Table
from slotwise.report.lists.own import OwnPages, own_pages
from slotwise.report.lists.page import ListsReport
from slotwise.web.answer import in_page_words, list_links
from slotwise.web.markup import markup
from slotwise.web.offered import named_controls
from slotwise.web.sized import SizedList, sized_list
from slotwise.web.uploads import Uploads


def _kept(name: str, result: ListResult) -> tuple[OwnPages, SizedList | None]:
    return own_pages(name, result), sized_list(result) if isinstance(result, RunResult) else None


def run_every_list(split: SplitInputs, progress: Progress) -> tuple[ListsReport, dict[str, SizedList]]:
    """The joint report, and from `size` each list's answer in the form that `plan` takes."""
    run = run_lists(split, _kept, progress)
    report = ListsReport(run.keeping({name: pages for name, (pages, _) in run.kept.items()}), {})
    return report, {name: sized for name, (_, sized) in run.kept.items() if sized}


def lists_preview(split: SplitInputs, uploads: Uploads) -> str:
    """The HTML that shows the lists found in a file, before they are run."""
    whole, say = split.whole, in_page_words(uploads)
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
    note, links = "Open a list to see how its rows were read.", list_links(list(frame["list"]))
    found = Table("The lists", frame, [*columns, Column("notes", "Notes", "whole")], note, links)
    refusals = (f"{one.name} cannot be answered: {one.reason}" for one in whole.refused)
    notes = [(say(note), named_controls(note)[:1]) for note in (*whole.warnings, *refusals, *whole.notes)]
    return markup("preview.html", rows=[("File", say(whole.source))], notes=notes, charts=[found], splits=[])
