"""The slots that a clinic has, in whichever form, and how freely they may move."""

from dataclasses import dataclass

from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting
from slotwise.reading.changes import Changes
from slotwise.reading.current_plan import CurrentPlan
from slotwise.reading.current_sessions import CurrentSessions
from slotwise.reading.formats.text import key
from slotwise.reading.rosters import RosterFile
from slotwise.reading.timetable import Timetable
from slotwise.reading.values.priorities import Classes

ASK_FOR_SLOTS = (
    f"Give the clinic's slots: {setting('capacity', 'N')} (in the whole horizon) or {setting('roster', 'FILE')} or "
    f"{setting('timetable', 'FILE')}."
)


@dataclass(frozen=True)
class SlotTerms:
    total: int | None  # in a year, or the horizon
    roster: RosterFile | None  # the one given, or else the regular slots of the plan in force
    timetable: Timetable | None
    changes: Changes | None
    current: CurrentPlan | None
    current_sessions: CurrentSessions | None
    classes: Classes
    workdays: str
    flex: float
    step: str | None
    period: str | None
    extra: int | None
    goes_on: bool  # after its last date a roster keeps its mean rate; otherwise its usual week
    for_follow_ups: int = 0  # the part of a total from an export or a fit that was added, as they share it

    @property
    def are_known(self) -> bool:
        return any(given is not None for given in (self.total, self.roster, self.timetable))

    def require(self) -> None:
        if not self.are_known:
            raise SlotwiseError(ASK_FOR_SLOTS)

    def kept_for(self, label: str | None, place: str) -> int:
        """The class that a file's row names, or -1 for none."""
        anyone = not label or (key(label) in ("all", "any") and self.classes.find(label) is None)
        return -1 if anyone else self.classes.index(label or "", place)
