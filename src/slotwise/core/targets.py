"""Targets for those seen, such as 92% within 18 weeks, and for those still waiting."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.common.phrases import PERCENT_IN_A_BATCH_FILE

CLASS = r"(?:(?P<priority>.+)=)?\s*"
SHARE_AT_WAIT = r"(?P<share>\d+(?:\.\d+)?)\s*%\s*@\s*(?P<wait>\d{1,4}\s*(?:wd|w|d))"
TARGET = re.compile(rf"{CLASS}{SHARE_AT_WAIT}\s*", re.I)
LIST_TARGET = re.compile(
    rf"{CLASS}(?:{SHARE_AT_WAIT}|(?P<most>\d{{1,3}}(?:,\d{{3}})+|\d{{1,9}}))(?:\s+by\s+(?P<by>\S+))?\s*", re.I
)
WAIT = re.compile(r"\s*(?P<length>\d{1,4})\s*(?P<unit>wd|w|d)\s*", re.I)
UNITS = {"d": "day", "w": "week", "wd": "working day"}
UNITS_HINT = "w: weeks, d: calendar days, wd: working days"


@dataclass(frozen=True)
class Wait:
    """A length of time in calendar days ("d"), weeks ("w") or working days ("wd")."""

    length: int
    unit: str

    @classmethod
    def parse(cls, text: str) -> "Wait":
        """Read a time such as "18w" or "10wd"."""
        match = WAIT.fullmatch("0d" if text.strip() == "0" else text)
        if not match:
            raise ValueError(f"'{text}' is not a time like 6w ({UNITS_HINT})")
        return cls(int(match["length"]), match["unit"].lower())

    def __str__(self) -> str:
        return f"{self.length} {UNITS[self.unit]}{'' if self.length == 1 else 's'}"

    @property
    def _calendar_days(self) -> np.timedelta64:
        return np.timedelta64(self.length * (7 if self.unit == "w" else 1), "D")

    @property
    def usual_days(self) -> int:
        """Its length in calendar days, taking five working days to a week."""
        return round(self.length * {"d": 1, "w": 7, "wd": 7 / 5}[self.unit])

    def last_day(self, referred: np.datetime64 | Array, working: Array) -> Any:
        """The last date that is within this wait of a referral, or of each of them."""
        if self.unit == "wd":
            return working[np.minimum(np.searchsorted(working, referred) + self.length, len(working) - 1)]
        return referred + self._calendar_days

    def earliest_referrals(self, dates: Array, working: Array) -> Array:
        """For each date, the earliest referral that has by then waited no longer than this."""
        if self.unit != "wd":
            return dates - self._calendar_days
        too_early = np.searchsorted(working, dates, side="right") - 2 - self.length
        return np.where(too_early >= 0, working[np.maximum(too_early, 0)] + 1, np.datetime64("0001-01-01"))


def _hint(target: str) -> str:
    return PERCENT_IN_A_BATCH_FILE if "@" in target and "%" not in target else UNITS_HINT


def _share(match: re.Match[str]) -> float:
    return round(float(match["share"]) / 100, 12)


@dataclass(frozen=True)
class Target:
    """An access target: a share of a class's patients must be seen within a wait."""

    priority: str | None  # None: each class
    share: float
    wait: Wait

    @classmethod
    def parse(cls, text: str) -> "Target":
        """Read a target such as "routine=92%@18w"."""
        match = TARGET.fullmatch(text)
        if not match or not 0 < _share(match) <= 1:
            raise ValueError(f"'{text}' is not a target like routine=92%@18w ({_hint(text)})")
        return cls(match["priority"] and match["priority"].strip(), _share(match), Wait.parse(match["wait"]))

    def __str__(self) -> str:
        return f"{100 * self.share:g}% within {self.wait}"


@dataclass(frozen=True)
class ListTarget:
    """A target for those still waiting, on every day from a date on: a share under a wait, or at most so many."""

    priority: str | None  # None: the whole list
    share: float | None
    wait: Wait
    most: int  # if there is no share
    by: dt.date | None  # None: the horizon's end

    @classmethod
    def parse(cls, text: str) -> "ListTarget":
        """Read a list target such as "92%@18w by 2027-09-30" or "500"."""
        match = LIST_TARGET.fullmatch(text)
        try:
            if not match or (match["share"] and not 0 < _share(match) <= 1):
                raise ValueError
            by = dt.date.fromisoformat(match["by"]) if match["by"] else None
        except ValueError:
            raise ValueError(
                f"'{text}' is not a list target like 92%@18w, routine=390 or \"100%@52w by 2027-03-31\" ({_hint(text)})"
            ) from None
        priority = match["priority"] and match["priority"].strip()
        if match["share"]:
            return cls(priority, _share(match), Wait.parse(match["wait"]), 0, by)
        return cls(priority, None, Wait(9999, "w"), int(match["most"].replace(",", "")), by)

    def __str__(self) -> str:
        if self.share is None:
            return f"at most {self.most:,} waiting"
        return f"{100 * self.share:g}% of the list within {self.wait}"

    @property
    def required(self) -> float:
        """The share to reach, or the size not to exceed."""
        return self.most if self.share is None else self.share

    def date_in(self, horizon_end: np.datetime64) -> np.datetime64:
        """The date from which it must be met: its own, or else the horizon's end."""
        return horizon_end if self.by is None else np.datetime64(self.by)

    def days_judged(self, horizon_end: np.datetime64) -> int:
        """The number of calendar days on which it must be met, up to the horizon's end."""
        return int((horizon_end - self.date_in(horizon_end)).astype(int)) + 1

    def margin(self, values: Floats) -> Floats:
        """How far sizes or shares beat the target, as a share."""
        return (self.most - values) / max(self.most, 1) if self.share is None else values - self.share
