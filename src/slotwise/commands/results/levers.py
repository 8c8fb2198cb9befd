"""Levers: the scenarios that `plan` tries on every clinic. commands/plan/levers.py defines each one."""

from dataclasses import dataclass
from enum import IntEnum, auto

from slotwise.common.phrases import plural
from slotwise.model.estimates import Estimate
from slotwise.model.results import Results
from slotwise.model.scenario import Scenario

NO_CHANGE, AS_PLANNED, MOVE_SLOTS = "no change", "as planned", "move slots"


class Effort(IntEnum):
    """What a lever asks of a clinic, from the least to the most. Of two levers that do as well, the easier leads."""

    NO_NEW_SLOTS = auto()
    SLOTS_ASKED_FOR = auto()
    A_FEW_SLOTS = auto()
    MANY_SLOTS = auto()
    FOLLOW_UP_SLOTS = auto()
    CLINICAL_DECISION = auto()  # shown, but never advised


@dataclass(frozen=True, kw_only=True)
class Lever:
    """A scenario that a manager could choose, with the words for it."""

    scenario: Scenario
    effort: Effort
    doing: str = ""  # as the subject of a headline; "{slots}" stands for the slots that it adds
    takes: str = ""  # its cost, if that is not a number of slots
    caveat: str = ""  # on who would lose by it: for the table of levers, and the headline if it is advised
    more_follow_up_slots: int = 0  # than the baseline has, in the horizon

    @property
    def name(self) -> str:
        """Its name in levers.csv."""
        return self.scenario.name


@dataclass(frozen=True)
class LongRunLists:
    """The lists of a clinic with follow-ups: in the horizon, and in the third year from its start.

    If the horizon reaches into that year, the year after the horizon stands for it.
    """

    follow_ups_due: Estimate[float]
    overdue: Estimate[float]
    still_waiting_year_3: Estimate[float]
    follow_ups_due_year_3: Estimate[float]
    overdue_year_3: Estimate[float]


@dataclass(frozen=True, kw_only=True)
class TriedLever(Lever):
    """A lever, with the results of simulating it."""

    results: Results
    more_slots: int  # than the baseline has, in the horizon
    long_run: LongRunLists | None = None  # if the clinic has follow-ups

    @property
    def as_subject(self) -> str:
        """The lever as the subject of a sentence, such as "adding 52 slots"."""
        return self.doing.format(slots=plural(self.more_slots, "slot"))
