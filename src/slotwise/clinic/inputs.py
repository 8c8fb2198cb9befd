"""A run's files and settings, read and fitted together."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from slotwise.clinic.opening import Opening, open_clinic
from slotwise.clinic.settings import FILE_KEYS, Settings, is_file, load_settings
from slotwise.core.errors import SlotwiseError
from slotwise.core.targets import Target
from slotwise.io.dates import FIRST_DAY
from slotwise.io.priorities import ONE_CLASS, Classes, default_weights, rank_classes
from slotwise.io.referrals import Referrals, read_referrals, read_waiting_list
from slotwise.io.rosters import RosterFile, read_roster
from slotwise.io.table import rows_text
from slotwise.io.text import key, listing
from slotwise.io.validation import MAX_PATIENTS, split


@dataclass(frozen=True)
class Inputs:
    command: str
    settings: Settings
    referrals: Referrals
    backlog: Referrals
    roster: RosterFile | None
    classes: Classes
    weights: tuple[float, ...]
    targets: tuple[tuple[int, Target], ...]  # class, target
    files: tuple[Path, ...]  # never to be overwritten
    notes: list[str]  # what the user should know; every stage adds to it

    def opening(self, start: np.datetime64, end: np.datetime64) -> Opening:
        dates = np.concatenate([self.referrals.dates, self.backlog.dates, [start]])
        # Strays that the horizon leaves out need no calendar.
        earliest = dates[dates >= np.datetime64(FIRST_DAY)].min()
        return open_clinic(self.settings, start, end, earliest, self.roster)

    def waiting_at(self, start: np.datetime64) -> Referrals:
        """The backlog, with undated people counted as joining at `start`."""
        backlog = self.backlog
        if (late := backlog.dates > start).any():
            raise SlotwiseError(
                f"{backlog.source}: the backlog is those waiting on {start}, but "
                f"{rows_text(backlog.rows[late].tolist())} "
                "came later. Move them to the referrals, or start the plan later."
            )
        if (undated := np.isnat(backlog.dates)).any() and backlog.counts[undated].any():
            self.notes.append("The backlog has no referral dates, so its waits count from the horizon's start.")
        return replace(backlog, dates=np.where(undated, start, backlog.dates))


def _bare_counts(given: Any, known: tuple[str, ...]) -> Referrals:
    """From "10,40,300", "urgent=10,routine=300", a list or a mapping."""
    parts = [f"{name}={count}" for name, count in given.items()] if isinstance(given, dict) else split(given)
    pairs = [str(part).rpartition("=") for part in parts]
    if not all(count.strip().isdecimal() and int(count) <= MAX_PATIENTS for _, _, count in pairs):
        raise SlotwiseError(
            f"--backlog: '{given}' is neither a file nor counts like 10,40,300 or urgent=10,routine=300 "
            f"(each at most {MAX_PATIENTS:,})."
        )
    labels = [name.strip() for name, _, _ in pairs]
    if pairs and not all(labels):
        labels = list(known) or ([str(i + 1) for i in range(len(pairs))] if len(pairs) > 1 else [ONE_CLASS])
        if len(labels) != len(pairs) or any(name for name, _, _ in pairs):
            raise SlotwiseError(
                f"--backlog needs a count for each of {listing(labels, 20, True)}, or CLASS=COUNT pairs."
            )
    zeros, counts = np.zeros(len(pairs), dtype=np.int64), np.array([int(pair[2]) for pair in pairs], dtype=float)
    dates = np.full(len(pairs), "NaT", dtype="M8[D]")
    return Referrals("--backlog", dates, zeros, np.array(labels, dtype=object), counts, zeros, None, "day", {}, [])


def _targets(settings: Settings, classes: Classes) -> tuple[tuple[int, Target], ...]:
    found = []
    for target in map(Target.parse, settings.target):
        if target.priority is None or (key(target.priority) == "all" and classes.find("all") is None):
            found += [(m, target) for m in range(len(classes.names))]
        else:
            found.append((classes.index(target.priority, "--target"), target))
    return tuple(dict.fromkeys((m, replace(target, priority=classes.names[m])) for m, target in found))


def read_inputs(command: str, source: Any, config: str | Path | None, options: dict[str, Any]) -> Inputs:
    settings, notes = load_settings(command, config, options)
    if command in ("solve", "plan") and settings.capacity is None and settings.roster is None:
        raise SlotwiseError("Give the clinic's slots: --capacity N (in the whole horizon) or --roster FILE.")
    window = (settings.start, settings.end) if command == "solve" else (None, None)
    referrals = read_referrals(source, settings.reading, window)
    labels, order = (
        referrals.spellings(),
        settings.priorities or (referrals.spellings() if settings.priority_columns else ()),
    )
    if is_file(settings.backlog):
        backlog = read_waiting_list(settings.backlog, settings.reading)
        if (unknown := np.isnan(backlog.counts)).any() and settings.missing != "zero":
            raise SlotwiseError(f"{backlog.source}: a count is missing ({rows_text(backlog.rows[unknown].tolist())}).")
        backlog = replace(backlog, counts=np.nan_to_num(backlog.counts))
    else:
        known = rank_classes(labels, order, referrals.source).names if labels or order else ()
        backlog = _bare_counts([] if settings.backlog is None else settings.backlog, known)
    if labels and backlog.spellings() and (labels == [ONE_CLASS]) != (backlog.spellings() == [ONE_CLASS]):
        if len(set(map(key, labels + backlog.spellings()))) > 2:
            raise SlotwiseError(
                "Only one of the referrals and the backlog has priority classes. Give both the same classes, or "
                "--priority-column none."
            )
        order = order or [label for label in labels + backlog.spellings() if label != ONE_CLASS][:1]
    classes = rank_classes(labels + backlog.spellings(), order, referrals.source)
    weights = settings.weights or default_weights(len(classes.names))
    if len(weights) != len(classes.names):
        raise SlotwiseError(
            f"--weights has {len(weights)} values for the classes {listing(classes.names, 20, True)}. Give one for "
            "each; if a class has no referrals, name them all with --priorities."
        )
    if settings.missing == "zero":
        referrals = replace(referrals, counts=np.nan_to_num(referrals.counts))
    elif (unknown := np.isnan(referrals.counts)).any() and (settings.missing == "stop" or unknown.all()):
        rows = rows_text(np.unique(referrals.rows[unknown]).tolist(), 100)
        raise SlotwiseError(f"{referrals.source}: counts are missing ({rows}). Fill them in, or change --missing.")
    roster = None if settings.roster is None else read_roster(settings.roster, settings.reading)
    notes += referrals.notes + backlog.notes + (roster.notes if roster else [])
    named = [source, config, *(getattr(settings, name) for name in FILE_KEYS)]
    files = tuple(Path(name).resolve() for name in named if isinstance(name, str | Path) and is_file(str(name)))
    return Inputs(
        command, settings, referrals, backlog, roster, classes, weights, _targets(settings, classes), files, notes
    )
