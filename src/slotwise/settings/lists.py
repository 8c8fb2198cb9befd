"""The settings of a run with many lists: those that all share, and each list's own."""

from collections.abc import Mapping, Sequence
from typing import Any

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import any_settings, setting
from slotwise.core.targets import ListTarget
from slotwise.reading.lists.split import named
from slotwise.settings.settings import Settings, is_file, is_used_by

OF_THE_WHOLE = ("by", "lists", "budget", "prices")
OF_ONE_LIST = ("capacity", "roster", "timetable", "changes", "extra", "current", "used", "max_capacity")
# These may be meant for all, but they replace what each list's own rows show.
RATES = ("no_show", "removal", "out_of_turn", "urgent_share", "returns", "return_after", "growth", "patient_notice")


def limits_its_size(settings: Settings) -> bool:
    """Whether any list target is a number of people, and not a share."""
    return any(ListTarget.parse(target).share is None for target in settings.list_target)


def _of_one_list(settings: Settings) -> list[str]:
    """The names of the settings given that count slots or people, and so can only be one list's."""
    counts = {
        "backlog": settings.backlog is not None and not is_file(settings.backlog),
        "follow_up_slots": isinstance(settings.follow_up_slots, int),
        "list_target": limits_its_size(settings),
    }
    given = [name for name in OF_ONE_LIST if getattr(settings, name) is not None]
    return [*given, *(name for name, is_a_count in counts.items() if is_a_count)]


def refuse_one_lists_settings(settings: Settings, example: str) -> None:
    """Refuse settings that only make sense for one list, such as a capacity, in a run of many."""
    if settings.fitted:
        raise SlotwiseError(
            f"These settings were fitted to one list, so cannot go with {setting('by')}. Leave them out: each list is "
            "fitted to its own rows."
        )
    if given := _of_one_list(settings):
        raise SlotwiseError(
            f"{any_settings(*given)} would give every list the same slots or numbers, so cannot go with "
            f"{setting('by')}. Leave that out, or plan one list alone. Each list can have its own in a "
            f"{setting('config')}, as in lists: {{{example!r}: {{{given[0]}: ...}}}}."
        )


def unknown_lists(settings: Settings, names: Sequence[str]) -> list[str]:
    """The names under the config's `lists` that match none of the file's lists."""
    return [written for written in settings.lists or {} if named(written, names) is None]


def own_settings(settings: Settings, names: Sequence[str]) -> dict[str, Mapping[str, Any]]:
    """Each list's own settings from the config, by its name in the file. A filter may have left out some lists."""
    if (unknown := unknown_lists(settings, names)) and not settings.where:
        raise SlotwiseError(f"There are settings for '{unknown[0]}', but the lists are {listing(names, 30, True)}.")
    found: dict[str, Mapping[str, Any]] = {}
    for written, own in (settings.lists or {}).items():
        if (name := named(written, names)) is None:
            continue
        if name in found:
            raise SlotwiseError(f"There are two sets of settings for '{name}'. Join them.")
        if misplaced := [key for key in own if key in (*OF_THE_WHOLE, "out")]:
            raise SlotwiseError(f"{any_settings(*misplaced)} is for the whole run, and not for '{written}' alone.")
        found[name] = own
    return found


def shared_rates(settings: Settings) -> list[str]:
    """A note that every list was given the same rates, if any were given."""
    given = [name for name in RATES if name in settings.model_fields_set]
    return [f"Every list without its own was given the same {any_settings(*given)}."] if given else []


def unused_by(command: str, settings: Settings) -> list[str]:
    """A note on any of the lists' own settings that a command has no use for."""
    given = {name: value for own in (settings.lists or {}).values() for name, value in own.items()}
    has = {"actions": given.get("actions", settings.actions)}
    unused = [name for name in given if not is_used_by(command, name, has)]
    return [f"{command} does not use the lists' own {any_settings(*unused)}."] if unused else []
