"""Shared by the study's config and the command's settings: strict models, and their errors in plain words."""

import datetime as dt
import difflib
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import PERCENT_IN_A_BATCH_FILE
from slotwise.core.problem import whole_weights
from slotwise.reading.values.dates import FIRST_DAY, LAST_DAY, one_date
from slotwise.workdays.calendar import weekmask


class Strict(BaseModel):
    """A Pydantic model that cannot be changed, and refuses unknown keys and infinite numbers."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


Model = TypeVar("Model", bound=Strict)


def share(value: Any) -> Any:
    """Read a share written as 10% or 0.1. A bare 10 is left for the range check to refuse."""
    if isinstance(value, str) and value.strip().endswith("%"):
        return round(float(value.strip()[:-1].replace(",", ".")) / 100, 12)
    return value


def split(value: Any) -> Any:
    """Make a list of a value typed with commas, or of a single number."""
    if isinstance(value, str):
        return [part.strip() for part in value.split(",")]
    return [value] if isinstance(value, int | float) else value


def _usable_weights(weights: tuple[float, ...]) -> tuple[float, ...]:
    whole_weights(weights)
    return tuple(int(w) if w.is_integer() else w for w in weights)


def _checked(check: Callable[[Any], Any]) -> AfterValidator:
    def validate(value: Any) -> Any:
        try:
            return check(value)
        except SlotwiseError as error:
            raise ValueError(error.message) from None

    return AfterValidator(validate)


Share = Annotated[float, BeforeValidator(share), Field(ge=0, le=1)]
Growth = Annotated[float, BeforeValidator(share), Field(gt=-1, le=3)]
Day = Annotated[dt.date, BeforeValidator(one_date), Field(ge=FIRST_DAY, le=LAST_DAY)]
Weights = Annotated[tuple[float, ...], BeforeValidator(split), _checked(_usable_weights)]
Workdays = Annotated[
    str,
    BeforeValidator(lambda days: ",".join(map(str, days)) if isinstance(days, list | tuple) else days),
    _checked(lambda days: weekmask(days) and days),
]
Period = Literal["week", "month", "quarter"]


def _keys(model: Any) -> set[str]:
    """Every key that a model, or a model inside it, accepts."""
    if isinstance(model, type) and issubclass(model, BaseModel):
        return {key for name, field in model.model_fields.items() for key in {name, *_keys(field.annotation)}}
    return {key for inner in get_args(model) for key in _keys(inner)}


def validated(model: type[Model], given: Mapping[str, Any], title: str, name: Callable[[str], str] = str) -> Model:
    """Check settings against a model, and raise one error that gives every fault with its key.

    `name` gives a key as the user would have written it.
    """
    try:
        return model.model_validate(given)
    except ValidationError as error:
        lines = []
        for fault in error.errors():
            place = ".".join(str(part) for part in fault["loc"])
            if fault["type"] == "extra_forbidden":
                near = difflib.get_close_matches(str(fault["loc"][-1]), _keys(model), n=1)
                lines.append(f"{place}: unknown key" + (f"; did you mean '{near[0]}'?" if near else ""))
                continue
            cause = fault["msg"].removeprefix("Value error, ")
            if fault["type"] not in ("value_error", "missing"):
                cause += f" (got {str(fault['input'])[:60]})"
            if fault.get("ctx", {}).get("le") in (1, 3):
                cause += f"; write a percentage with its % sign ({PERCENT_IN_A_BATCH_FILE})"
            lines.append(f"{name(place)}: {cause}" if place else cause)
        raise SlotwiseError(f"{title}:\n  " + "\n  ".join(lines)) from None
