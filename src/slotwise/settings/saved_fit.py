"""The `fitted` key of a config: which of its values were fitted, when, and for what period."""

import json
import re
from pathlib import PurePath
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from slotwise.common.limits import MAX_SLOTS
from slotwise.reading.validation import Day, Share, Strict
from slotwise.settings.option import Ranges

FITTED = "fitted"
BACKLOG_FILE = "backlog.csv"
RATES = ("removal", "out_of_turn", "no_show")
FORMAT_1_HEAD = re.compile(r"\s*# Fitted to the list up to (?P<date>\d{4}-\d\d-\d\d)\. The capacity is (?P<what>.*)")
LeadDays = Annotated[tuple[Annotated[int, Field(ge=0, le=9999)], ...], Field(max_length=100)]


class SavedProfile(Strict):
    """A daily chance for each band of time waited."""

    longest: LeadDays  # the longest wait in each band but the last
    chances: tuple[Annotated[float, Field(ge=0, le=10)], ...]

    @model_validator(mode="after")
    def _has_a_chance_for_each_band(self) -> Self:
        if not self.longest or len(self.chances) != len(self.longest) + 1 or sorted(self.longest) != list(self.longest):
            raise ValueError("its bands must be in order, with one chance more than there are longest waits")
        return self


class SavedFit(Strict):
    """What `fit` records in the config that it writes: which values it fitted, when, and those that no option sets."""

    up_to: Day  # the date of the list
    capacity_days: int = Field(365, ge=1)  # the period that the capacity is for
    counts_missed: bool = False  # the capacity includes missed appointments
    grade: Literal["good", "rough", "poor", "untested"] = "untested"
    # A setting that still has the value here was fitted. One that differs has been given since.
    values: dict[str, str] = {}
    may_be_edited: bool = False  # if the file kept no such record
    # What no option sets:
    slots_noise: Share = 0
    monthly_slots_noise: Share = 0
    co_movement: Share = 0
    referral_level: float = Field(1, gt=0, le=10)
    referral_seasons: Share = 1
    one_offs: Ranges = ()
    early_removal: Share = Field(0, lt=1)  # with `leaving`, it holds only while the removal rate is as fitted
    leaving: SavedProfile | None = None
    booking: SavedProfile | None = None
    seen_soonest: Share = 0
    headroom: float = Field(1, ge=1, le=10)
    out_of_turn: Share = 0  # as fitted, even if the setting has since been changed
    lead_days: dict[str, LeadDays] = {}
    queue_shares: dict[str, Annotated[float, Field(ge=0)]] = {}

    @property
    def capacity(self) -> int | None:
        """The slots that were fitted, for a period of `capacity_days`."""
        return int(self.values["capacity"]) if "capacity" in self.values else None

    def supplied(self, name: str) -> bool:
        """Whether the setting's value is known to be the fit's, and so gives way to an export."""
        return name in self.values and not (self.may_be_edited and name in RATES)

    @model_validator(mode="after")
    def _has_whole_slots(self) -> Self:
        if not self.values.get("capacity", "0").isdecimal() or (self.capacity or 0) > MAX_SLOTS:
            raise ValueError("its capacity is not a number of slots")
        return self


def _from_text(value: Any) -> Any:
    """A record from JSON text, as the page holds it."""
    return json.loads(value) if isinstance(value, str) else value


Fitted = Annotated[SavedFit | None, BeforeValidator(_from_text)]


def migrated(config: dict[str, Any], text: str) -> dict[str, Any]:
    """A config in the current format.

    The first configs that `fit` wrote have their date and period only in an opening comment.
    """
    if FITTED in config or not (head := FORMAT_1_HEAD.match(text)):
        return config
    values = {name: config[name] for name in RATES if isinstance(config.get(name), str)} | {"backlog": BACKLOG_FILE}
    if (slots := str(config.get("capacity"))).isdecimal():
        values["capacity"] = slots
    record = {"up_to": head["date"], "counts_missed": "or missed" in head["what"], "values": values}
    return config | {FITTED: record | {"may_be_edited": True}}


def still_as_saved(saved: SavedFit, written: dict[str, Any]) -> SavedFit:
    """The record of a fit, without the values that `written` no longer has. A file is known by its name, as folders
    move.
    """
    values = {name: value for name, value in saved.values.items() if PurePath(str(written.get(name))).name == value}
    return saved.model_copy(update={"values": values})
