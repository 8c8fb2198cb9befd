"""The keys of config/config.yaml. Their descriptions are the help that editors show."""

import os
import re
from collections import Counter
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from slotwise.common.limits import MAX_CLASSES, MAX_HORIZON_DAYS
from slotwise.common.phrases import listing
from slotwise.core.options import ModelName, SolverOptions
from slotwise.core.strategies import STRATEGIES
from slotwise.core.targets import Target
from slotwise.reading.validation import Day, Growth, Period, Share, Strict, Weights, Workdays
from slotwise.settings.option import Notice
from slotwise.study.params import SweepSetting

FileName = Annotated[str, Field(pattern=r"^\w[\w.-]*$", max_length=80)]


def null(value: Any) -> Any:
    """Read the text "null" as None, since Snakemake's --config leaves it as text."""
    return None if value in ("null", "Null", "NULL", "~") else value


def _given(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if null(value) is not None}


def _all_or_some(value: Any) -> Any:
    if null(value) in ("all", None):
        return None
    return [value] if isinstance(value, str) else value


def _not_a_decimal(value: Any) -> Any:
    if isinstance(value, float):
        raise ValueError(
            f"it was read as the number {value}; start the folder's name with a letter, as in results-1.10"
        )
    return value


def _results_folder(text: str) -> str:
    """The folder as Snakemake wants it: with forward slashes, and without ./ or a last slash."""
    folder = Path(os.path.expanduser(text.strip()))  # noqa: PTH111, as Path's method raises for an unknown user
    if set(text) & set("{}<>"):
        raise ValueError(f"'{text}' has braces or angle brackets, which Snakemake would take for a wildcard")
    if folder.resolve() in (Path.cwd(), *Path.cwd().parents):
        raise ValueError(f"'{text}' holds the working folder; give the results one of their own, such as results-small")
    for path in (folder, *folder.parents):
        if path.is_file():
            raise ValueError(f"'{path}' is a file; name a folder, such as results-small")
    return folder.as_posix()


def _target(text: str) -> str:
    if Target.parse(text).priority:
        raise ValueError(f"'{text}' needs no class, as its place in the list gives it; write it like 95%@2w")
    return text


TargetText = Annotated[str, AfterValidator(_target)]
Value = TypeVar("Value")
OrNull = Annotated[Value | None, BeforeValidator(null)]


