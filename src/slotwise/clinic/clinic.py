"""A clinic, and where each of its values came from."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from slotwise.clinic.calendar import ClinicCalendar
from slotwise.clinic.capacity.terms import SlotTerms
from slotwise.clinic.demand import Demand
from slotwise.clinic.fitted import Fit
from slotwise.clinic.follow_ups import FollowUpTerms
from slotwise.common.wording import Wording
from slotwise.reading.records import Referrals
from slotwise.reading.values.priorities import Classes
from slotwise.settings.settings import Settings, flags_of
from slotwise.simulation.attainment import Targets
from slotwise.simulation.habits import Doubt, Habits


class Origin(StrEnum):
    GIVEN = "given"
    FILE = "taken from the file"
    SAVED = "saved by fit"
    ASSUMED = "assumed"


@dataclass(frozen=True)
class Origins:
    """Of the values that a user may leave open, under their settings' names."""

    removal: Origin
    out_of_turn: Origin
    removal_noise: Origin
    out_of_turn_noise: Origin
    capacity: Origin
    backlog: Origin
    no_show: Origin
    rebook: Origin
    weights: Origin

    @property
    def taken_from_file(self) -> tuple[str, ...]:
        return tuple(name for name, origin in vars(self).items() if origin is Origin.FILE)

    @property
    def are_partly_saved(self) -> bool:
        return Origin.SAVED in vars(self).values()


@dataclass(frozen=True)
class Clinic:
    """Only `assemble` makes one, and no step changes it."""

    command: str
    settings: Settings  # as given, for the options that are a command's own
    calendar: ClinicCalendar
    demand: Demand
    backlog: Referrals
    slots: SlotTerms
    habits: Habits
    doubt: Doubt
    follow_ups: FollowUpTerms | None
    weights: tuple[float, ...]
    targets: Targets
    origins: Origins
    fit: Fit | None  # if its export was fitted
    files: tuple[Path, ...]  # never to be overwritten
    warnings: tuple[str, ...]  # what makes every figure doubtful, or leaves part of the clinic out
    notes: tuple[str, ...]  # on how it was read and put together
    wording: Wording | None = None  # of its results' sentences, if they are not to name flags

    @property
    def classes(self) -> Classes:
        return self.demand.classes

    def say(self, message: str) -> str:
        return (self.wording or flags_of(self.command)).say(message)

    def worded(self, messages: Iterable[str]) -> list[str]:
        return list(map(self.say, messages))
