"""Adding files to a tab: exports, saved settings and plans, and the files that go with them.

A file that is refused changes nothing, since the tab takes only a reply that has no problem.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import Field

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing, plural
from slotwise.reading.changes import read_changes
from slotwise.reading.rosters import read_roster
from slotwise.reading.sources.identity import columns_of
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.timetable import read_timetable
from slotwise.reading.validation import Strict
from slotwise.settings.belonging import Owner, owner_of
from slotwise.settings.lists import OF_ONE_LIST
from slotwise.settings.settings import SLOT_KEYS
from slotwise.web.actions import read_rows
from slotwise.web.carrying import SHARED_WITH_PINS, SetAside, carried_over, each_setting, pin_on, up_to_date
from slotwise.web.config import MAX_CONFIG_BYTES, Loaded, load_config
from slotwise.web.given import own_name, path_of, reading_settings
from slotwise.web.offered import EXPORT, PAGE_WORDS, PLAN
from slotwise.web.plan_file import is_a_plan, load_plan
from slotwise.web.scenario import MOST_PINS, Given, PageScenario
from slotwise.web.typed import with_lists_read
from slotwise.web.uploads import FileRef, Uploads

# Roles besides those of a scenario's files:
UNKNOWN, SETTINGS, MORE = "", "settings", "more"  # MORE joins the export, where EXPORT replaces it
CONFIG_FILE = re.compile(r"\.ya?ml$", re.IGNORECASE)
# Tried first, so that a file that cannot be read does not push out the slots that were typed.
READERS: dict[str, Callable[[str, ReadOptions], object]] = {
    "timetable": read_timetable,
    "roster": read_roster,
    "changes": read_changes,
}


class Added(Strict):
    """An uploaded file, and the role that the user gave it."""

    file: FileRef
    role: str = UNKNOWN


class Change(Strict):
    """A tab's scenario and pins, with any files to add to them."""

    scenario: PageScenario = PageScenario()
    pins: list[PageScenario] = Field([], max_length=MOST_PINS)
    added: list[Added] = []


@dataclass
class Tab:
    """A tab's scenario and pins as files are added, with all that its user must be told."""

    scenario: PageScenario
    pins: list[PageScenario]
    uploads: Uploads
    notes: list[str] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)
    carried: str = ""  # the clinic's settings, if they came from another export
    unplaced: list[FileRef] = field(default_factory=list)  # the user is to be asked what these are
    step: str = ""  # to go to

    def as_json(self) -> dict[str, Any]:
        """The reply to a change."""
        return {
            "scenario": self.scenario.as_json(),
            "pins": [pin.as_json() for pin in self.pins],
            "notes": [PAGE_WORDS.say(self.uploads.by_name(note)) for note in self.notes],
            "set_aside": [
                {"text": one.text, "list": one.list_name, **one.given.model_dump()} for one in self.set_aside
            ],
            "carried": self.carried,
            "unplaced": [file.model_dump() for file in self.unplaced],
            "step": self.step,
        }

    def path(self, file: FileRef) -> Path:
        """The path of a file that has just been added."""
        return Path(path_of(EXPORT, file, self.uploads))

    def change_files(self, change: Callable[[FileRef], FileRef]) -> None:
        """Change every file of the scenario and of the pins."""
        self.scenario, *self.pins = (one.with_each_file(change) for one in (self.scenario, *self.pins))

    def supply(self, name: str, file: FileRef) -> None:
        """Put a file wherever one of this name is still wanted."""
        self.change_files(lambda other: file if other.id is None and other.name == name else other)


def _in_words(scenario: PageScenario, but_for: Collection[str] = (PLAN,)) -> list[str]:
    return sorted(one.text for name, one in each_setting(scenario) if name not in but_for)


