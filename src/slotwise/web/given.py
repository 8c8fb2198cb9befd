"""The only way from a tab's scenario to a command's export and options."""

from dataclasses import dataclass
from typing import Any

from slotwise.calibration.inputs.inputs import Inputs, read_inputs
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.reuse import Step
from slotwise.common.wording import setting
from slotwise.reading.lists.split import named, split_file
from slotwise.settings.belonging import HOW_TO_READ
from slotwise.settings.config_file import load_settings
from slotwise.settings.lists import OF_THE_WHOLE
from slotwise.settings.settings import SLOT_KEYS, Settings, is_used_by
from slotwise.web.offered import EXPORT, FILES
from slotwise.web.scenario import Given, PageScenario
from slotwise.web.typed import lines_of, safe_value
from slotwise.web.uploads import FileRef, Uploads

FILTERS = Step[dict[str, list[str]]](most_kept=4)


@dataclass(frozen=True)
class Arguments:
    """What a command is given."""

    export: str | list[str]
    options: dict[str, Any]


def path_of(role: str, file: FileRef, uploads: Uploads) -> str:
    """The path of a file's copy; an error that asks for the file if it has not been added."""
    if role not in FILES:
        raise SlotwiseError(f"The page takes no file as '{role}'.")
    if (path := uploads.path(file)) is None:
        raise SlotwiseError(f"{setting(role)}: add the file {file.name}, which these settings use.")
    return str(path)


def export_of(scenario: PageScenario, uploads: Uploads) -> str | list[str]:
    """The path of a scenario's export, or its paths if it is several files."""
    if not (paths := [path_of(EXPORT, file, uploads) for file in scenario.exports]):
        raise SlotwiseError(f"{setting(EXPORT)}: add a file first.")
    return paths if len(paths) > 1 else paths[0]


def _options(command: str, given: Given, actions: object, uploads: Uploads) -> dict[str, Any]:
    """The settings that a command uses. One set of controls serves them all, so it is no fault that some are not."""

    def is_used(name: str) -> bool:
        return is_used_by(command, name, {"actions": actions})

    # An empty list is a value: with it, one list goes without the targets that the others share.
    values = {name: safe_value(name, value) for name, value in given.options.items() if value != ""}
    files = {
        role: file for role, file in given.files.items() if role != EXPORT and (role not in FILES or is_used(role))
    }
    paths = {role: path_of(role, file, uploads) for role, file in files.items()}
    return {name: value for name, value in values.items() if is_used(name)} | paths


def _rows(scenario: PageScenario) -> list[dict[str, str]] | None:
    """The actions that are switched on. The others are blank rows, so that a message's row numbers are the page's."""
    if not any(action.on for action in scenario.actions):
        return None
    if "actions" in scenario.files:
        raise SlotwiseError(f"Give {setting('actions')} as a file or as rows, not both.")
    return [{"type": "", "amount": "", **(action.cells if action.on else {})} for action in scenario.actions]


def reading_settings(scenario: PageScenario) -> Settings:
    """The settings that say how to read the export, whatever may be wrong with the others."""
    names = [name for name in (*HOW_TO_READ, "as_of") if scenario.options.get(name)]
    return load_settings("plan", None, {name: safe_value(name, scenario.options[name]) for name in names})[0]


def list_filters(scenario: PageScenario, uploads: Uploads) -> dict[str, list[str]]:
    """The lists that a scenario's export is split into, each with the filter that selects its rows."""
    export, settings = export_of(scenario, uploads), reading_settings(scenario)

    def split() -> dict[str, list[str]]:
        return {part.name: list(part.where) for part in split_file(export, settings.reading, settings.by).parts}

    return FILTERS.reused(split, export, settings.reading, settings.by)


def own_name(scenario: PageScenario, list_name: str) -> str:
    """The name under which a list's own settings are kept, since a config may spell it another way."""
    return named(list_name, list(scenario.lists)) or list_name


def alone(scenario: PageScenario, uploads: Uploads) -> PageScenario:
    """If one list of many is open, the scenario that runs it alone; otherwise the scenario as it is."""
    if not (scenario.is_split and scenario.open_list):
        return scenario
    filters = list_filters(scenario, uploads)
    if (name := named(scenario.open_list, list(filters))) is None:
        raise SlotwiseError(f"There is no list '{scenario.open_list}'. The lists are {listing(filters, 30, True)}.")
    own = scenario.lists.get(own_name(scenario, name), Given())
    replaced = (*OF_THE_WHOLE, *(SLOT_KEYS if {*own.names} & {*SLOT_KEYS} else ()))
    where = Given(options={"where": [*filters[name], *lines_of(own.options.get("where", []))]})
    return scenario.only(lambda key: key not in replaced).overlaid(own).overlaid(where).changed(lists={}, open_list="")


def arguments_for(command: str, scenario: PageScenario, uploads: Uploads) -> Arguments:
    """The export and the options that a command takes, from a tab's scenario."""
    scenario = alone(scenario, uploads)
    rows = _rows(scenario) if is_used_by(command, "actions", {}) else None
    actions = rows or scenario.files.get("actions")
    options = {name: value for name, value in _options(command, scenario, actions, uploads).items() if value}
    lists = {name: own for name, one in scenario.lists.items() if (own := _options(command, one, actions, uploads))}
    parts = {"actions": rows, "lists": lists}
    return Arguments(export_of(scenario, uploads), options | {name: part for name, part in parts.items() if part})


def inputs_of(command: str, scenario: PageScenario, uploads: Uploads) -> Inputs:
    """Read a tab's files and options as a command's inputs."""
    given = arguments_for(command, scenario, uploads)
    return read_inputs(command, given.export, None, given.options)
