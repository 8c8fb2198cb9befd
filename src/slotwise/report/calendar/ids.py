"""An event's id: the same in every plan of one clinic, and in no other clinic's. See docs/timetables.md."""

import hashlib
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from slotwise.calibration.clinic import Clinic
from slotwise.common.errors import SlotwiseError
from slotwise.reading.current_sessions import CurrentSessions, read_current_sessions
from slotwise.reading.tables.options import ReadOptions

WITH_A_CLINIC = re.compile(r"\d{8}-[0-9a-f]{16}-([0-9a-f]{16})@slotwise")
CANCELLED = "Cancelled: "  # before such an event's title
FIRST_DAYS = 91  # of a history, which stay the same as later referrals are added
Event = tuple[str, np.datetime64]  # a session's name, and a date


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def _id(event: Event, *clinic: str) -> str:
    """An event's id, from its date, its session and the clinic's mark. Format 1 had no part for the clinic."""
    return "-".join([str(event[1]).replace("-", ""), _digest(event[0]), *clinic]) + "@slotwise"


def _own_mark(clinic: Clinic) -> str:
    """A hash that identifies the clinic: from its name, or else from its first days' counts, which name no patient."""
    settings, referrals = clinic.settings, clinic.demand.referrals
    if settings.name or not len(referrals.dates):
        return _digest(repr((settings.name, settings.where)))
    first = referrals.dates.min()
    early = referrals.dates < first + FIRST_DAYS
    counts = np.bincount((referrals.dates[early] - first).astype(int), np.nan_to_num(referrals.counts[early]))
    return _digest(repr((str(first), counts.tolist(), settings.where)))


def _plan_in(folder: Path, clinic: Clinic) -> CurrentSessions | None:
    """The plan that is about to be replaced, if it was made for this clinic."""
    with suppress(OSError, ValueError, KeyError, TypeError, SlotwiseError):
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        settings, now = summary["settings"], clinic.settings
        names = settings["name"], now.name
        is_named_alike = names[0] == names[1] if all(names) else summary["source"] == clinic.demand.referrals.source
        if settings["timetable"] and is_named_alike and tuple(settings["where"]) == now.where:
            return read_current_sessions(str(folder / "sessions.csv"), ReadOptions())
    return None


def _cancelled_in(folder: Path) -> dict[Event, str]:
    """The ids of the events that a folder's calendar cancels, which include sessions of an earlier timetable."""
    import icalendar

    with suppress(OSError, ValueError, KeyError):
        events: Any = icalendar.Calendar.from_ical((folder / "sessions.ics").read_bytes()).walk("VEVENT")
        return {
            (event["summary"].removeprefix(CANCELLED), np.datetime64(event["dtstart"].dt, "D")): str(event["uid"])
            for event in events
            if event["status"] == "CANCELLED"
        }
    return {}


@dataclass(frozen=True)
class EventIds:
    """The ids of a clinic's calendar events, which keep any that an earlier plan gave them."""

    mark: str  # the clinic's
    earlier: Mapping[Event, str]

    @classmethod
    def of(cls, clinic: Clinic, folder: Path | None = None) -> "EventIds":
        """The ids for a clinic, keeping those of the plan in force, or of the one in `folder`."""
        plan = clinic.slots.current_sessions or (_plan_in(folder, clinic) if folder else None)
        if plan is None:
            return cls(_own_mark(clinic), {})
        rows = zip(zip(plan.names, plan.dates, strict=True), plan.event_ids, plan.may_be_published, strict=True)
        earlier = {event: id_ or _id(event) for event, id_, may_be_published in rows if id_ or may_be_published}
        if folder and plan is not clinic.slots.current_sessions:
            earlier = _cancelled_in(folder) | earlier
        marks = (found[1] for id_ in earlier.values() if (found := WITH_A_CLINIC.fullmatch(id_)))
        return cls(next(marks, None) or _own_mark(clinic), earlier)

    def __getitem__(self, event: Event) -> str:
        return self.earlier.get(event) or _id(event, self.mark)
