"""Access targets, such as 92% of routine patients within 18 weeks."""

import re
from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Array, Ints

FORM = re.compile(
    r"(?:(?P<priority>.+)=)?\s*(?P<share>\d+(?:\.\d+)?)\s*%\s*@\s*(?P<wait>\d{1,4})\s*(?P<unit>wd|w|d)\s*", re.I
)
UNITS = {"d": "day", "w": "week", "wd": "working day"}


@dataclass(frozen=True)
class Target:
    priority: str | None  # None: every class
    share: float
    wait: int
    unit: str

    @classmethod
    def parse(cls, text: str) -> "Target":
        match = FORM.fullmatch(text)
        if not match or not 0 < float(match["share"]) <= 100:
            raise ValueError(
                f"'{text}' is not a target like routine=92%@18w (w: weeks, d: calendar days, wd: working days)"
            )
        priority = match["priority"] and match["priority"].strip()
        return cls(priority, round(float(match["share"]) / 100, 12), int(match["wait"]), match["unit"].lower())

    def __str__(self) -> str:
        return f"{100 * self.share:g}% within {self.wait} {UNITS[self.unit]}{'' if self.wait == 1 else 's'}"

    def last_days(self, referred: Array, working: Array) -> Ints:
        """For each referral date, the position in `working` of the last day that meets the target."""
        if self.unit == "wd":
            return np.searchsorted(working, referred) + self.wait
        allowed = np.timedelta64(self.wait * (7 if self.unit == "w" else 1), "D")
        return np.searchsorted(working, referred + allowed, side="right") - 1

    def is_met(self, within: Array) -> Array:
        """A NaN share means that nobody's wait is decided, so nobody has missed the target."""
        return ~(np.asarray(within) < self.share - 1e-9)
