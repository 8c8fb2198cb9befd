"""Scenarios: named sets of dated actions, which turn a clinic model into a timeline.

Scenarios combine with `+`. This one adds a tenth more slots from April, and removes 8% of the list once in May:

    more = Scenario("more slots", (ScaleSlots(1.1, start=day("2027-04-01")),))
    check = Scenario("validation", (ValidateList(0.08, start=day("2027-05-17")),))
    results = simulate(model, (more + check).timeline(model))
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, ClassVar

import numpy as np

from slotwise.common.arrays import Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import LEAST_REMOVAL, MOST_REMOVAL
from slotwise.common.rounding import whole_by_day
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.timeline import DailySlots, Timeline, by_day
from slotwise.workdays.horizon import Horizon


@dataclass(frozen=True, eq=False)
class Action(ABC):
    """One change to a clinic, in force from `start` to `end`, both included.

    Without a `start` it begins with the horizon. Without an `end` it goes on after the horizon too.
    """

    bounds: ClassVar[dict[str, tuple[float, float]]] = {}  # the least and the most that a field may be

    _: KW_ONLY
    start: np.datetime64 | None = None
    end: np.datetime64 | None = None

    def __post_init__(self) -> None:
        if self.start is not None and self.end is not None and self.end < self.start:
            raise SlotwiseError(f"An action cannot end ({self.end}) before it starts ({self.start}).")
        for name, (least, most) in self.bounds.items():
            if not least <= getattr(self, name) <= most:
                raise SlotwiseError(f"{type(self).__name__}: {name} must be from {least:g} to {most:g}.")

    @abstractmethod
    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        """The timeline with this action in it."""

    def _working_days(self, horizon: Horizon) -> slice:
        """Its dates, as places among the working days from the horizon's first."""
        first = 0 if self.start is None else int(np.searchsorted(horizon.onward, self.start))
        return slice(first, None if self.end is None else int(np.searchsorted(horizon.onward, self.end, "right")))

    def _change(
        self, timeline: Timeline, model: ClinicModel, name: str, change: Callable[[Floats], Floats | float]
    ) -> Timeline:
        """The timeline with `change` applied, on this action's dates, to the named array of its conditions."""
        start, values = model.horizon.start, getattr(timeline.conditions, name)
        first = 0 if self.start is None else max(int((self.start - start).astype(int)), 0)
        stop = None if self.end is None else max(int((self.end - start).astype(int)) + 1, 0)
        daily = by_day(values, max(len(values), first + 1, (stop or 0) + 1))
        daily[first:stop] = change(daily[first:stop])
        changed: dict[str, Any] = {name: daily}
        return replace(timeline, conditions=replace(timeline.conditions, **changed))


@dataclass(frozen=True, eq=False)
class UndatedAction(Action):
    """An action that is in force throughout, and so refuses dates."""

    def __post_init__(self) -> None:
        if self.start is not None or self.end is not None:
            raise TypeError(f"{type(self).__name__} takes no dates")
        super().__post_init__()


@dataclass(frozen=True, eq=False)
class UseRota(UndatedAction):
    """Replace the slots by those of a rota, such as one that an optimiser chose."""

    slots: DailySlots

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        return replace(timeline, slots=self.slots)


@dataclass(frozen=True, eq=False)
class ScaleSlots(Action):
    """Multiply each day's slots by `factor`, in whole slots."""

    factor: float
    bounds = {"factor": (0, np.inf)}

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        total, days = timeline.slots.total.astype(float), self._working_days(model.horizon)
        total[days] = whole_by_day(np.cumsum(total[days]) * self.factor)
        return replace(timeline, slots=replace(timeline.slots, total=total))


@dataclass(frozen=True, eq=False)
class AddSlots(Action):
    """Add a number of slots in all, within the horizon, spread as the other slots of those days are."""

    number: float

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        total, horizon = timeline.slots.total.astype(float), model.horizon
        days, shape = self._working_days(horizon), np.zeros(horizon.days)
        shape[days] = total[: horizon.days][days] if total[: horizon.days][days].any() else 1
        if not shape.any():
            raise SlotwiseError(f"No slots can be added from {self.start or horizon.start}: no working day is left.")
        # The simulator multiplies slots by the headroom, but these are known and have none.
        total[: horizon.days] += self.number / model.parameters.headroom * shape / shape.sum()
        if total.min() < 0:
            raise SlotwiseError(f"Those dates do not have {-self.number:,.0f} slots to take away.")
        return replace(timeline, slots=replace(timeline.slots, total=total))


@dataclass(frozen=True, eq=False)
class ScaleReferrals(Action):
    """Multiply the referrals by `factor`."""

    factor: float
    bounds = {"factor": (0, np.inf)}

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        return self._change(timeline, model, "referrals", lambda factors: factors * self.factor)


@dataclass(frozen=True, eq=False)
class SetNoShows(Action):
    """Set the share of first appointments that are missed."""

    share: float
    bounds = {"share": (0, 0.99)}

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        return self._change(timeline, model, "no_show", lambda _: self.share)


@dataclass(frozen=True, eq=False)
class SetRemovals(Action):
    """Set the share of the list that leaves unseen in a month."""

    share: float
    bounds = {"share": (LEAST_REMOVAL, MOST_REMOVAL)}

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        return self._change(timeline, model, "removal", lambda _: self.share)


@dataclass(frozen=True, eq=False)
class SetOutOfTurn(Action):
    """Set the booking order: the share of a class's slots that do not go to its longest waiters."""

    share: float
    bounds = {"share": (0, 1)}

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        return self._change(timeline, model, "out_of_turn", lambda _: self.share)


@dataclass(frozen=True, eq=False)
class ValidateList(Action):
    """Remove a share of the list once, on the morning of `start`, as when its entries are checked."""

    share: float
    bounds = {"share": (0, 1)}

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        once = replace(self, end=model.horizon.start if self.start is None else self.start)
        return once._change(timeline, model, "validated", lambda removed: 1 - (1 - removed) * (1 - self.share))


@dataclass(frozen=True, eq=False)
class SetFollowUpSlots(Action):
    """Set the slots that follow-ups can have on a working day."""

    a_day: float
    bounds = {"a_day": (0, np.inf)}

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        return self._change(timeline, model, "follow_up_slots", lambda _: self.a_day)


@dataclass(frozen=True, eq=False)
class ScaleReturns(Action):
    """Multiply by `factor` the share of patients who are asked back after a visit."""

    factor: float
    bounds = {"factor": (0, np.inf)}

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        return self._change(timeline, model, "returns", lambda factors: factors * self.factor)


@dataclass(frozen=True, eq=False)
class ScaleReturnGaps(UndatedAction):
    """Multiply the time between visits by `factor`, for every visit from the horizon's start."""

    factor: float
    bounds = {"factor": (0, np.inf)}

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        gaps = timeline.conditions.return_gaps * self.factor
        return replace(timeline, conditions=replace(timeline.conditions, return_gaps=gaps))


@dataclass(frozen=True, eq=False)
class Scenario:
    """A named set of actions, which are applied in their order. With none, it is no change."""

    name: str
    actions: tuple[Action, ...] = ()

    def __add__(self, other: "Scenario") -> "Scenario":
        return Scenario(f"{self.name} and {other.name}", self.actions + other.actions)

    def timeline(self, model: ClinicModel) -> Timeline:
        """The model's daily slots and conditions, after these actions."""
        timeline = model.timeline
        for action in self.actions:
            timeline = action.apply(timeline, model)
        return timeline
