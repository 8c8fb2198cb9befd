"""Values as the page's controls hold them, and the checks that keep any of them from naming a path."""

import json
import re
from typing import Any

import yaml

from slotwise.common import display
from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.questions import choice
from slotwise.common.wording import setting
from slotwise.reading.countries import find_country
from slotwise.reading.values.dates import readings_of
from slotwise.settings.config_file import refuse_repeated_lists
from slotwise.settings.settings import about, is_file
from slotwise.web.offered import FILES, VALUES
from slotwise.web.scenario import Given, PageScenario, Typed

ON_ONE_LINE: dict[str, Any] = {"default_flow_style": True, "allow_unicode": True, "width": 10**6}
DAY_AND_MONTH = re.compile(r"\b\d{1,2}[/.-]\d{1,2}[/.-]\d{2,4}\b")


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


def lines_of(value: Typed) -> list[str]:
    """A value as a list, even if it is one text."""
    return [value] if isinstance(value, str) else value


def _ask_which_date(name: str, value: Typed) -> None:
    """Ask about a date that could be day or month first, such as 03/04/2027. Each choice rewrites the whole value."""
    text = "\n".join(lines_of(value))
    for written in DAY_AND_MONTH.findall(text):
        if len(days := readings_of(written)) > 1:
            choices = (choice(display.date(day), **{name: text.replace(written, str(day))}) for day in days)
            raise ask(name, f"{setting(name)}: which day is {written}?", choices)


def safe_value(name: str, value: Typed) -> Any:
    """A value from the page, checked so that it can set only what the page offers and never names a path."""
    if name not in VALUES or name == "lists":
        raise SlotwiseError(f"The page cannot set '{name}'.")
    if name == "backlog_option":
        for rule in lines_of(value):
            inner = rule.partition("=")[0].strip().lstrip("-").replace("-", "_")
            if inner not in VALUES or inner in FILES:
                raise SlotwiseError(f"{setting(name)}: '{inner}' is not an option for a file.")
    if about(name).form.startswith("DATE"):
        _ask_which_date(name, value)
    return _country(value) if name == "holidays" else _counts(value) if name == "backlog" else value


def as_typed(name: str, value: Any, source: str) -> Typed:
    """A config's value, as its control holds it."""
    if about(name).is_written_by_fit:
        return value if isinstance(value, str) else json.dumps(value)
    parts = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else [value]
    if not all(isinstance(part, str) for part in parts):
        raise SlotwiseError(f"{source}: '{name}' should be a value or a list of values.")
    if isinstance(value, dict):
        return [f"{key}={part}" for key, part in value.items()]
    return parts if about(name).repeatable else value


def _settings_by_list(lines: Typed) -> dict[str, Given]:
    text = "\n".join(lines_of(lines))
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
        list_name: Given(options={name: as_typed(name, value, list_name) for name, value in own.items()})
        for list_name, own in given.items()
    }


def with_lists_read(scenario: PageScenario) -> PageScenario:
    """The scenario with its option `lists`, which has lines such as "ENT: {capacity: 4000}", moved to its lists."""
    lines = scenario.options.get("lists")
    scenario = scenario.only(lambda name: name != "lists")
    for list_name, own in _settings_by_list(lines).items() if lines else ():
        scenario = scenario.with_own(list_name, own)
    return scenario


def with_lists_as_lines(scenario: PageScenario) -> PageScenario:
    """The reverse of `with_lists_read`, for programs that expect the lines. A list's own files stay where they are."""
    own = {name: one.options for name, one in scenario.lists.items() if one.options}
    lines = [yaml.safe_dump({name: options}, **ON_ONE_LINE).strip()[1:-1] for name, options in own.items()]
    files = {name: Given(files=one.files) for name, one in scenario.lists.items() if one.files}
    return scenario.changed(options=scenario.options | ({"lists": lines} if lines else {}), lists=files)
