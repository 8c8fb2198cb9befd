"""A clinic, and where each of its values came from."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from slotwise.calibration.calendar import ClinicCalendar
from slotwise.calibration.capacity.terms import CapacitySettings
from slotwise.calibration.demand import Demand
from slotwise.calibration.fitted import Fit
from slotwise.calibration.follow_ups import FollowUpSettings
from slotwise.model.parameters import ParameterUncertainty, QueueParameters
from slotwise.model.targets import USUAL_TARGETS, Targets
from slotwise.reading.records import Referrals
from slotwise.reading.values.priorities import Classes
from slotwise.settings.settings import Settings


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
    slots: CapacitySettings
    parameters: QueueParameters
    uncertainty: ParameterUncertainty
    follow_ups: FollowUpSettings | None
    weights: tuple[float, ...]
    targets: Targets
    origins: Origins
    fit: Fit | None  # if its export was fitted
    files: tuple[Path, ...]  # never to be overwritten
    warnings: tuple[str, ...]  # what makes every figure doubtful, or leaves part of the clinic out
    notes: tuple[str, ...]  # on how it was read and put together

    @property
    def classes(self) -> Classes:
        return self.demand.classes


def judged_by(clinic: Clinic) -> Targets:
    """The clinic's own targets, or England's standard if it has none."""
    return clinic.targets or USUAL_TARGETS
