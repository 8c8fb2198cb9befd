"""A clinic: its settings and files, read and fitted together."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from slotwise.clinic.config_file import load_settings
from slotwise.clinic.demand_file import read_patients
from slotwise.clinic.settings import FILE_KEYS, Settings, is_file
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.core.targets import Target
from slotwise.reading.formats.text import key
from slotwise.reading.referrals import Referrals
from slotwise.reading.rosters import RosterFile, read_roster
from slotwise.reading.tables.priorities import Classes, default_weights


@dataclass(frozen=True)
class Clinic:
    command: str
    settings: Settings
    referrals: Referrals
    backlog: Referrals
    roster: RosterFile | None
    classes: Classes
    weights: tuple[float, ...]
    targets: tuple[tuple[int, Target], ...]  # class, target
    files: tuple[Path, ...]  # never to be overwritten
    notes: tuple[str, ...]  # on how its settings and files were read


def read_clinic(command: str, source: Any, config: str | Path | None, options: dict[str, Any]) -> Clinic:
    settings, notes = load_settings(command, config, options)
    if command in ("solve", "plan") and settings.capacity is None and settings.roster is None:
        raise SlotwiseError(
            f"Give the clinic's slots: {setting('capacity', 'N')} (in the whole horizon) or "
            f"{setting('roster', 'FILE')}."
        )
    referrals, backlog, classes = read_patients(command, source, settings)
    roster = None if settings.roster is None else read_roster(settings.roster, settings.reading)
    named = [source, config, *(getattr(settings, name) for name in FILE_KEYS)]
    return Clinic(
        command=command,
        settings=settings,
        referrals=referrals,
        backlog=backlog,
        roster=roster,
        classes=classes,
        weights=_weights(settings, classes),
        targets=_targets(settings, classes),
        files=tuple(Path(name).resolve() for name in named if isinstance(name, str | Path) and is_file(str(name))),
        notes=(*notes, *referrals.notes, *backlog.notes, *(roster.notes if roster else ())),
    )


def _weights(settings: Settings, classes: Classes) -> tuple[float, ...]:
    weights = settings.weights or default_weights(len(classes.names))
    if len(weights) != len(classes.names):
        raise SlotwiseError(
            f"{setting('weights')} has {len(weights)} values for the classes {listing(classes.names, 20, True)}. "
            f"Give one for each; if a class has no referrals, name them all with {setting('priorities')}."
        )
    return weights


def _targets(settings: Settings, classes: Classes) -> tuple[tuple[int, Target], ...]:
    found = []
    for target in map(Target.parse, settings.target):
        if target.priority is None or (key(target.priority) == "all" and classes.find("all") is None):
            found += [(m, target) for m in range(len(classes.names))]
        else:
            found.append((classes.index(target.priority, setting("target")), target))
    return tuple(dict.fromkeys((m, replace(target, priority=classes.names[m])) for m, target in found))
