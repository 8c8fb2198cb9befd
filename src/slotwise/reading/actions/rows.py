"""One row of an actions table, as it was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np


class ActionType(StrEnum):
    """What an action changes, in the words of the table's `type` column."""

    SLOTS = "slots"
    FOLLOW_UP_SLOTS = "follow-up slots"
    REFERRALS = "referrals"
    NO_SHOWS = "no-shows"
    REMOVALS = "removals"
    OUT_OF_TURN = "out-of-turn"
    RETURNS = "returns"
    VALIDATION = "validation"
    SETTING = "setting"  # an option that is part of the plan, as actions.csv records it

    @property
    def adds(self) -> bool:
        """Whether its amount is added to what the clinic has, and so may be a share, a rate or a number in all."""
        return self in (ActionType.SLOTS, ActionType.FOLLOW_UP_SLOTS, ActionType.REFERRALS)

    @property
    def sets_a_rate(self) -> bool:
        """Whether its amount is a rate's new value."""
        return self in (ActionType.NO_SHOWS, ActionType.REMOVALS, ActionType.OUT_OF_TURN, ActionType.RETURNS)


SHARE, IN_ALL, SLOT, ONCE = "share", "in all", "slot", "once"
WHETHER, HOW_MUCH = "whether", "how much"  # what the `decide` column may leave to `size`
# Each period as a number of the working days, weeks or months among which its amount is shared.
PERIODS = {
    "day": ("day", 1),
    "week": ("week", 1),
    "fortnight": ("week", 2),
    "month": ("month", 1),
    "quarter": ("month", 3),
    "year": ("month", 12),
}


def plain(value: float) -> str:
    """A number as a cell holds it, without needless decimals: "15" or "2.5"."""
    return f"{value:.12g}"


def as_percent(share: float) -> str:
    """A share as it is typed: "6%" or "-2.5%"."""
    return f"{plain(100 * share)}%"


@dataclass(frozen=True)
class Amount:
    """How much an action changes: a share, so many in each period, or a number in all."""

    values: tuple[float, ...]  # only returns have more than one: a share for each visit
    per: str  # `SHARE`, `IN_ALL`, or one of `PERIODS`

    @property
    def value(self) -> float:
        """Its only value."""
        return self.values[0]

    def __str__(self) -> str:
        if self.per == SHARE:
            return ",".join(map(as_percent, self.values))
        return plain(self.value) + ("" if self.per == IN_ALL else f"/{self.per}")


@dataclass(frozen=True)
class Cost:
    """What an action costs: once, for each slot, or for each period in which it is in force."""

    value: float
    per: str  # `ONCE`, `SLOT`, or one of `PERIODS`
    currency: str = ""

    def __str__(self) -> str:
        sign, per = "-" * (self.value < 0), "" if self.per == ONCE else f"/{self.per}"
        return f"{sign}{self.currency}{' ' * self.currency.isalpha()}{plain(abs(self.value))}{per}"


@dataclass(frozen=True)
class ActionRow:
    """An action of a plan. docs/actions.md describes the columns that it is read from."""

    number: int  # of its row, as a spreadsheet shows it
    name: str
    type: ActionType
    amount: Amount
    start: np.datetime64 | None = None
    end: np.datetime64 | None = None
    cost: Cost | None = None
    decide: str = ""
    ramp_days: int = 0
    priority: str = ""  # blank for every class
    list_name: str = ""  # blank for every list

    def cells(self) -> dict[str, str]:
        """The row in the table's own form, written so that it can be read in only one way."""
        is_one = self.type.adds and str(self.amount) in ("1", "-1")  # which a spreadsheet's 100% would look like
        return {
            "action": self.name,
            "type": self.type.value,
            "amount": f"{self.amount}{' in all' * is_one}",
            "from": str(self.start or ""),
            "to": str(self.end or ""),
            "cost": str(self.cost or ""),
            "decide": self.decide,
            "ramp": f"{self.ramp_days}d" if self.ramp_days else "",
            "class": self.priority,
        }


@dataclass(frozen=True)
class SettingRow:
    """A row that records an option, such as capacity=4200, so that a plan's actions.csv is complete."""

    number: int
    name: str
    value: str
    list_name: str = ""


@dataclass(frozen=True)
class ActionTable:
    """The rows of an actions table."""

    source: str
    rows: tuple[ActionRow, ...] = ()
    settings: tuple[SettingRow, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # where it may not have been read as it was meant
    unread: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the filled cells of columns with no role

    @property
    def currency(self) -> str:
        """The currency that its costs name, if any does."""
        return next((row.cost.currency for row in self.rows if row.cost and row.cost.currency), "")
