"""How an option is declared, and the kinds of value that options take."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from slotwise.common.limits import LEAST_REMOVAL, MAX_CLASSES, MAX_GAP_DAYS, MAX_RETURN_SHARES, MAX_SLOTS, MOST_REMOVAL
from slotwise.core.targets import ListTarget, Target, Wait
from slotwise.reading.closures import date_range
from slotwise.reading.validation import Share, share, split
from slotwise.reading.values.statuses import rule_parts

COMMANDS = ("solve", "plan", "backtest", "size", "track", "fit", "book")
PLANNING = ("solve", "plan", "backtest", "size")
BUDGETED = ("solve", "plan", "backtest")
FORECASTING = ("plan", "backtest", "size")
BOOK, TRACK = ("book",), ("track",)
MODELLING = FORECASTING + TRACK
SPLITTING = (*MODELLING, "fit")
RECORD, BY_LIST = "RECORD", "{LIST: {KEY: VALUE}}"
SHARED = "shared"
CURRENCY_SIGN = re.compile(r"[A-Z]{0,2}[$£€¥]")


@dataclass(frozen=True)
class Option:
    """What the front ends need to know besides a setting's type, default and description."""

    group: str
    form: str  # how a value is written; empty for a switch
    commands: tuple[str, ...]
    repeatable: bool

    @property
    def is_written_by_fit(self) -> bool:
        """Whether `fit` writes this setting, and not the user."""
        return self.form == RECORD

    @property
    def is_only_a_key(self) -> bool:
        """Whether it can be given only in a config, and has no flag."""
        return self.form in (RECORD, BY_LIST)


def option(
    default: Any,
    group: str,
    form: str,
    text: str,
    commands: tuple[str, ...] = COMMANDS,
    repeatable: bool = False,
    **limits: Any,
) -> Any:
    """Declare a setting: its default, its group and form in the help, its description and the commands that take it."""
    field = Field(default, description=f"{text} Repeatable." if repeatable else text, **limits)
    field.metadata.append(Option(group, form, commands, repeatable))
    return field


def _several(value: Any) -> Any:
    if isinstance(value, dict):
        return [f"{name}={setting}" for name, setting in value.items()]
    return [str(item) for item in (value if isinstance(value, list | tuple) else [value])]


def _rule(text: str) -> str:
    if "=" not in text:
        raise ValueError(f"'{text}' is not COLUMN=VALUE")
    return text


def class_notice(text: str) -> tuple[str | None, Wait]:
    """Split "routine=3w" into its class and its wait. Without a class, the class is None, for every class."""
    priority, _, wait = text.rpartition("=")
    return priority.strip() or None, Wait.parse(wait)


def gap_days(text: str) -> tuple[int, int]:
    """The shortest and the longest gap in days, from "17w" or "13w..26w"."""
    first, *others = (Wait.parse(part).usual_days for part in text.split("..", 1))
    last = others[0] if others else first
    if first < 1:
        raise ValueError(f"'{text}' would have people due back on the day of their visit; give a gap such as 17w")
    if not first <= last <= MAX_GAP_DAYS:
        raise ValueError(f"'{text}' is not a range from shorter to longer, such as 13w..26w, and within five years")
    return first, last


def _slots_or_shared(value: Any) -> Any:
    text = str(_grouped(value)).strip().lower().removesuffix(".0")
    if text != SHARED and not (text.isdecimal() and int(text) <= MAX_SLOTS):
        raise ValueError(f"'{value}' is neither a whole number of slots nor the word {SHARED}")
    return text if text == SHARED else int(text)


def _source(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _grouped(value: Any) -> Any:
    """A number without the commas that group its thousands, as in 4,000."""
    groups = value.split(",") if isinstance(value, str) else []
    return "".join(groups) if all(len(group) == 3 for group in groups[1:]) and groups else value


def _amount(value: Any) -> Any:
    """An amount of money without its currency sign or its commas, as in £50,000."""
    return _grouped(CURRENCY_SIGN.sub("", value).strip()) if isinstance(value, str) else value


def _valid(parse: Callable[[str], object]) -> AfterValidator:
    """A validator that keeps text as it was written, if `parse` accepts it."""

    def check(text: str) -> str:
        parse(text)
        return text

    return AfterValidator(check)


Names = Annotated[tuple[str, ...], BeforeValidator(split), Field(max_length=MAX_CLASSES)]
Rules = Annotated[tuple[Annotated[str, AfterValidator(_rule)], ...], BeforeValidator(_several)]
Meanings = Annotated[tuple[Annotated[str, _valid(rule_parts)], ...], BeforeValidator(_several)]
Ranges = Annotated[tuple[Annotated[str, _valid(date_range)], ...], BeforeValidator(_several)]
TargetTexts = Annotated[tuple[Annotated[str, _valid(Target.parse)], ...], BeforeValidator(_several)]
ListTargets = Annotated[tuple[Annotated[str, _valid(ListTarget.parse)], ...], BeforeValidator(_several)]
Notice = Annotated[str, _valid(Wait.parse)]
Notices = Annotated[tuple[Annotated[str, _valid(class_notice)], ...], BeforeValidator(_several)]
Removal = Annotated[float, BeforeValidator(share), Field(ge=LEAST_REMOVAL, le=MOST_REMOVAL)]
Indices = Annotated[tuple[Annotated[float, Field(ge=0)], ...], BeforeValidator(split)]
Source = Annotated[Any, BeforeValidator(_source)]
Slots = Annotated[int, BeforeValidator(_grouped), Field(ge=0, le=MAX_SLOTS)]
Shares = Annotated[tuple[Share, ...], BeforeValidator(split), Field(max_length=MAX_RETURN_SHARES)]
GapText = Annotated[str, _valid(gap_days)]
SlotsOrShared = Annotated[int | Literal["shared"], BeforeValidator(_slots_or_shared)]
Length = Annotated[float, BeforeValidator(share), Field(gt=0, le=3)]
Money = Annotated[float, BeforeValidator(_amount), Field(ge=0)]
