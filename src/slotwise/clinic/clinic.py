"""A clinic: its settings and files, read and fitted together."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from slotwise.clinic.config_file import load_settings
from slotwise.clinic.demand_file import read_patients
from slotwise.clinic.holidays import holiday_notes
from slotwise.clinic.reuse import Step, bearing_on_reading
from slotwise.clinic.settings import FILE_KEYS, Settings, flags_of, is_file
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import Wording, setting
from slotwise.core.targets import ListTarget, Target
from slotwise.reading.changes import Changes, read_changes
from slotwise.reading.current_plan import CurrentPlan, read_current_plan
from slotwise.reading.current_sessions import CurrentSessions, read_current_sessions
from slotwise.reading.formats.text import key
from slotwise.reading.referrals import Referrals
from slotwise.reading.rosters import RosterFile, read_roster
from slotwise.reading.tables.priorities import Classes, default_weights
from slotwise.reading.timetable import Timetable, read_timetable
from slotwise.simulation.attainment import Targets
from slotwise.simulation.futures import Habits

READING = Step[tuple[Referrals, Referrals, Classes]](most_kept=4)


@dataclass(frozen=True)
class Clinic:
    command: str
    settings: Settings
    referrals: Referrals
    backlog: Referrals
    roster: RosterFile | None
    classes: Classes
    weights: tuple[float, ...]
    targets: Targets
    timetable: Timetable | None
    changes: Changes | None
    current: CurrentPlan | None
    current_sessions: CurrentSessions | None
    files: tuple[Path, ...]  # never to be overwritten
    notes: tuple[str, ...]  # on how its settings and files were read
    taken_from_file: tuple[str, ...] = ()  # the settings that its own export supplied
    wording: Wording | None = None  # of its results' sentences, if they are not to name flags

    def say(self, message: str) -> str:
        return (self.wording or flags_of(self.command)).say(message)

    @property
    def list_is_assumed_empty(self) -> bool:
        return self.settings.backlog is None and "backlog" not in self.taken_from_file

    @property
    def habits(self) -> Habits:
        settings = self.settings
        return Habits(settings.no_show, settings.rebook, settings.removal, settings.out_of_turn)

    def kept_for(self, label: str | None, place: str) -> int:
        """The class that a file's row names, or -1 for none."""
        anyone = not label or (key(label) in ("all", "any") and self.classes.find(label) is None)
        return -1 if anyone else self.classes.index(label or "", place)

    @property
    def has_slots(self) -> bool:
        return any(given is not None for given in (self.settings.capacity, self.roster, self.timetable))

    def require_slots(self) -> None:
        if not self.has_slots:
            raise SlotwiseError(
                f"Give the clinic's slots: {setting('capacity', 'N')} (in the whole horizon) or "
                f"{setting('roster', 'FILE')} or {setting('timetable', 'FILE')}."
            )


def read_clinic(command: str, source: Any, config: str | Path | None, options: dict[str, Any]) -> Clinic:
    settings, notes = load_settings(command, config, options)
    read = partial(read_patients, command, source, settings)
    referrals, backlog, classes = READING.reused(read, command, source, bearing_on_reading(settings))
    roster = None if settings.roster is None else read_roster(settings.roster, settings.reading)
    timetable = None if settings.timetable is None else read_timetable(settings.timetable, settings.reading)
    changes = None if settings.changes is None else read_changes(settings.changes, settings.reading)
    current, sessions = _in_force(settings)
    if current and roster is None and timetable is None and settings.capacity is None:
        roster = current.roster
    notes += tuple(holiday_notes(command, settings, referrals))
    named = [source, config, *(getattr(settings, name) for name in FILE_KEYS), sessions and sessions.source]
    return Clinic(
        command=command,
        settings=settings,
        referrals=referrals,
        backlog=backlog,
        roster=roster,
        classes=classes,
        weights=_weights(settings, classes),
        targets=_targets(settings, classes),
        timetable=timetable,
        changes=changes,
        current=current,
        current_sessions=sessions,
        files=tuple(Path(name).resolve() for name in named if isinstance(name, str | Path) and is_file(str(name))),
        notes=(
            *notes,
            *referrals.notes,
            *backlog.notes,
            *(note for file in (roster, timetable, changes) if file for note in file.notes),
        ),
    )


def _in_force(settings: Settings) -> tuple[CurrentPlan | None, CurrentSessions | None]:
    if settings.current is None:
        return None, None
    sessions = None if settings.timetable is None else read_current_sessions(settings.current, settings.reading)
    if sessions and sessions.is_the_file_given:
        return CurrentPlan.of_dates(sessions.source, sessions.dates), sessions
    return read_current_plan(settings.current, settings.reading, without_changes=settings.changes is not None), sessions


def _weights(settings: Settings, classes: Classes) -> tuple[float, ...]:
    weights = settings.weights or default_weights(len(classes.names))
    if len(weights) != len(classes.names):
        raise SlotwiseError(
            f"{setting('weights')} has {len(weights)} values for the classes {listing(classes.names, 20, True)}. "
            f"Give one for each; if a class has no referrals, name them all with {setting('priorities')}."
        )
    return weights


def _class_of(priority: str | None, classes: Classes, name: str) -> int | None:
    """None for no class in particular."""
    if priority is None or (key(priority) == "all" and classes.find("all") is None):
        return None
    return classes.index(priority, setting(name))


def _targets(settings: Settings, classes: Classes) -> Targets:
    access, lists = [], []
    for target in map(Target.parse, settings.target):
        whose = _class_of(target.priority, classes, "target")
        access += [(m, replace(target, priority=None)) for m in range(len(classes.names)) if whose in (None, m)]
    for limit in map(ListTarget.parse, settings.list_target):
        lists.append((_class_of(limit.priority, classes, "list_target"), replace(limit, priority=None)))
    return Targets(tuple(dict.fromkeys(access)), tuple(dict.fromkeys(lists)))
