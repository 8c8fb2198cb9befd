"""Rounding a figure to what is known of it."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from slotwise.common.display import NONE, number
from slotwise.model.estimates import Estimate

STEPS_IN_A_RANGE = 5
FEW_DAYS = 10


class Unit(Enum):
    """What a figure is measured in."""

    PEOPLE = auto()
    SHARE = auto()
    DAYS = auto()

    @property
    def factor(self) -> int:
        """What a value is multiplied by when it is shown: 100 for a share."""
        return 100 if self is Unit.SHARE else 1


def _round_step(most: float) -> float:
    """The largest of 0.1, 0.5, 1, 5, 10 and so on that is no more than `most`."""
    power = 10.0 ** math.floor(math.log10(most))
    return 5 * power if 5 * power <= most else power


@dataclass(frozen=True)
class Scale:
    """The step to which a measure's values are rounded, and how they are written."""

    unit: Unit
    step: float  # in people, points or days

    @classmethod
    def of(cls, unit: Unit, value: Estimate[float], change: float = 0) -> "Scale":
        """The coarsest rounding that a value's range allows, while it and any `change` to it still show.

        A share is always in whole percentages, as targets are.
        """
        if math.isnan(value.mean) or unit is Unit.SHARE:
            return cls(unit, 1)
        width = 0 if value.low is None or value.high is None else value.high - value.low
        to_show = min(abs(value.mean), abs(change) or math.inf)
        step = min(width / STEPS_IN_A_RANGE, to_show / 2)
        is_small = unit is Unit.DAYS and (value.mean < FEW_DAYS or to_show < 2)
        return cls(unit, _round_step(max(step, 0.1 if is_small else 1)))

    def rounded(self, value: float) -> float:
        """A value rounded to the step, in people, percentage points or days."""
        exact = self.unit.factor * value
        if math.isnan(exact):
            return exact
        return round(math.floor(exact / self.step + 0.5) * self.step, 1)

    def _digits(self, rounded: float) -> str:
        return number(rounded, int(self.step < 1))

    def _bare(self, value: float) -> str:
        return self._digits(self.rounded(value)) + ("%" if self.unit is Unit.SHARE else "")

    def text(self, value: float) -> str:
        """A value rounded and written with its unit, such as "85%" or "12 days"."""
        if math.isnan(value):
            return NONE
        bare = self._bare(value)
        return f"{bare} {'day' if bare == '1' else 'days'}" if self.unit is Unit.DAYS else bare

    def from_to(self, before: float, after: float) -> str:
        """A change in words, such as "from 14 to 9 days"."""
        return f"from {self._bare(before)} to {self.text(after)}"

    def range(self, value: Estimate[float]) -> str:
        """A value's 80% range, such as "400 to 550"; blank if it has none that shows."""
        value = value.around_its_mean()
        if value.low is None or value.high is None or math.isnan(value.mean):
            return ""
        low, high = self._bare(value.low), self._bare(value.high)
        return "" if low == high else f"{low} to {high}"

    def difference(self, before: float, after: float) -> str:
        """The difference between two values as they are shown, with its sign."""
        change = self.rounded(after) - self.rounded(before)
        return f"+{self._digits(change)}" if change > 0 else self._digits(change)
