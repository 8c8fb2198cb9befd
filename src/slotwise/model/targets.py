"""The waiting-time targets of a run, each with the class that it is for."""

from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Array
from slotwise.core.targets import ListTarget, Target, Wait
from slotwise.reading.values.priorities import Classes

WHOLE_LIST = "all"
EIGHTEEN_WEEKS, A_YEARS_WAIT = Wait(18, "w"), Wait(52, "w")


@dataclass(frozen=True)
class Targets:
    """A clinic's access targets, for those seen, and list targets, for those still waiting."""

    access: tuple[tuple[int, Target], ...] = ()  # each with its class
    lists: tuple[tuple[int | None, ListTarget], ...] = ()  # None: the whole list

    def __len__(self) -> int:
        return len(self.access) + len(self.lists)

    @property
    def in_order(self) -> list[tuple[int | None, Target | ListTarget]]:
        """All the targets with their classes, access targets first, which is the order of every array by target."""
        return [*self.access, *self.lists]

    def milestones(self, end: np.datetime64) -> Array:
        """The dates of the list targets and a horizon's `end`, in order and each once."""
        return np.unique([end, *(target.date_in(end) for _, target in self.lists)])

    @property
    def list_wait(self) -> Wait:
        """The wait of the first list target that has one, or else England's 18 weeks."""
        return next((target.wait for _, target in self.lists if target.share is not None), EIGHTEEN_WEEKS)


USUAL_LIST_TARGET = "92%@18w"  # England's standard, by which a clinic with no target is judged
USUAL_TARGETS = Targets(lists=((None, ListTarget.parse(USUAL_LIST_TARGET)),))


def class_name(classes: Classes, m: int | None) -> str:
    """The name of the class at position `m`, or "all" for the whole list."""
    return WHOLE_LIST if m is None else classes.names[m]
