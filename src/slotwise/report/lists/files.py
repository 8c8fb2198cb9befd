"""Writing the files of many lists: all of them or none."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from slotwise.calibration.inputs.lists import HospitalInputs
from slotwise.commands.lists.answer import ListResult
from slotwise.commands.lists.command import Keep, ListsRun
from slotwise.common.workers import in_processes
from slotwise.report.files import LISTS_FOLDER, check_targets
from slotwise.report.lists.folders import folders_of
from slotwise.report.lists.own import OwnPages, with_own_files
from slotwise.report.lists.page import ListsReport


def keeping_files(names: Iterable[str], folder: Path) -> Keep[OwnPages]:
    """The `keep` function for a run that will be written to `folder`, which makes each list's own files."""
    return partial(
        with_own_files, {name: folder.absolute() / LISTS_FOLDER / own for name, own in folders_of(names).items()}
    )


def check_lists_destination(folder: Path, whole: HospitalInputs) -> None:
    """Check the output folder before the work starts, for the files that are sure to be written."""
    check_targets(folder, ["report.html", "plan.xlsx", "lists.csv", "summary.json"], whole.files)


def _kept(keep: Keep[OwnPages], named: tuple[str, ListResult]) -> OwnPages:
    return keep(*named)


def write_whole_results(run: ListsRun[ListResult], folder: Path) -> list[Path]:
    """Write all the files of a run that kept each list's whole result, and return their paths."""
    pages = in_processes(partial(_kept, keeping_files(run.kept, folder)), list(run.kept.items()))
    return ListsReport.linked_to_files(run.keeping(dict(zip(run.kept, pages, strict=True)))).write(folder)
