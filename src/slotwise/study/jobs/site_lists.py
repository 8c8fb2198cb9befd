"""A site that is split into lists: a job finds them, each has a job of its own, and a last one joins their answers.

The jobs pass pickles, which like the logs hold no more of a patient's row than a bad cell.
They are made again whenever the code changes.
"""

import hashlib
import json
import pickle
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from slotwise.calibration.inputs.inputs import read_inputs
from slotwise.calibration.inputs.lists import HospitalInputs, ListInputs, SplitInputs, read_lists
from slotwise.commands.lists.answer import ListResult
from slotwise.commands.lists.command import ListsRun, run_list, together
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.errors import SlotwiseError
from slotwise.common.source_files import content_digest
from slotwise.report.lists.folders import folders_of
from slotwise.report.lists.own import OwnPages, with_own_files
from slotwise.report.lists.page import ListsReport
from slotwise.settings.settings import FILE_KEYS, is_file
from slotwise.study.jobs.site_status import SiteStatus
from slotwise.study.jobs.sites import measured, record_site
from slotwise.study.params import ListRun, SiteRun

ADDED_UP = ("wait_days_saved", "referrals", "slots", "slots_moved", "shortage", "slots_needed")


@dataclass(frozen=True)
class Kept:
    """What is kept of one list's result: its pages and its row of the ranking."""

    pages: OwnPages
    status: SiteStatus


def _digest(split: SplitInputs, one: ListInputs) -> str:
    """A hash of all that a list's answer depends on. Of a shared waiting list's file, only what was read counts."""
    backlog, settings = one.inputs.backlog, one.inputs.settings
    waiting = (backlog.dates, backlog.labels, backlog.counts, backlog.waited, backlog.left)
    others = [path for name in FILE_KEYS if name != "backlog" and is_file(path := getattr(settings, name))]
    parts = [
        (split.whole.command, split.whole.source, one.part.name, one.options),
        split.file.digest(one.part),
        [None if values is None else values.tolist() for values in waiting],
        content_digest(others),
    ]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def split_site(site: SiteRun, lists_file: str, whole_file: str) -> None:
    """Find a site's lists.

    A bad file is recorded, not raised, so that the other clinics can still be ranked.
    """
    whole: HospitalInputs | SlotwiseError
    try:
        split = read_lists(site.command, site.file, None, {"name": site.name, **site.settings})
    except SlotwiseError as error:
        whole, runs = error, {}
    else:
        whole, folders = split.whole, folders_of(one.part.name for one in split.lists)
        runs = {
            f"{folders[one.part.name]}-{_digest(split, one)}": ListRun(
                one.part.name, site.command, site.file, one.options
            )
            for one in split.lists
        }
    Path(lists_file).write_text(json.dumps(runs, indent=2, default=str), encoding="utf-8")
    Path(whole_file).write_bytes(pickle.dumps(whole))


def run_site_list(run: ListRun, answer_file: str) -> None:
    """Run one list of a site, and store its answer."""

    def keep(name: str, result: ListResult) -> Kept:
        assert isinstance(result, RunResult)
        pages = with_own_files({name: Path(answer_file).parent}, name, result)
        return Kept(pages, measured(SiteStatus(name, run.command), result))

    inputs = read_inputs(run.command, run.file, None, dict(run.settings))
    Path(answer_file).write_bytes(pickle.dumps(run_list(keep, (run.name, inputs))))


def _added_up(status: SiteStatus, run: ListsRun[Kept]) -> SiteStatus:
    values = {name: [getattr(run.kept[one.name].status, name) for one in run.total.lists] for name in ADDED_UP}
    sums: dict[str, Any] = {name: round(sum(own), 1) for name, own in values.items() if None not in own}
    return replace(status, **sums, lists_left_out=len(run.refused) + len(run.total.apart))


def _forget_other_answers(answer_files: list[str]) -> None:
    """Delete the stored answers for rows and settings that have since changed."""
    wanted = set(map(Path, answer_files))
    for folder in {file.parent for file in wanted}:
        for file in set(folder.glob("*.pickle")) - wanted:
            file.unlink()


def join_site_lists(site: SiteRun, whole_file: str, answer_files: list[str], folder: str) -> None:
    """Put a site's lists together, and write its report."""

    def work(status: SiteStatus) -> tuple[SiteStatus, list[str]]:
        whole, *outcomes = (pickle.loads(Path(file).read_bytes()) for file in (whole_file, *answer_files))
        if isinstance(whole, SlotwiseError):
            raise whole
        run: ListsRun[Kept] = together(whole, outcomes)
        pages = run.keeping({name: kept.pages for name, kept in run.kept.items()})
        ListsReport.linked_to_files(pages).write(Path(folder))
        refusals = (f"{one.name} was not answered: {one.reason}" for one in run.refused)
        return _added_up(status, run), [*whole.warnings, *whole.notes, *refusals]

    record_site(site, folder, work)
    _forget_other_answers(answer_files)
