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

from slotwise.common.arrays import Array, Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import LEAST_REMOVAL, MOST_REMOVAL
from slotwise.common.rounding import whole_by_day
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.timeline import DailySlots, Timeline, by_day
from slotwise.workdays.calendar import ONE_DAY, every_day
from slotwise.workdays.horizon import Horizon


def effect_on(dates: Array, first: np.datetime64, last: np.datetime64, ramp_days: int = 0) -> Floats:
    """The part of its full effect that an action has on each date: none outside its dates, and rising over its ramp."""
    days_in_force = (dates - first).astype(float) + 1
    return (days_in_force / max(ramp_days, 1)).clip(0, 1) * (dates <= last)


def _with_condition(timeline: Timeline, name: str, daily: Floats) -> Timeline:
    changed: dict[str, Any] = {name: daily}
    return replace(timeline, conditions=replace(timeline.conditions, **changed))


def _for_class(daily: Floats, model: ClinicModel, priority: int | None, others: float = 0) -> Floats:
    """A daily array as it is, or with a `priority`, as that class's row among rows of `others`."""
    return daily if priority is None else np.where(np.arange(len(model.backlog))[:, None] == priority, daily, others)


def _same_length(*arrays: Floats) -> list[Floats]:
    days = max(values.shape[-1] for values in arrays)
    return [by_day(values, days) for values in arrays]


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

    def _calendar_days(self, horizon: Horizon) -> slice:
        """Its dates, as places among the calendar days from the horizon's start."""
        first = 0 if self.start is None else max(int((self.start - horizon.start).astype(int)), 0)
        return slice(first, None if self.end is None else max(int((self.end - horizon.start).astype(int)) + 1, 0))

    def _change(
        self, timeline: Timeline, model: ClinicModel, name: str, change: Callable[[Floats], Floats | float]
    ) -> Timeline:
        """The timeline with `change` applied, on this action's dates, to the named array of its conditions."""
        values, days = getattr(timeline.conditions, name), self._calendar_days(model.horizon)
        daily = by_day(values, max(values.shape[-1], days.start + 1, (days.stop or 0) + 1))
        daily[..., days] = change(daily[..., days])
        return _with_condition(timeline, name, daily)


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
class AddDailySlots(UndatedAction):
    """Add whole slots to each working day, or take some away. A class with the `priority` has first call on them."""

    slots: Floats  # by working day from the horizon's first
    priority: int | None = None

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        total, kept = timeline.slots.total, timeline.slots.kept
        added = np.pad(self.slots, (0, len(total) - len(self.slots)))
        if self.priority is not None:
            before = 0 if kept is None else np.pad(kept, ((0, 0), (0, len(total) - kept.shape[1])))
            kept = (before + _for_class(added, model, self.priority)).astype(np.int64)
        return replace(timeline, slots=DailySlots(total + added, kept))


@dataclass(frozen=True, eq=False)
class AddReferrals(UndatedAction):
    """Add a share of the forecast referrals on each day, to one class or to all. A negative share is a fall."""

    shares: Floats  # as an array of `Conditions`
    priority: int | None = None

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        factors, added = _same_length(timeline.conditions.referrals, _for_class(self.shares, model, self.priority))
        return _with_condition(timeline, "referrals", factors + added)


@dataclass(frozen=True, eq=False)
class AddFollowUpSlots(UndatedAction):
    """Add to the slots that follow-ups can have on each working day, or take some away."""

    slots: Floats  # as an array of `Conditions`

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        before, added = _same_length(timeline.conditions.more_follow_up_slots, self.slots)
        return _with_condition(timeline, "more_follow_up_slots", before + added)


@dataclass(frozen=True, eq=False)
class SetRate(Action):
    """An action that gives a rate a new value, for the class with the `priority` or else for all.

    Over `ramp_days` from its start, the rate moves in a straight line from what it would have been to the new value.
    """

    _: KW_ONLY
    ramp_days: int = 0
    priority: int | None = None

    def _set(self, timeline: Timeline, model: ClinicModel, name: str, new: Floats | float, usual: float) -> Timeline:
        """The timeline with the named condition at `new`. Where it had no value, a ramp starts from `usual`."""
        horizon, values, days = model.horizon, getattr(timeline.conditions, name), self._calendar_days(model.horizon)
        length = max(values.shape[-1], days.start + self.ramp_days + 1, (days.stop or 0) + 1)
        dates, last = horizon.start + np.arange(length), self.end or horizon.start + length
        effect = _for_class(effect_on(dates, self.start or horizon.start, last, self.ramp_days), model, self.priority)
        changed = (1 - effect) * by_day(values, length, usual) + effect * new
        return _with_condition(timeline, name, np.where(effect > 0, changed, by_day(values, length)))


@dataclass(frozen=True, eq=False)
class SetNoShows(SetRate):
    """Set the share of first appointments that are missed. It is the same for every class."""

    share: float
    bounds = {"share": (0, 0.99)}

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        return self._set(timeline, model, "no_show", self.share, model.parameters.no_show)


@dataclass(frozen=True, eq=False)
class SetRemovals(SetRate):
    """Set the share of the list that leaves unseen in a month. It takes the place of early removals too."""

    share: float
    bounds = {"share": (LEAST_REMOVAL, MOST_REMOVAL)}

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        return self._set(timeline, model, "removal", self.share, model.overall_removal)


@dataclass(frozen=True, eq=False)
class SetOutOfTurn(SetRate):
    """Set the booking order: the share of a class's slots that do not go to its longest waiters."""

    share: float
    bounds = {"share": (0, 1)}

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        return self._set(timeline, model, "out_of_turn", self.share, model.parameters.out_of_turn)


@dataclass(frozen=True, eq=False)
class SetReturns(SetRate):
    """Set the shares who come back after the first visit, the second and so on. The last repeats."""

    shares: tuple[float, ...]

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        assert model.follow_ups
        usual = np.array(model.follow_ups.returns.shares)
        new = by_day(np.array(self.shares), len(usual))
        factors = np.divide(new, usual, out=np.ones_like(new), where=usual > 0)
        return self._set(timeline, model, "returns", factors[:, None], usual=1)


@dataclass(frozen=True, eq=False)
class ValidateList(Action):
    """Remove a share of the list, or of one class's, as when its entries are checked.

    It happens on the morning of `start`. With an `end`, it is spread evenly over the days up to that.
    """

    share: float
    priority: int | None = None
    bounds = {"share": (0, 1)}

    def apply(self, timeline: Timeline, model: ClinicModel) -> Timeline:
        first = self.start or model.horizon.start
        last, start = self.end or first, model.horizon.start
        each_day = 1 - (1 - self.share) ** (1 / len(every_day(first, last)))
        removed = each_day * effect_on(every_day(start, max(last, start) + ONE_DAY), first, last)
        before, now = _same_length(timeline.conditions.validated, _for_class(removed, model, self.priority))
        return _with_condition(timeline, "validated", 1 - (1 - before) * (1 - now))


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
