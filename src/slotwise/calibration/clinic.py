"""A clinic, and where each of its values came from."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from slotwise.calibration.fitted import Fit
from slotwise.calibration.follow_ups import FollowUpSettings
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.calibration.waiting import CountedList, list_at_start
from slotwise.common.arrays import Floats
from slotwise.model.parameters import ParameterUncertainty
from slotwise.model.targets import USUAL_TARGETS, Targets
from slotwise.reading.values.priorities import Classes


class Origin(StrEnum):
    """Where a value came from."""

    GIVEN = "given"
    FILE = "taken from the file"
    SAVED = "saved by fit"
    ASSUMED = "assumed"


@dataclass(frozen=True)
class Origins:
    """Where each value that a user may leave open came from, under its setting's name."""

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
        """The names of the settings whose values came from the export."""
        return tuple(name for name, origin in vars(self).items() if origin is Origin.FILE)

    @property
    def are_partly_saved(self) -> bool:
        """Whether any value came from a saved fit."""
        return Origin.SAVED in vars(self).values()


@dataclass(frozen=True)
class Clinic(Inputs):
    """A clinic's inputs, with all that they left open filled in. Only `assemble` makes one, and no step changes it."""

    list_in_export: CountedList | None  # if so, it stands in for `backlog`, which is then empty
    uncertainty: ParameterUncertainty
    follow_ups: FollowUpSettings | None
    origins: Origins
    fit: Fit | None  # if its export was fitted

    @property
    def classes(self) -> Classes:
        """The priority classes, most urgent first."""
        return self.demand.classes

    @property
    def knows_urgency(self) -> bool:
        """Whether the file's classes, or the user, say how many patients must go first."""
        return self.demand.shows_urgency or self.settings.urgent_share is not None

    @property
    def currency(self) -> str:
        """The currency to show beside a plan's costs: as its actions name it, or as set."""
        return self.actions.currency or self.settings.currency

    def waiting_at(self, start: np.datetime64) -> tuple[Floats, tuple[str, ...]]:
        """The people waiting as `start` begins, by class and referral date, and notes on how they were counted."""
        if self.list_in_export:
            return self.list_in_export.on(start), ()
        return list_at_start(self.backlog, self.classes, start)


def judged_by(clinic: Clinic) -> Targets:
    """The clinic's own targets, or England's standard if it has none."""
    return clinic.targets or USUAL_TARGETS