class HorizonConfig(Strict):
    """The study's dates and working calendar."""

    start: Day = Field(description="The first day.")
    end: Day = Field(description="The last day.")
    workdays: Workdays = Field("mon-fri", description="The working week, such as sun-thu or mon,wed-sat.")
    holidays: OrNull[str] = Field(None, description="A file of closed dates.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not 0 <= (self.end - self.start).days < MAX_HORIZON_DAYS:
            raise ValueError(f"end must be on or after start, and within {MAX_HORIZON_DAYS:,} days of it")
        return self


class CapacityConfig(Strict):
    """How the study's regular rosters are drawn, and how far their slots may move."""

    variation: Share = Field(default=0.05, description="Regular slots are drawn within this share of their mean.")
    blocks: int = Field(default=24, ge=1, description="Each of this many runs of days holds its share of the total.")
    flex: Share = Field(default=0.1, description="A day may move by this share of the daily mean.")
    period: OrNull[Period] = Field(default=None, description="Each such period keeps its own total.")
    extra: OrNull[int] = Field(default=None, description="Rho: each period's total is at most regular plus this.")


class Solver(Strict):
    """The solver, and the model that it solves."""

    name: str = Field(default=SolverOptions.name, description="auto, glpk, highs or another Pyomo solver.")
    model: ModelName = Field(default="aggregate", description="Ours, or one of the paper's per-patient models.")
    time_limit: float = Field(default=SolverOptions.time_limit, gt=0, description="Seconds for each solve.")
    max_variables: int = Field(
        default=SolverOptions.max_variables, gt=0, description="Larger per-patient models are refused."
    )


class Paper(Strict):
    """The files with the paper's tables, to compare with."""

    table3: str = Field(description="The file of the paper's solve times.")
    table4: str = Field(description="The file of the paper's savings.")
    misprints: str = Field(description="The file of corrections to table4.")


class FigureConfig(Strict):
    """One figure to draw."""

    name: FileName = Field(description="The file's name in the folder of figures.")
    kind: Literal["monthly_indices", "weekday_indices", "capacity", "wait_range", "total_wait"]
    instances: tuple[str, ...] = Field((), description="For every kind but the indices.")
    priority: OrNull[str] = Field(None, description="The class whose waits are drawn.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.kind.endswith("indices") and not self.instances:
            raise ValueError(f"a {self.kind} figure needs instances")
        if "wait" in self.kind and self.priority is None:
            raise ValueError(f"a {self.kind} figure needs a priority")
        return self


class Replications(Strict):
    """How many further draws of each instance to solve."""

    count: int = Field(default=0, ge=0, le=100_000, description="Draws of each instance.")
    batch: int = Field(default=25, ge=1, le=10_000, description="Draws in each job.")


class Sweep(Strict):
    """A sensitivity analysis over every combination of the values listed. Other settings keep the study's values."""

    name: Annotated[str, Field(pattern=r"^\w+$", max_length=60)]
    instances: tuple[str, ...] = Field((), description="By default, all that the study runs.")
    replications: int = Field(1, ge=1, le=10_000, description="Draws at each point.")

    # A line here is all that a new setting needs, if a `Scenario` or an `Objective` has a field of its name.
    flex: Annotated[tuple[Share, ...], SweepSetting("flex", "Daily flex", is_share=True)] = ()
    period: Annotated[tuple[OrNull[Period], ...], SweepSetting("period", "Adjustment period", unset="horizon")] = ()
    extra: Annotated[tuple[OrNull[int], ...], SweepSetting("extra", "Extra slots per period", unset="fixed")] = ()
    weights: Annotated[tuple[Weights, ...], SweepSetting("weights", "Weights")] = ()
    growth: Annotated[tuple[Growth, ...], SweepSetting("growth", "Demand growth", is_share=True)] = ()

    @property
    def values(self) -> dict[SweepSetting, list[Any]]:
        """For every setting, the distinct values listed."""
        notes = (note for field in Sweep.model_fields.values() for note in field.metadata)
        settings = (note for note in notes if isinstance(note, SweepSetting))
        return {setting: list(dict.fromkeys(getattr(self, setting.name))) for setting in settings}

    @property
    def axes(self) -> tuple[SweepSetting, ...]:
        """The settings that have more than one value."""
        return tuple(setting for setting, values in self.values.items() if len(values) > 1)

    @model_validator(mode="after")
    def _varies_something(self) -> Self:
        if not self.axes:
            raise ValueError(f"list two or more values for one of {listing(setting.name for setting in self.values)}")
        return self


class ForesightStudy(Strict):
    """Each instance's year, run without knowing its referrals."""

    replications: int = Field(10, ge=1, le=10_000, description="Draws of each instance.")
    batch: int = Field(10, ge=1, le=1000, description="Draws in each job.")
    years: int = Field(3, ge=1, le=8, description="Synthetic earlier years to forecast from.")
    drift: Share = Field(0.05, description="The standard deviation of the change in demand from year to year.")
    futures: int = Field(100, ge=20, le=5000, description="Futures for each plan, review and sizing of holds.")
    notice: tuple[Notice, ...] = Field(description="By class: the least notice of a firm date, such as 3w.")
    targets: tuple[TargetText, ...] = Field(description="By class: a target such as 95%@2w.")


class Site(Strict):
    """A real clinic to run in the workflow, with its file and its settings."""

    name: str = Field(min_length=1, description="The clinic's name, from which its folder's is made.")
    command: Literal["solve", "plan", "backtest", "size", "track"] = "solve"
    file: str = Field(description="Its referrals or history.")
    settings: Annotated[dict[str, Any], AfterValidator(_given)] = Field({}, description="Any of the command's options.")

    @property
    def folder(self) -> str:
        """The name of its folder among the results."""
        return re.sub(r"\W+", "-", self.name).strip("-").lower()[:60] or "clinic"


class Config(Strict):
    """The study's whole config."""

    results: Annotated[str, BeforeValidator(_not_a_decimal), AfterValidator(_results_folder)] = Field(
        "results", description="The folder for the outputs. Give each variant of the study its own."
    )
    seed: int = Field(description="With an instance's name, fixes all of its random draws.")
    horizon: HorizonConfig
    clinics: str = Field(description="The file of clinics.")
    monthly_indices: str = Field(description="The file of monthly patterns.")
    weekday_indices: str = Field(description="The file of weekday patterns.")
    instances: Annotated[tuple[str, ...] | None, BeforeValidator(_all_or_some)] = Field(
        None, description="all, or names such as MED_H_H."
    )
    classes: tuple[str, ...] = Field(
        min_length=1, max_length=MAX_CLASSES, description="Columns of the clinics file, most urgent first."
    )
    weights: Weights = Field(
        description="How much a day's wait counts in each class, from the most urgent down, such as 100,1."
    )
    growth: Growth = Field(0, description="Scales every clinic's demand.")
    currency: str = Field("", description="A label for the savings.")
    capacity: CapacityConfig = CapacityConfig()
    strategies: tuple[str, ...] = Field(
        tuple(STRATEGIES), description="regular, optimal, and any of prorated, FILE.py:FUNCTION and MODULE:FUNCTION."
    )
    solver: Solver = Solver()
    paper: OrNull[Paper] = Field(None, description="The paper's tables; null leaves out the comparison.")
    figures: tuple[FigureConfig, ...] = ()
    replications: Replications = Replications()
    sweeps: tuple[Sweep, ...] = ()
    foresight: OrNull[ForesightStudy] = Field(None, description="config/foresight.yaml is an example.")
    sites: tuple[Site, ...] = Field((), description="Real clinics, each run like the command.")

    @field_validator("instances", "classes", "strategies")
    @classmethod
    def _distinct(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if names and len(set(names)) < len(names):
            raise ValueError("a name is repeated")
        return names

    @field_validator("strategies")
    @classmethod
    def _comparable(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if not {"regular", "optimal"} <= set(names):
            raise ValueError("regular and optimal are needed, since the tables compare them")
        return names

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for weights in (self.weights, *(weights for sweep in self.sweeps for weights in sweep.weights)):
            if len(weights) != len(self.classes):
                raise ValueError(f"weights: {len(weights)} given for {len(self.classes)} classes")
        for key in ("notice", "targets") if self.foresight else ():
            if (given := len(getattr(self.foresight, key))) != len(self.classes):
                raise ValueError(f"foresight.{key}: {given} given for {len(self.classes)} classes")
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
