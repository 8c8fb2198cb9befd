"""A timeline: a clinic's slots and conditions on each day, which the simulator and the optimisers read."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from slotwise.common.arrays import Floats, Ints
from slotwise.model.reviews import Reviews

AS_MODELLED = np.nan  # in a daily array: on this day the model's own value holds, with its uncertainty


@dataclass(frozen=True, eq=False)
class DailySlots:
    """The slots on each working day from the horizon's first, as far beyond it as anyone is to be followed."""

    total: Ints | Floats
    kept: Ints | None = None  # classes by days: the part on which a class has first call


def _always(value: float) -> Any:
    return field(default_factory=lambda: np.array([value]))


@dataclass(frozen=True, eq=False)
class Conditions:
    """All that can change from day to day, apart from the slots. By default nothing does.

    Each array runs by calendar day from the horizon's start, and its last value holds ever after. So `[1, 1, 0.9]`
    for `referrals` is a fall of 10% from the third day on. `referrals`, `removal`, `out_of_turn` and `validated` may
    have a row for each class, and `returns` one for each stage.
    """

    referrals: Floats = _always(1.0)  # multiplies those forecast
    no_show: Floats = _always(AS_MODELLED)  # the share of first appointments that are missed
    removal: Floats = _always(AS_MODELLED)  # the share of the list that leaves unseen in a month
    out_of_turn: Floats = _always(AS_MODELLED)  # the share of slots that do not go to the longest waiters
    validated: Floats = _always(0.0)  # the share of the list that is removed that morning
    follow_up_slots: Floats = _always(AS_MODELLED)  # on a working day
    more_follow_up_slots: Floats = _always(0.0)  # on top of those
    returns: Floats = _always(1.0)  # multiplies the share of that day's visits that bring a follow-up
    return_gaps: float = 1  # multiplies the time to the next visit, for every visit from the horizon's start
    reviews: Reviews | None = None  # if the slots are corrected as the list goes


NO_CHANGE = Conditions()


def by_day(values: Floats, days: int, modelled: float = AS_MODELLED) -> Floats:
    """One of the arrays of `Conditions` for the first `days` days, with `modelled` where it gives no value."""
    daily = values[..., np.minimum(np.arange(days), values.shape[-1] - 1)]
    return np.where(np.isnan(daily), modelled, daily)


@dataclass(frozen=True, eq=False)
class Timeline:
    """What a scenario comes to on each day."""

    slots: DailySlots
    conditions: Conditions = NO_CHANGE

    def changes_from(self, other: "Timeline") -> set[str]:
        """The names of what actions have changed since `other`: "slots", or fields of `Conditions`."""
        names = [one.name for one in fields(Conditions)]
        changed = {name for name in names if getattr(self.conditions, name) is not getattr(other.conditions, name)}
        return changed if self.slots is other.slots else changed | {"slots"}
