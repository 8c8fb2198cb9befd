"""A file of many lists, opened once. Each list is read just as it would be with a filter of its own."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from slotwise.calibration.inputs.actions import check_lists
from slotwise.calibration.inputs.backlog import lists_in_backlog
from slotwise.calibration.inputs.inputs import Inputs, files_named, read_files
from slotwise.calibration.inputs.refusals import Refusal, ask_once, check_some_are_left, shared_questions
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.progress import Progress, quietly
from slotwise.common.reuse import StepCache
from slotwise.common.wording import setting
from slotwise.reading.lists.prices import Price, read_prices
from slotwise.reading.lists.split import Part, SplitFile, named, split_file
from slotwise.reading.lists.totals import TotalLists, totals_among
from slotwise.settings.config_file import load_settings, read_config, settings_from
from slotwise.settings.lists import (
    OF_THE_WHOLE,
    own_settings,
    refuse_one_lists_settings,
    shared_rates,
    unknown_lists,
    unused_by,
)
from slotwise.settings.settings import Settings, is_file


@dataclass(frozen=True)
class HospitalInputs:
    """What a run has besides the lists that could be read."""

    command: str
    settings: Settings
    source: str
    files: tuple[Path, ...]  # never to be overwritten
    prices: Mapping[str, Price]  # by list, if there is a budget
    extents: Mapping[str, str]  # by list, in words
    refused: tuple[Refusal, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class ListInputs:
    """The inputs of one list of a file."""

    part: Part
    options: dict[str, Any]  # that, beside the config, run it alone
    inputs: Inputs


@dataclass(frozen=True)
class SplitInputs:
    """The inputs of a run of many lists: those of the whole, and those of each list."""

    whole: HospitalInputs
    file: SplitFile
    lists: tuple[ListInputs, ...]


def _for_each_list(given: Mapping[str, Any]) -> dict[str, Any]:
    """The options to pass on to each list, without those of the whole run or the filter, which each has in its own."""
    return {name: value for name, value in given.items() if name not in (*OF_THE_WHOLE, "where")}


def _read_list(
    command: str, source: Any, stored: dict[str, Any], options: dict[str, Any], part: Part
) -> ListInputs | Refusal:
    """Read one list's inputs, or say why it cannot be answered.

    A fault in its settings is the user's to mend, and stops the run.
    """
    settings, notes = settings_from(command, stored, options, f"The settings of '{part.name}' have faults")
    where = (*part.where, *settings.where)
    try:
        inputs = read_files(command, source, None, settings.model_copy(update={"where": where}), notes)
        demand = replace(inputs.demand, referrals=inputs.demand.referrals.apart_from_its_file())
    except SlotwiseError as error:
        return Refusal.of(part.name, error)
    return ListInputs(part, options | {"where": list(where)}, replace(inputs, demand=demand))


def _ask_about_the_file(command: str, source: Any, settings: Settings, refused: list[Refusal], count: int) -> None:
    """Raise any questions that concern the whole file.

    Where it can be, a question is put as the whole file raises it, with all its rows counted.
    """
    if not (questions := shared_questions(refused, count)):
        return
    try:
        read_files(command, source, None, settings, ())
    except SlotwiseError as error:
        raise ask_once(questions, error.questions) from None
    raise ask_once(questions)


def _lists_waiting(settings: Settings) -> list[str] | None:
    """The names of the lists in the backlog's file; None if the backlog is not given as a file."""
    return lists_in_backlog(settings.backlog, settings, settings.by) if is_file(settings.backlog) else None


def _not_in_the_backlog(part: Part) -> Refusal:
    return Refusal(
        part.name,
        f"Nobody from this list is in the file given as {setting('backlog')}. Check its name there. If nobody waits, "
        f"say so in the config: lists: {{{part.name!r}: {{backlog: 0}}}}.",
    )


def _warnings(settings: Settings, names: list[str], waiting: list[str] | None, totals: TotalLists) -> list[str]:
    no_referrals = [name for name in waiting or () if not (named(name, names) or settings.where)]
    about = {
        f"{setting('backlog')} has people on lists without referrals, who are left out": no_referrals,
        "These have settings of their own, but are not among the rows read": unknown_lists(settings, names),
        "These were taken for lists; if any is a total of others, its people count twice": totals.doubtful,
        "Some lists may be subtotals, whose people count twice, since together they exceed": totals.exceeded,
    }
    found = [f"{what}: {listing(which, 8, True)}." for what, which in about.items() if which]
    if totals.exceeded:
        found[-1] += f" Name the real lists with {setting('where')}, or add the subtotals' column to {setting('by')}."
    return found


def read_lists(
    command: str, source: Any, config: str | Path | None, options: dict[str, Any], progress: Progress = quietly
) -> SplitInputs:
    """Split a file into its lists, and read each one's inputs."""
    settings, notes = load_settings(command, config, options, source)
    stored = _for_each_list(read_config(config, source)[0])
    with StepCache(of_whole_files=True).in_use():
        file = split_file(source, settings.reading, settings.by)
        names = [part.name for part in file.parts]
        refuse_one_lists_settings(settings, names[0])
        check_lists(settings, names)  # before the work, and so that a fault is not given once for every list
        own, waiting = own_settings(settings, names), _lists_waiting(settings)
        read: list[ListInputs | Refusal] = []
        for done, part in enumerate(file.parts):
            progress("Reading", done, len(names))
            given = own.get(part.name, {})
            if waiting is None or "backlog" in given or named(part.name, waiting):
                read.append(_read_list(command, source, stored, _for_each_list(options) | dict(given), part))
            else:
                read.append(_not_in_the_backlog(part))
        referrals = {one.part.name: one.inputs.demand.referrals for one in read if isinstance(one, ListInputs)}
        totals = totals_among(file.parts, referrals)
        lists = [one for one in read if isinstance(one, ListInputs) and one.part.name not in totals.certain]
        refused = [one for one in read if isinstance(one, Refusal) and one.name not in totals.certain]
        _ask_about_the_file(command, source, settings, refused, len(lists) + len(refused))
    check_some_are_left(len(lists), refused)

    about_actions = check_lists(settings, [name for name in names if name not in totals.certain])
    wanted = [one.part.name for one in lists]
    prices, price_notes = dict.fromkeys(wanted, Price()), list[str]()
    if settings.prices is not None:
        prices, price_notes = read_prices(settings.prices, settings.reading, settings.by, names, wanted)
    total_notes = [f"Left out as totals of other lists: {listing(totals.certain, 8, True)}."] if totals.certain else []
    whole = HospitalInputs(
        command=command,
        settings=settings,
        source=file.rows.table.source,
        files=tuple({*files_named(source, config, settings), *(path for one in lists for path in one.inputs.files)}),
        prices=prices,
        extents={part.name: file.extent(part) for part in file.parts},
        refused=tuple(refused),
        warnings=(*_warnings(settings, names, waiting, totals), *about_actions),
        notes=(*notes, *unused_by(command, settings), *file.notes, *total_notes, *shared_rates(settings), *price_notes),
    )
    return SplitInputs(whole, file, tuple(lists))
