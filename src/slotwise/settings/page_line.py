"""The last line of a config that the page saved: a comment that says, among other things, which export it was for."""

import re
from collections.abc import Iterator
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import any_settings
from slotwise.reading.sources.identity import columns_of, digest_of
from slotwise.settings.belonging import KnownExport, Owner, owner_of

PAGE_LINE = "# page: "
Place = tuple[str, str]  # a list's name, which is blank for a setting that all share, and the setting's


class PageLine(BaseModel):
    """What a command needs of the line. The page keeps more there."""

    export: str | None = None
    given_for: KnownExport | None = None
    as_saved: dict[str, Any] = {}  # the settings that depend on it, to tell them from any that were edited since


Line = TypeVar("Line", bound=PageLine)


def read_page_line(text: str, source: str, kind: type[Line]) -> Line:
    """Read the line from a config's text; an empty one if it has none."""
    found = re.search(f"^{PAGE_LINE}(.*)", text, re.MULTILINE)
    try:
        return kind.model_validate_json(found[1]) if found else kind()
    except ValidationError:
        raise SlotwiseError(f"{source}: the line that begins '{PAGE_LINE.strip()}' is damaged. Delete it.") from None


def _each_setting(config: dict[str, Any]) -> Iterator[tuple[Place, Any]]:
    lists = config.get("lists")
    for list_name, own in {"": config, **(lists if isinstance(lists, dict) else {})}.items():
        for name, value in own.items() if isinstance(own, dict) else ():
            yield (list_name, name), value


def _label(place: Place) -> str:
    return "/".join(filter(None, place))


def depending_on_the_export(config: dict[str, Any]) -> dict[str, Any]:
    """The settings of a config that are not the clinic's, for `PageLine.as_saved`."""
    return {_label(place): value for place, value in _each_setting(config) if owner_of(place[1]) is not Owner.CLINIC}


def _mentions(places: list[Place]) -> str:
    return any_settings(*dict.fromkeys(name for _, name in places))


def for_export(config: dict[str, Any], line: PageLine, source: Any, path: str) -> tuple[dict[str, Any], list[str]]:
    """The config without what the page saved for another export than `source`, and a note on that."""
    if line.export is None:
        return config, []
    known, digest = line.given_for, digest_of(source) if line.given_for else ""
    if known is None or not digest:  # it cannot be told whether this is the same export
        if doubtful := [place for place, _ in _each_setting(config) if owner_of(place[1]) is Owner.EXPORT]:
            return config, [f"Check that {_mentions(doubtful)} hold for this export: {path} was for {line.export}."]
        return config, []
    outdated = known.outdated_by("", digest, lambda: columns_of(source))
    places = [
        place
        for place, value in _each_setting(config)
        if owner_of(place[1]) in outdated and line.as_saved.get(_label(place)) == value
    ]
    if not places:
        return config, []

    def kept(list_name: str, own: Any) -> Any:
        return {name: own[name] for name in own if (list_name, name) not in places} if isinstance(own, dict) else own

    lists = config.get("lists")
    own_settings = {"lists": {name: kept(name, own) for name, own in lists.items()}} if isinstance(lists, dict) else {}
    note = (
        f"{path} was saved for another export ({known.name}), so these are left out: {_mentions(places)}. If one still "
        "holds, give it again."
    )
    return kept("", config) | own_settings, [note]
