"""A scenario as a config for the command, and back. A file that a config names is asked for, never opened."""

import json
import re
from dataclasses import dataclass
from typing import Any

import yaml
from pydantic import Field, ValidationError

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.shell import command_line
from slotwise.reading.validation import Strict
from slotwise.settings.config_file import parse_config
from slotwise.settings.settings import Settings
from slotwise.web.offered import EXPORT, FILES, VALUES
from slotwise.web.scenario import MOST_PINS, PageScenario, Typed, as_typed, safe_value, settings_by_list
from slotwise.web.uploads import FileRef, plain_name

CONFIG_NAME = "slotwise.yaml"
MAX_CONFIG_BYTES = 1_000_000
PAGE_LINE = "# page: "


class PageLine(Strict):
    """The page's state that the command has no key for, which a config holds in a comment."""

    export: str | None = None
    pins: list[PageScenario] = Field([], max_length=MOST_PINS)


@dataclass(frozen=True)
class Loaded:
    """A config as the page takes it: its scenario, any pinned ones, and notes on what was left out."""

    scenario: PageScenario
    pins: list[PageScenario]
    notes: list[str]


def _by_name(scenario: PageScenario) -> PageScenario:
    files = {role: FileRef(name=plain_name(file.name)) for role, file in scenario.files.items()}
    return scenario.model_copy(update={"files": files})


def config_text(command: str, scenario: PageScenario, pins: list[PageScenario]) -> str:
    """A scenario as the YAML of a config.

    It has only what was set, so the command fills in the rest as the page did.
    """
    names = {role: file.name for role, file in _by_name(scenario).files.items()}
    given = {name: value for name, value in scenario.options.items() if value} | names
    settings: dict[str, Any] = {name: given[name] for name in Settings.model_fields if name in given}
    if "lists" in settings:
        settings["lists"] = settings_by_list(settings["lists"])
    page = PageLine(export=names[EXPORT], pins=list(map(_by_name, pins)))
    export = f"./{names[EXPORT]}" if names[EXPORT].startswith("-") else names[EXPORT]
    lines = [
        "# Load this on the page, or put it beside the files that it names and run:",
        f"#   {command_line(['slotwise', command, export, '--config', CONFIG_NAME])}",
        *(yaml.safe_dump(settings, allow_unicode=True, sort_keys=False).splitlines() if settings else []),
        PAGE_LINE + json.dumps(page.model_dump(exclude_defaults=True)),
    ]
    return "\n".join(lines) + "\n"


def _names_a_file(name: str, value: Typed) -> bool:
    if name not in FILES:
        return False
    try:
        safe_value(name, value)
    except SlotwiseError:
        return True
    return False


def _page_line(data: bytes, source: str) -> PageLine:
    found = re.search(f"^{PAGE_LINE}(.*)", data.decode(errors="replace"), re.MULTILINE)
    try:
        return PageLine.model_validate_json(found[1]) if found else PageLine()
    except ValidationError:
        raise SlotwiseError(f"{source}: the line that begins '{PAGE_LINE.strip()}' is damaged. Delete it.") from None


def load_config(data: bytes, source: str) -> Loaded:
    """Read an uploaded config as a scenario for the page."""
    try:
        config = parse_config(data, source)
    except RecursionError:
        raise SlotwiseError(f"{source} is nested too deeply to be a config.") from None
    if unknown := [name for name in config if name not in Settings.model_fields]:
        raise SlotwiseError(f"{source} has unknown keys: {listing(unknown, 10, True)}. Nothing was changed.")
    page = _page_line(data, source)
    given = {name: as_typed(name, value, source) for name, value in config.items() if name in (*VALUES, *FILES)}
    files = {name: FileRef(name=str(value)) for name, value in given.items() if _names_a_file(name, value)}
    options = {name: value for name, value in given.items() if name not in files}
    if page.export:
        files[EXPORT] = FileRef(name=page.export)
    left_out = [name for name in config if name not in given]
    notes = [f"Left out, as only the command can use them: {listing(left_out, 20)}."] if left_out else []
    return Loaded(_by_name(PageScenario(files=files, options=options)), list(map(_by_name, page.pins)), notes)
