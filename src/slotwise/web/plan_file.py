"""The one download that saves a plan: a zip that the page opens again, and that `track` takes as its plan.

It holds totals, settings and actions, and no row of the export.
"""

import io
import json
import zipfile
from collections.abc import Collection, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import Say, setting
from slotwise.reading.formats.cells import UNPACKING_ERRORS
from slotwise.report.pipeline import Content
from slotwise.settings.saved_plan import SavedList, SavedPlan, read_saved_plan
from slotwise.storage.file_names import PLAN_FILE
from slotwise.web.config import CONFIG_NAME, MAX_CONFIG_BYTES, Loaded, load_config, scenario_of
from slotwise.web.offered import PLAN, VALUES
from slotwise.web.scenario import PageScenario
from slotwise.web.typed import safe_value

PLAN_ZIP = "slotwise-plan.zip"
PACKED = (PLAN_FILE, "actions.csv", "trajectory.csv")
NEVER_SAVED = ("backlog", "backlog_option", "lists")  # by slotwise, and each could name a path


def plan_zip(contents: Mapping[str, Content], config: str, by_name: Say) -> bytes:
    """The content of the saved plan, from a report's files and the page's config."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in PACKED:
            if name in contents:
                archive.writestr(name, by_name(contents[name]().decode()))
        archive.writestr(CONFIG_NAME, config)
    return packed.getvalue()


def is_a_plan(path: Path) -> bool:
    """Whether a file is a saved plan: a plan.json, or a zip with one in it."""
    if path.suffix.lower() == ".json":
        return path.name.startswith(Path(PLAN_FILE).stem)
    try:
        with zipfile.ZipFile(path) as archive:
            return any(PurePosixPath(name.replace("\\", "/")).name == PLAN_FILE for name in archive.namelist())
    except UNPACKING_ERRORS:
        return False


def _packed_config(path: Path) -> bytes | None:
    try:
        with zipfile.ZipFile(path) as archive, archive.open(CONFIG_NAME) as file:
            return file.read(MAX_CONFIG_BYTES)
    except (KeyError, *UNPACKING_ERRORS):
        return None


def _own_keys(saved: SavedList, plan: SavedPlan) -> dict[str, Any]:
    """A list's saved settings as a config's text, without the filter that made it a list."""
    keys = json.loads(json.dumps(saved.settings), parse_int=str, parse_float=str)
    keys = {name: str(value).lower() if isinstance(value, bool) else value for name, value in keys.items()}
    keys["where"] = list(plan.for_all_lists(map(str, keys.get("where", ()))))
    return {name: value for name, value in keys.items() if value}


def _as_a_config(plan: SavedPlan) -> dict[str, Any]:
    """The settings and actions of a plan that a command saved."""
    each = {name: _own_keys(saved, plan) for name, saved in plan.lists.items()}
    first, *others = each.values()
    shared = {name: value for name, value in first.items() if all(other.get(name) == value for other in others)}
    lists = {name: {key: own[key] for key in own if key not in shared} for name, own in each.items()}
    rows = [row | {"list": name} for name, saved in plan.lists.items() for row in saved.revisions[-1].actions]
    split = {"by": ",".join(plan.by), "lists": {name: own for name, own in lists.items() if own}} if plan.by else {}
    return shared | split | {"actions": rows}


def load_plan(path: Path) -> Loaded:
    """The settings of a saved plan: the page's own if it saved them, or else those that the command recorded."""
    plan = read_saved_plan(path)
    if config := _packed_config(path):
        return load_config(config, path.name)
    scenario, notes = scenario_of(_as_a_config(plan), path.name)
    return Loaded(scenario, [], notes)


def checked_plan(path: str, given: Collection[str]) -> SavedPlan:
    """Read a saved plan, and refuse one whose settings would have the server open a file.

    The settings that are `given` on the page take the place of its own.
    """
    plan = read_saved_plan(path)
    for name, value in (item for saved in plan.lists.values() for item in saved.settings.items()):
        if name not in VALUES or name in NEVER_SAVED:
            raise SlotwiseError(f"The plan in {path} has a setting that the page cannot use: '{name[:40]}'.")
        if name == "holidays" and name not in given:
            try:
                safe_value(name, str(value))
            except SlotwiseError:
                raise SlotwiseError(f"The plan was made with a file of {setting(name)}. Add that file too.") from None
    return plan


def without_the_old_plan(scenario: PageScenario) -> PageScenario:
    """The scenario to save beside a new plan, which takes the place of any that was being tracked."""
    return scenario.only(lambda name: name != PLAN)