def _load(tab: Tab, loaded: Loaded, said: str) -> None:
    """Put saved settings in place of the tab's. Its export stays, as do other files that they name."""
    old, known = tab.scenario, [file for one in (tab.scenario, *tab.pins) for file in one.every_file if file.id]
    new = _in_words(loaded.scenario)
    gone = [text for text in _in_words(old) if text not in new]
    gone += [plural(len(old.actions), "action")] if old.actions and old.actions != loaded.scenario.actions else []
    new_pins = [(pin.name, pin.actions, _in_words(pin, SHARED_WITH_PINS)) for pin in loaded.pins]
    pins = [pin for pin in tab.pins if (pin.name, pin.actions, _in_words(pin, SHARED_WITH_PINS)) not in new_pins]
    gone += [f"the pinned {pin.name}" for pin in pins if loaded.pins]
    tab.scenario = loaded.scenario.with_exports(old.exports) if old.has_its_export else loaded.scenario
    tab.pins = loaded.pins or tab.pins
    for file in known:
        tab.supply(file.name, file)
    tab.notes += [said, *loaded.notes, *([f"These are no longer in use: {listing(gone, 12)}."] if gone else [])]


def _load_settings(tab: Tab, file: FileRef) -> None:
    if (path := tab.path(file)).stat().st_size > MAX_CONFIG_BYTES:
        raise SlotwiseError(f"{file.name} is too large to be saved settings. Nothing was changed.")
    _load(tab, load_config(path.read_bytes(), file.name), f"Loaded the settings in {file.name}.")


def _role_by_content(tab: Tab, one: Added) -> str:
    """Saved settings and plans are known wherever they are dropped."""
    if CONFIG_FILE.search(one.file.name):
        return SETTINGS
    return PLAN if is_a_plan(tab.path(one.file)) else one.role


def _are_the_export(tab: Tab, files: list[FileRef], with_saved: bool) -> bool:
    """Whether files that came with no role can only be the export: there is none yet, or a plan came with them."""
    if tab.scenario.has_its_export and not with_saved:
        return False
    return len(files) == 1 or len({columns_of(tab.path(file)) for file in files}) == 1


def _take_export(tab: Tab, replacing: list[FileRef], joining: list[FileRef]) -> None:
    old = [file for file in tab.scenario.exports if file.id]
    tab.scenario = tab.scenario.with_exports([*(replacing or old), *joining])
    tab.step = "track" if PLAN in tab.scenario.files else "read"
    if old and replacing:
        tab.notes.append(f"{listing(file.name for file in replacing)} replaces {listing(file.name for file in old)}.")


def _bring_up_to_date(tab: Tab) -> None:
    before, carried = tab.scenario.given_for, up_to_date(tab.scenario, tab.uploads)
    tab.scenario = carried.scenario
    tab.set_aside += carried.set_aside
    tab.notes += filter(None, [carried.doubt])
    if carried.came_from:
        tab.carried = carried_over(tab.scenario, tab.pins)
        if any(owner_of(name) is Owner.COLUMNS for name, _ in each_setting(tab.scenario)):
            tab.notes.append("Your answers on how to read the file are kept.")
        if PLAN in tab.scenario.files:
            tab.notes.append("Tracking uses the saved plan whole, with the slots and what-ifs that it was made with.")
    elif before and tab.step == "track":  # the plan was made from this very export, so there is nothing to track yet
        tab.step = "plan"


def _take_actions(tab: Tab, file: FileRef) -> None:
    settings, old = reading_settings(tab.scenario), tab.scenario.actions
    rows, notes = read_rows(str(tab.path(file)), settings.reading, settings.by)
    tab.scenario = tab.scenario.with_own("", Given(), without=["actions"]).changed(actions=rows)
    replaced = f", in place of the {len(old):,} there" if old else ""
    tab.notes += [f"The table now has the {plural(len(rows), 'action')} in {file.name}{replaced}.", *notes]


