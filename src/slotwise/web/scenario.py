"""What a tab asks about, and the only way from there to a clinic."""

import json
from typing import Any

import yaml

from slotwise.calibration.inputs.inputs import Inputs, read_inputs
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting
from slotwise.reading.countries import find_country
from slotwise.reading.validation import Strict
from slotwise.settings.config_file import refuse_repeated_lists
from slotwise.settings.settings import about, is_file, is_used_by
from slotwise.web.offered import EXPORT, FILES, VALUES
from slotwise.web.uploads import FileRef, Uploads

Typed = str | list[str]  # as in a config
MOST_PINS = 4
ON_ONE_LINE: dict[str, Any] = {"default_flow_style": True, "allow_unicode": True, "width": 10**6}


class PageScenario(Strict):
    """The files and options that a tab has set."""

    name: str = ""  # of a pinned one
    files: dict[str, FileRef] = {}
    options: dict[str, Typed] = {}

    @property
    def has_many_lists(self) -> bool:
        """Whether the file is to be split into lists."""
        return bool(self.options.get("by"))


def _country(code: Typed) -> str:
    """Check that a value is a country's code, so that no file will be opened for it."""
    find_country(str(code))
    if is_file(code):
        raise SlotwiseError(f"{setting('holidays')}: {code} is also a file's name. Start slotwise in another folder.")
    return str(code)


def _counts(counts: Typed) -> list[str]:
    """Check a backlog's typed counts, and return them as a list, which is never taken for a path."""
    parts = [part.strip() for part in (counts.split(",") if isinstance(counts, str) else counts)]
    if not all(part.rpartition("=")[2].strip().isdecimal() for part in parts):
        raise SlotwiseError(
            f"{setting('backlog')}: write counts like 10,40,300 or urgent=10,routine=300, or add the list as a file."
        )
    return parts


def as_typed(name: str, value: Any, source: str) -> Typed:
    """A config's value, as its control holds it."""
    if about(name).is_written_by_fit:
        return value if isinstance(value, str) else json.dumps(value)
    if name == "lists" and isinstance(value, dict):
        return [yaml.safe_dump({list_name: own}, **ON_ONE_LINE).strip()[1:-1] for list_name, own in value.items()]
    parts = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else [value]
    if not all(isinstance(part, str) for part in parts):
        raise SlotwiseError(f"{source}: '{name}' should be a value or a list of values.")
    if isinstance(value, dict):
        return [f"{key}={part}" for key, part in value.items()]
    return parts if about(name).repeatable else value


def settings_by_list(lines: Typed) -> dict[str, dict[str, Typed]]:
    """Read each list's own settings from the page's lines.

    Each list may be given only what the page could give it alone.
    """
    text = lines if isinstance(lines, str) else "\n".join(lines)
    try:
        given = yaml.load(text, yaml.BaseLoader)
        refuse_repeated_lists(yaml.compose(text, yaml.BaseLoader))
    except (yaml.YAMLError, RecursionError):
        given = None
    if not (isinstance(given, dict) and all(isinstance(own, dict) for own in given.values())):
        raise SlotwiseError(f"{setting('lists')}: write a line for each list, such as ENT: {{capacity: 4000}}.")
    if unknown := [name for own in given.values() for name in own if name not in VALUES or name == "lists"]:
        raise SlotwiseError(
            f"{setting('lists')}: the page cannot give one list '{unknown[0]}'. Put a space after each colon, and "
            "quotes around a value with a comma, as in ENT: {weights: '10,1'}."
        )
    return {
        list_name: {name: safe_value(name, as_typed(name, value, list_name)) for name, value in own.items()}
        for list_name, own in given.items()
    }


def safe_value(name: str, value: Typed) -> Any:
    """A value from the page, checked so that it can set only what the page offers and never names a path."""
    if name not in VALUES:
        raise SlotwiseError(f"The page cannot set '{name}'.")
    if name == "lists":
        return settings_by_list(value)
    if name == "backlog_option":
        for rule in [value] if isinstance(value, str) else value:
            inner = rule.partition("=")[0].strip().lstrip("-").replace("-", "_")
            if inner not in VALUES or inner in FILES:
                raise SlotwiseError(f"{setting(name)}: '{inner}' is not an option for a file.")
    return _country(value) if name == "holidays" else _counts(value) if name == "backlog" else value


def _path(role: str, file: FileRef, uploads: Uploads) -> str:
    if role not in FILES:
        raise SlotwiseError(f"The page takes no file as '{role}'.")
    if (path := uploads.path(file)) is None:
        raise SlotwiseError(f"{setting(role)}: add the file {file.name}, which these settings use.")
    return str(path)


def given_for(command: str, scenario: PageScenario, uploads: Uploads) -> tuple[str, dict[str, Any]]:
    """The export's path, and the options that a command takes, from a tab's scenario."""
    given: dict[str, Any] = {name: safe_value(name, value) for name, value in scenario.options.items() if value}
    given |= {role: _path(role, file, uploads) for role, file in scenario.files.items()}
    if EXPORT not in given:
        raise SlotwiseError(f"{setting(EXPORT)}: add a file first.")
    # One set of controls serves every command, so it is no fault that this one leaves some unused.
    return given[EXPORT], {name: given[name] for name in given if is_used_by(command, name, given)}


def inputs_of(command: str, scenario: PageScenario, uploads: Uploads) -> Inputs:
    """Read a tab's files and options as a command's inputs."""
    export, options = given_for(command, scenario, uploads)
    return read_inputs(command, export, None, options)
