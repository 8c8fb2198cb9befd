"""Writing the files of many lists: all of them or none."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from urllib.parse import quote

from slotwise.calibration.inputs.lists import HospitalInputs
from slotwise.commands.lists.answer import ListResult
from slotwise.commands.lists.command import Keep, ListsRun
from slotwise.common.workers import in_processes
from slotwise.report.files import Content, check_targets, json_bytes, leftover_notes, write_all, writer_of
from slotwise.report.layout import ListLink
from slotwise.report.lists.folders import LISTS_FOLDER, folders_of
from slotwise.report.lists.frames import budget_frame, lists_frame, lists_summary
from slotwise.report.lists.own import OwnPages, with_own_files
from slotwise.report.lists.page import lists_report
from slotwise.report.lists.sentences import lists_findings
from slotwise.report.lists.workbook import lists_workbook
from slotwise.settings.settings import flags_of
from slotwise.storage.delimited import csv_bytes


def keeping_files(names: Iterable[str], folder: Path) -> Keep[OwnPages]:
    """For a run whose results are to be written to `folder`."""
    return partial(
        with_own_files, {name: folder.absolute() / LISTS_FOLDER / own for name, own in folders_of(names).items()}
    )


def check_lists_destination(folder: Path, whole: HospitalInputs) -> None:
    """Before the work, for the files that are sure to be written."""
    check_targets(folder, ["report.html", "plan.xlsx", "lists.csv", "summary.json"], whole.files)


def _contents(run: ListsRun[OwnPages]) -> dict[str, Content]:
    """Files name settings as flags, whichever front end wrote them."""
    say, folders = flags_of(run.whole.command).say, folders_of(run.kept)
    ways_in = {name: ListLink(quote(f"{LISTS_FOLDER}/{own}/report.html")) for name, own in folders.items()}
    return {
        "report.html": lambda: lists_report(run, say, ways_in).encode(),
        "plan.xlsx": partial(lists_workbook, run, say),
        "lists.csv": partial(csv_bytes, lists_frame(run, say)),
        **({"budget.csv": partial(csv_bytes, budget_frame(run.budget))} if run.budget else {}),
        "summary.json": lambda: json_bytes(lists_summary(run, lists_findings(run, say).headline, say)),
        **{
            f"{LISTS_FOLDER}/{folders[name]}/{file}": partial(own.content, file)
            for name, own in run.kept.items()
            for file in own.files
        },
    }


def noting_other_runs(run: ListsRun[OwnPages], folder: Path) -> ListsRun[OwnPages]:
    own = (path.relative_to(folder).as_posix() for path in (folder / LISTS_FOLDER).glob("*/[!.]*"))
    notes = leftover_notes(folder, _contents(run), own)
    return replace(run, whole=replace(run.whole, notes=(*run.whole.notes, *notes)))


def write_lists(run: ListsRun[OwnPages], folder: Path) -> list[Path]:
    contents = _contents(noting_other_runs(run, folder))
    check_targets(folder, contents, run.whole.files)
    return write_all({folder / name: writer_of(content) for name, content in contents.items()})


def _kept(keep: Keep[OwnPages], named: tuple[str, ListResult]) -> OwnPages:
    return keep(*named)


def write_whole_results(run: ListsRun[ListResult], folder: Path) -> list[Path]:
    pages = in_processes(partial(_kept, keeping_files(run.kept, folder)), list(run.kept.items()))
    return write_lists(run.keeping(dict(zip(run.kept, pages, strict=True))), folder)
