"""A file of many lists, opened once. Each list is read just as it would be with a filter of its own."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from slotwise.clinic.inputs.backlog_file import lists_in_backlog
from slotwise.clinic.inputs.inputs import Inputs, files_named, read_files
from slotwise.clinic.inputs.refusals import Refusal, ask_once, check_some_are_left, shared_questions
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.progress import Progress, quietly
from slotwise.common.reuse import Store
from slotwise.common.wording import setting
from slotwise.reading.lists.prices import Price, read_prices
from slotwise.reading.lists.split import Part, SplitFile, named, split_file
from slotwise.reading.lists.totals import may_say_total, says_total, totals_by_their_counts
from slotwise.settings.config_file import load_settings, read_config, settings_from
from slotwise.settings.lists import OF_THE_WHOLE, own_settings, refuse_one_lists_settings, shared_rates
from slotwise.settings.settings import Settings, is_file


@dataclass(frozen=True)
class Whole:
    """What a run has besides the lists that could be read."""

    command: str
    settings: Settings
    source: str
    files: tuple[Path, ...]  # never to be overwritten
    prices: Mapping[str, Price]  # by list, if there is a budget
    refused: tuple[Refusal, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class ListInputs:
    part: Part
    options: dict[str, Any]  # that, beside the config, run it alone
    inputs: Inputs


@dataclass(frozen=True)
class Split:
    whole: Whole
    file: SplitFile
    lists: tuple[ListInputs, ...]


def _for_each_list(given: Mapping[str, Any]) -> dict[str, Any]:
    """Without the filter, which each part has in its own."""
    return {name: value for name, value in given.items() if name not in (*OF_THE_WHOLE, "where")}


def _read_list(
    command: str, source: Any, stored: dict[str, Any], options: dict[str, Any], part: Part
) -> ListInputs | Refusal:
    """A fault in its settings is the user's to mend, and stops the run."""
    settings, notes = settings_from(command, stored, options, f"The settings of '{part.name}' have faults")
    where = (*part.where, *settings.where)
    try:
        inputs = read_files(command, source, None, settings.model_copy(update={"where": where}), notes)
        demand = replace(inputs.demand, referrals=inputs.demand.referrals.apart_from_its_file())
    except SlotwiseError as error:
        return Refusal.of(part.name, error)
    return ListInputs(part, options | {"where": list(where)}, replace(inputs, demand=demand))


def _ask_about_the_file(command: str, source: Any, settings: Settings, refused: list[Refusal], count: int) -> None:
    """Where it can be, a question is put as the whole file raises it, with all its rows counted."""
    if not (questions := shared_questions(refused, count)):
        return
    try:
        read_files(command, source, None, settings, ())
    except SlotwiseError as error:
        raise ask_once(questions, error.questions) from None
    raise ask_once(questions)


def _on_the_backlog(settings: Settings, names: list[str]) -> list[str]:
    if not is_file(settings.backlog):
        return []
    others = [name for name in lists_in_backlog(settings.backlog, settings, settings.by) if not named(name, names)]
    if not others or settings.where:
        return []
    return [
        f"{setting('backlog')} has people on lists without referrals, who are left out: {listing(others, 8, True)}."
    ]


def _on_totals(totals: list[str], lists: list[ListInputs]) -> tuple[list[str], list[str]]:
    """Warnings and notes."""
    doubtful = [one.part.name for one in lists if any(map(may_say_total, one.part.values))]
    warning = f"Taken for lists: {listing(doubtful, 8, True)}. If any is a total of others, its people count twice."
    return [warning] * bool(doubtful), [f"Left out as totals of other lists: {listing(totals, 8, True)}."] * bool(
        totals
    )


def read_lists(
    command: str, source: Any, config: str | Path | None, options: dict[str, Any], progress: Progress = quietly
) -> Split:
    settings, notes = load_settings(command, config, options)
    stored = _for_each_list(read_config(config) if config else {})
    with Store(of_whole_files=True).in_use():
        file = split_file(source, settings.reading, settings.by)
        names = [part.name for part in file.parts]
        refuse_one_lists_settings(settings, names[0])
        own, warnings = own_settings(settings, names), _on_the_backlog(settings, names)
        totals = [part.name for part in file.parts if any(map(says_total, part.values))]
        parts, read = [part for part in file.parts if part.name not in totals], []
        for done, part in enumerate(parts):
            progress("Reading", done, len(parts))
            given = _for_each_list(options) | dict(own.get(part.name, {}))
            read.append(_read_list(command, source, stored, given, part))
        refused = [one for one in read if isinstance(one, Refusal)]
        _ask_about_the_file(command, source, settings, refused, len(parts))
    lists = [one for one in read if isinstance(one, ListInputs)]
    totals += totals_by_their_counts(parts, {one.part.name: one.inputs.demand.referrals for one in lists})
    lists = [one for one in lists if one.part.name not in totals]
    check_some_are_left(len(lists), refused)

    wanted = [one.part.name for one in lists]
    prices, price_notes = dict.fromkeys(wanted, Price()), list[str]()
    if settings.prices is not None:
        prices, price_notes = read_prices(settings.prices, settings.reading, settings.by, names, wanted)
    total_warnings, total_notes = _on_totals(totals, lists)
    whole = Whole(
        command=command,
        settings=settings,
        source=file.rows.table.source,
        files=tuple({*files_named(source, config, settings), *(path for one in lists for path in one.inputs.files)}),
        prices=prices,
        refused=tuple(refused),
        warnings=(*warnings, *total_warnings),
        notes=(*notes, *file.notes, *total_notes, *shared_rates(settings), *price_notes),
    )
    return Split(whole, file, tuple(lists))
