"""The keys of config/config.yaml."""

import re
from collections import Counter
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from slotwise.common.limits import MAX_CLASSES, MAX_HORIZON_DAYS
from slotwise.core.options import ModelName, SolverOptions
from slotwise.core.strategies import STRATEGIES
from slotwise.reading.validation import Day, Growth, Period, Share, Strict, Weights, Workdays

FileName = Annotated[str, Field(pattern=r"^\w[\w.-]*$", max_length=80)]


class Horizon(Strict):
    start: Day
    end: Day
    workdays: Workdays = "mon-fri"
    holidays: str | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not 0 <= (self.end - self.start).days < MAX_HORIZON_DAYS:
            raise ValueError(f"end must be on or after start, and within {MAX_HORIZON_DAYS:,} days of it")
        return self


class Capacity(Strict):
    variation: Share = 0.05
    blocks: int = Field(24, ge=1)
    flex: Share = 0.1
    period: Period | None = None
    extra: int | None = None


class Solver(Strict):
    name: str = SolverOptions.name
    model: ModelName = "aggregate"
    time_limit: float = Field(SolverOptions.time_limit, gt=0)
    max_variables: int = Field(SolverOptions.max_variables, gt=0)


class Paper(Strict):
    table3: str
    table4: str
    misprints: str


class Figure(Strict):
    name: FileName
    kind: Literal["monthly_indices", "weekday_indices", "capacity", "wait_range", "total_wait"]
    instances: tuple[str, ...] = ()
    priority: str | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.kind.endswith("indices") and not self.instances:
            raise ValueError(f"a {self.kind} figure needs instances")
        if "wait" in self.kind and self.priority is None:
            raise ValueError(f"a {self.kind} figure needs a priority")
        return self


class Replications(Strict):
    count: int = Field(default=0, ge=0, le=100_000)
    batch: int = Field(default=25, ge=1, le=10_000)


class Sweep(Strict):
    """Every combination of the values listed. A setting that is not listed keeps the study's value."""

    name: Annotated[str, Field(pattern=r"^\w+$", max_length=60)]
    instances: tuple[str, ...] = ()
    replications: int = Field(default=1, ge=1, le=10_000)
    flex: tuple[Share, ...] = ()
    period: tuple[Period | None, ...] = ()
    extra: tuple[int | None, ...] = ()
    weights: tuple[Weights, ...] = ()
    growth: tuple[Growth, ...] = ()

    @property
    def values(self) -> dict[str, list[Any]]:
        listed = {name: getattr(self, name) for name in ("flex", "period", "extra", "weights", "growth")}
        return {name: list(dict.fromkeys(values)) for name, values in listed.items() if values}

    @model_validator(mode="after")
    def _varies_something(self) -> Self:
        if not any(len(values) > 1 for values in self.values.values()):
            raise ValueError("list two or more values for flex, period, extra, weights or growth")
        return self


class Site(Strict):
    name: str = Field(min_length=1)
    command: Literal["solve", "plan"] = "solve"
    file: str
    settings: dict[str, Any] = {}

    @property
    def folder(self) -> str:
        return re.sub(r"\W+", "-", self.name).strip("-").lower()[:60] or "clinic"


class Config(Strict):
    seed: int
    horizon: Horizon
    clinics: str
    monthly_indices: str
    weekday_indices: str
    instances: tuple[str, ...] | None = None
    classes: tuple[str, ...] = Field(min_length=1, max_length=MAX_CLASSES)
    weights: Weights
    growth: Growth = 0
    currency: str = ""
    capacity: Capacity = Capacity()
    strategies: tuple[str, ...] = tuple(STRATEGIES)
    solver: Solver = Solver()
    paper: Paper | None = None
    figures: tuple[Figure, ...] = ()
    replications: Replications = Replications()
    sweeps: tuple[Sweep, ...] = ()
    sites: tuple[Site, ...] = ()

    @field_validator("instances", mode="before")
    @classmethod
    def _all_instances(cls, value: Any) -> Any:
        return None if value == "all" else [value] if isinstance(value, str) else value

    @field_validator("instances", "classes", "strategies")
    @classmethod
    def _distinct(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if names and len(set(names)) < len(names):
            raise ValueError("a name is repeated")
        return names

    @field_validator("strategies")
    @classmethod
    def _known_strategies(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in set(names) - set(STRATEGIES):
            raise ValueError(f"there is no strategy '{name}'; choose from {', '.join(STRATEGIES)}")
        if not {"regular", "optimal"} <= set(names):
            raise ValueError("regular and optimal are needed, since the tables compare them")
        return names

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for weights in (self.weights, *(weights for sweep in self.sweeps for weights in sweep.weights)):
            if len(weights) != len(self.classes):
                raise ValueError(f"weights: {len(weights)} given for {len(self.classes)} classes")
        for key, names in (
            ("figures", [figure.name for figure in self.figures]),
            ("sweeps", [sweep.name for sweep in self.sweeps]),
            ("sites", [site.folder for site in self.sites]),
        ):
            for name, uses in Counter(map(str.casefold, names)).most_common(1):
                if uses > 1:
                    raise ValueError(f"{key}: {uses} of them would be written as '{name}'; rename one")
        if self.instances == () and not self.sites:
            raise ValueError("instances: there is nothing to run; list some, or give sites")
        return self