def _take_other(tab: Tab, role: str, file: FileRef) -> None:
    scenario, path = tab.scenario, path_of(role, file, tab.uploads)
    if role in READERS:
        try:
            READERS[role](path, reading_settings(scenario).reading)
        except SlotwiseError as error:
            if not error.questions:  # which the run will ask
                raise
    list_name = own_name(scenario, scenario.open_list) if scenario.open_list and role in OF_ONE_LIST else ""
    before, rivals = scenario.own(list_name).files.get(role), {role, *(SLOT_KEYS if role in SLOT_KEYS else ())}
    gone = [one for name, one in each_setting(scenario) if name in rivals and one.list_name == list_name]
    tab.notes += [f"{file.name} takes the place of {one.text}." for one in gone if not (before and before.id is None)]
    tab.scenario = scenario.with_own(list_name, Given(files={role: file}), without=rivals)
    if before and before.id is None:
        tab.supply(before.name, file)
    elif before and role == "backlog" and not set(columns_of(tab.uploads.path(before))) <= set(columns_of(path)):
        tab.set_aside += [one for name, one in each_setting(tab.scenario) if name == "backlog_option"]
        tab.scenario = tab.scenario.only(lambda name: name != "backlog_option")


def _place_unknown(tab: Tab, by_role: dict[str, list[FileRef]], with_saved: bool) -> None:
    """Give a role to each file that came with none, or else leave it for the user to say."""
    # A file that the settings ask for by name needs no question.
    roles = {file.name: role for role, file in tab.scenario.files.items() if file.id is None and role != EXPORT}
    wanted = {file.name for one in (tab.scenario, *tab.pins) for file in one.with_exports([]).every_file if not file.id}
    unknown = []
    for file in by_role.pop(UNKNOWN, []):
        if file.name in roles:
            by_role.setdefault(roles[file.name], [file])
        elif file.name in wanted:
            tab.supply(file.name, file)
        else:
            unknown.append(file)
    are_named = {file.name for file in unknown} == {file.name for file in tab.scenario.exports if file.id is None}
    if unknown and (are_named or _are_the_export(tab, unknown, with_saved)):
        by_role.setdefault(EXPORT, []).extend(unknown)
    else:
        tab.unplaced = unknown


def changed_tab(change: Change, uploads: Uploads) -> Tab:
    """A tab once its files are added, and its settings and pins are up to date with its export."""
    tab = Tab(with_lists_read(change.scenario), list(map(with_lists_read, change.pins)), uploads)
    by_role: dict[str, list[FileRef]] = {}
    for one in change.added:
        by_role.setdefault(_role_by_content(tab, one), []).append(one.file)
    if several := [files for role, files in by_role.items() if len(files) > 1 and role not in (UNKNOWN, EXPORT, MORE)]:
        raise SlotwiseError(f"Only one of these can be used: {listing(file.name for file in several[0])}.")
    plans, settings = by_role.pop(PLAN, []), by_role.pop(SETTINGS, [])
    for file in plans:
        if tab.scenario.files.get(PLAN) != FileRef(
            name=file.name
        ):  # or else its settings are here, and may have changed
            _load(tab, load_plan(tab.path(file)), f"Opened the plan in {file.name}.")
    for file in settings:
        _load_settings(tab, file)
    for file in plans:
        tab.scenario, tab.step = tab.scenario.overlaid(Given(files={PLAN: file})), "track"

    _place_unknown(tab, by_role, with_saved=bool(plans or settings))
    if EXPORT in by_role or MORE in by_role:
        _take_export(tab, by_role.pop(EXPORT, []), by_role.pop(MORE, []))
    _bring_up_to_date(tab)
    # Last, since files that come with a new export are that export's.
    for role, (file, *_) in by_role.items():
        if role == "actions":
            _take_actions(tab, file)
        else:
            _take_other(tab, role, file)
    tab.set_aside = [one for one in tab.set_aside if not set(one.given.files) & set(by_role)]
    tab.pins = [pin_on(pin, tab.scenario, uploads) for pin in tab.pins]
    return tab
