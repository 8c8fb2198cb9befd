"""A site that is split into lists: a job finds them, each has a job of its own, and a last one joins their answers.

The jobs pass pickles, which hold no patient's row. They are made again whenever the code changes.
"""

import hashlib
import json
import pickle
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from slotwise.clinic.inputs.inputs import read_inputs
from slotwise.clinic.inputs.lists import ListInputs, Split, Whole, read_lists
from slotwise.clinic.inputs.refusals import Refusal
from slotwise.commands.lists.answer import ListResult
from slotwise.commands.lists.command import Answered, ListsRun, run_list, together
from slotwise.commands.shared.result import RunResult
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import Wording, as_config_key
from slotwise.report.lists.files import write_lists
from slotwise.report.lists.folders import folders_of
from slotwise.report.lists.own import OwnPages, with_own_files
from slotwise.settings.settings import FILE_KEYS, is_file, settings_of
from slotwise.study.digests import content_digest
from slotwise.study.jobs.site_status import SiteStatus, write_status
from slotwise.study.jobs.sites import measured
from slotwise.study.params import ListRun, SiteRun

ADDED_UP = ("wait_days_saved", "referrals", "slots", "slots_moved", "shortage", "slots_needed")


@dataclass(frozen=True)
class Kept:
    pages: OwnPages
    status: SiteStatus


def _digest(split: Split, one: ListInputs) -> str:
    """Of all that its answer depends on. A waiting list's file may be shared too, so only what was read counts."""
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
    """A bad file is recorded, not raised, so that the other clinics can still be ranked."""
    whole: Whole | SlotwiseError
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
    Path(lists_file).write_text(json.dumps(runs, indent=2), encoding="utf-8")
    Path(whole_file).write_bytes(pickle.dumps(whole))


def run_site_list(run: ListRun, answer_file: str) -> None:
    def keep(name: str, result: ListResult) -> Kept:
        assert isinstance(result, RunResult)
        pages = with_own_files({name: Path(answer_file).parent}, name, result)
        return Kept(pages, measured(SiteStatus(name, run.command), result))

    inputs = read_inputs(run.command, run.file, None, dict(run.settings))
    Path(answer_file).write_bytes(pickle.dumps(run_list(keep, (run.name, inputs))))


def _added_up(status: SiteStatus, run: ListsRun[Kept]) -> SiteStatus:
    values = {name: [getattr(run.kept[one.name].status, name) for one in run.total.lists] for name in ADDED_UP}
    sums: dict[str, Any] = {name: round(sum(own), 1) for name, own in values.items() if None not in own}
    return replace(status, **sums)


def _forget_other_answers(answer_files: list[str]) -> None:
    """Those for rows and settings that have since changed."""
    wanted = set(map(Path, answer_files))
    for folder in {file.parent for file in wanted}:
        for file in set(folder.glob("*.pickle")) - wanted:
            file.unlink()


def join_site_lists(site: SiteRun, whole_file: str, answer_files: list[str], folder: str) -> None:
    status = SiteStatus(site.name, site.command, folder=Path(folder).name)
    wording = Wording(as_config_key, settings_of(site.command))
    whole = pickle.loads(Path(whole_file).read_bytes())
    outcomes: list[Answered[Kept] | Refusal] = [pickle.loads(Path(file).read_bytes()) for file in answer_files]
    try:
        if isinstance(whole, SlotwiseError):
            raise whole
        run = together(whole, outcomes)
        write_lists(run.keeping({name: kept.pages for name, kept in run.kept.items()}), Path(folder))
        status = _added_up(status, run)
        refused = (f"{one.name} was not answered: {wording.say(one.reason)}" for one in run.refused)
        print(*refused, f"{site.name}: written to {folder}", sep="\n")
    except SlotwiseError as error:
        status = replace(status, problem=error.worded(wording))
        print(f"Error: {status.problem}")
    write_status(folder, status)
    _forget_other_answers(answer_files)
