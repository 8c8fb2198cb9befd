"""A scenario as a config for the command, and back. A file that a config names is asked for, never opened."""

import json
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import yaml
from pydantic import Field

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.reading.formats.text import decode
from slotwise.reading.tables.options import ReadOptions
from slotwise.settings.belonging import WHAT_IFS, KnownExport, Owner, owner_of
from slotwise.settings.config_file import parse_config
from slotwise.settings.page_line import PAGE_LINE, PageLine, depending_on_the_export, read_page_line
from slotwise.settings.settings import Settings
from slotwise.web.actions import is_in_the_tables_form, read_rows
from slotwise.web.carrying import each_setting
from slotwise.web.offered import FILES, VALUES
from slotwise.web.scenario import MOST_PINS, Given, PageAction, PageScenario, Typed
from slotwise.web.typed import as_typed, safe_value, with_lists_as_lines, with_lists_read
from slotwise.web.uploads import FileRef, plain_name

CONFIG_NAME = "slotwise.yaml"
MAX_CONFIG_BYTES = 1_000_000
HEADING = "# Settings from slotwise's page. Load them there, or use them as a config beside the files that they name."


class SavedPage(PageLine):
    """The page's state that the command has no key for, which a config holds in a comment."""

    other_exports: list[str] = []
    open_list: str = ""
    switched_off: dict[int, dict[str, str]] = {}  # actions, by their places in the table
    pins: list[PageScenario] = Field([], max_length=MOST_PINS)


@dataclass(frozen=True)
class Loaded:
    """A config as the page takes it: its scenario, any pinned ones, and notes on what was left out."""

    scenario: PageScenario
    pins: list[PageScenario]
    notes: list[str]

    def as_json(self) -> dict[str, Any]:
        """The reply of the route that loads a config."""
        scenario, *pins = (
            with_lists_as_lines(_known_if_it_matters(one)).as_json() for one in (self.scenario, *self.pins)
        )
        return {"scenario": scenario, "pins": pins, "notes": self.notes}


def _known_if_it_matters(scenario: PageScenario) -> PageScenario:
    """The scenario without the record of its export, unless some setting depends on that.

    A pin's what-ifs do not, since they hold for any export.
    """
    names = [name for name, _ in each_setting(scenario) if owner_of(name) is not Owner.CLINIC]
    matters = [name for name in names if not (scenario.name and name in WHAT_IFS)]
    return scenario if matters else scenario.changed(given_for=None)


def _by_name(scenario: PageScenario) -> PageScenario:
    return scenario.with_each_file(lambda file: FileRef(name=plain_name(file.name)))


def _as_keys(given: Given) -> dict[str, Any]:
    found = {name: value for name, value in given.options.items() if value != ""}
    found |= {role: file.name for role, file in given.files.items()}
    return {name: found[name] for name in Settings.model_fields if name in found}


def config_text(scenario: PageScenario, pins: list[PageScenario]) -> str:
    """A scenario as the YAML of a config.

    It has only what was set, so the command fills in the rest as the page did.
    """
    scenario = _by_name(scenario)
    rows = [one.cells for one in scenario.actions if one.on]
    parts = {"lists": {name: _as_keys(own) for name, own in scenario.lists.items()}, "actions": rows}
    settings = {name: value for name, value in [*_as_keys(scenario).items(), *parts.items()] if value}
    page = SavedPage(
        export=scenario.exports[0].name,
        other_exports=[file.name for file in scenario.other_exports],
        given_for=scenario.given_for,
        as_saved=depending_on_the_export(settings),
        open_list=scenario.open_list,
        switched_off={place: one.cells for place, one in enumerate(scenario.actions) if not one.on},
        pins=list(map(_by_name, pins)),
    )
    lines = [
        HEADING,
        *(yaml.safe_dump(settings, allow_unicode=True, sort_keys=False).splitlines() if settings else []),
        PAGE_LINE + json.dumps(page.model_dump(mode="json", exclude_defaults=True)),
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


def _given(keys: dict[str, Any], source: str) -> tuple[Given, list[str]]:
    """The keys that the page can take, and the names of the others."""
    if unknown := [name for name in keys if name not in Settings.model_fields]:
        raise SlotwiseError(f"{source} has unknown keys: {listing(unknown, 10, True)}. Nothing was changed.")
    offered = {*VALUES, *FILES} - {"lists"}
    given = {name: as_typed(name, value, source) for name, value in keys.items() if name in offered}
    files = {name: FileRef(name=str(value)) for name, value in given.items() if _names_a_file(name, value)}
    options = {name: value for name, value in given.items() if name not in files}
    return Given(files=files, options=options), [name for name in keys if name not in given]


def _actions(rows: list[Any], source: str) -> list[PageAction]:
    """A config's actions. Rows that cannot be read stay as they were written, to be mended in the table."""
    if not all(isinstance(row, dict) and all(isinstance(cell, str) for cell in row.values()) for row in rows):
        raise SlotwiseError(f"{source}: each action should be a row like {{type: slots, amount: 15/week}}.")
    if not all(map(is_in_the_tables_form, rows)):
        with suppress(SlotwiseError):
            return read_rows(rows, ReadOptions())[0]
    return [PageAction(cells=row) for row in rows]


def scenario_of(config: dict[str, Any], source: str) -> tuple[PageScenario, list[str]]:
    """A config's keys as a scenario, with notes on any that the page cannot take."""
    shared = dict(config)
    rows = shared.pop("actions") if isinstance(shared.get("actions"), list) else []
    by_list = shared.pop("lists", {})
    if not (isinstance(by_list, dict) and all(isinstance(own, dict) for own in by_list.values())):
        raise SlotwiseError(f"{source}: 'lists' should have each list's settings, such as ENT: {{capacity: 4000}}.")
    given, left_out = _given(shared, source)
    lists = {}
    for name, keys in by_list.items():
        lists[name], others = _given({key.replace("-", "_"): value for key, value in keys.items()}, source)
        left_out += others
    scenario = PageScenario(files=given.files, options=given.options, actions=_actions(rows, source), lists=lists)
    notes = [f"Left out, as only the command can use them: {listing(left_out, 20)}."] if left_out else []
    return _by_name(scenario), notes


def _knowing_its_export(scenario: PageScenario) -> PageScenario:
    """An early release saved only the export's name, which is then all that tells it from another."""
    if scenario.given_for or not scenario.exports:
        return scenario
    return scenario.changed(given_for=KnownExport(name=scenario.export_name))


def load_config(data: bytes, source: str) -> Loaded:
    """Read an uploaded config as a scenario for the page."""
    try:
        config = parse_config(data, source)
    except RecursionError:
        raise SlotwiseError(f"{source} is nested too deeply to be a config.") from None
    page = read_page_line(decode(data, source)[0], source, SavedPage)
    if not (config or page.export):
        raise SlotwiseError(f"{source} has no settings in it. Nothing was changed.")
    scenario, notes = scenario_of(config, source)
    actions = list(scenario.actions)
    for place, cells in sorted(page.switched_off.items()):
        actions.insert(place, PageAction(cells=cells, on=False))
    exports = [FileRef(name=name) for name in (page.export, *page.other_exports) if name]
    scenario = scenario.with_exports(exports).changed(
        actions=actions, open_list=page.open_list, given_for=page.given_for
    )
    scenario, *pins = (_knowing_its_export(_by_name(with_lists_read(one))) for one in (scenario, *page.pins))
    return Loaded(scenario, pins, notes)
