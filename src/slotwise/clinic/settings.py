"""Every option of solve, plan, backtest and size. The flags, the config keys and the Python keywords come from here."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import yaml
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from slotwise.core.errors import SlotwiseError
from slotwise.core.strategies import SolverOptions
from slotwise.core.targets import Target
from slotwise.io.closures import date_range
from slotwise.io.columns import ReadOptions
from slotwise.io.text import decode, readable
from slotwise.io.validation import (
    MAX_CLASSES,
    MAX_SLOTS,
    Day,
    Growth,
    Period,
    Share,
    Strict,
    Weights,
    Workdays,
    split,
    validated,
)

COMMANDS = ("solve", "plan", "backtest", "size")
FORECASTING = COMMANDS[1:]
FILE_KEYS = ("roster", "holidays", "backlog")


def _several(value: Any) -> Any:
    if isinstance(value, dict):
        return [f"{name}={setting}" for name, setting in value.items()]
    return [str(item) for item in (value if isinstance(value, list | tuple) else [value])]


def _rule(text: str) -> str:
    if "=" not in text:
        raise ValueError(f"'{text}' is not COLUMN=VALUE")
    return text


def _source(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _grouped(value: Any) -> Any:
    """4,000 as people type it."""
    groups = value.split(",") if isinstance(value, str) else []
    return "".join(groups) if all(len(group) == 3 for group in groups[1:]) and groups else value


def _valid(parse: Any) -> AfterValidator:
    return AfterValidator(lambda text: (parse(text), text)[1])


Names = Annotated[tuple[str, ...], BeforeValidator(split), Field(max_length=MAX_CLASSES)]
Rules = Annotated[tuple[Annotated[str, AfterValidator(_rule)], ...], BeforeValidator(_several)]
Ranges = Annotated[tuple[Annotated[str, _valid(date_range)], ...], BeforeValidator(_several)]
Targets = Annotated[tuple[Annotated[str, _valid(Target.parse)], ...], BeforeValidator(_several)]
Indices = Annotated[tuple[Annotated[float, Field(ge=0)], ...], BeforeValidator(split)]
Source = Annotated[Any, BeforeValidator(_source)]
Slots = Annotated[int, BeforeValidator(_grouped), Field(ge=0, le=MAX_SLOTS)]
Money = Annotated[float, BeforeValidator(_grouped), Field(ge=0)]


def option(default: Any, group: str, form: str, text: str, commands: tuple[str, ...] = COMMANDS, **limits: Any) -> Any:
    extra: dict[str, Any] = {"group": group, "form": form, "commands": commands}
    return Field(default, description=text, json_schema_extra=extra, **limits)


class Settings(Strict):
    date_column: str | None = option(None, "File", "NAME", "The column of referral dates.")
    priority_column: str | None = option(None, "File", "NAME", "The column of classes; none for one class.")
    count_column: str | None = option(None, "File", "NAME", "The column of counts; none for a row per referral.")
    id_column: str | None = option(None, "File", "NAME", "The column of ids to carry into the appointments.")
    priority_columns: Names = option((), "File", "A,B", "A column of counts per class, most urgent first.")
    priorities: Names = option((), "File", "HIGH,...,LOW", "The classes, most urgent first.")
    where: Rules = option((), "File", "COLUMN=VALUE", "Read only these rows. Repeatable.")
    date_order: Literal["dmy", "mdy"] | None = option(None, "File", "dmy|mdy", "How to read 03/04/2027.")
    sheet: str | None = option(None, "File", "NAME", "The workbook's sheet.")
    encoding: str | None = option(None, "File", "NAME", "The text encoding, such as cp1252.")
    decimal: Literal["point", "comma"] | None = option(None, "File", "point|comma", "The decimal mark.")
    interval: Literal["day", "week", "month"] | None = option(None, "File", "day|week|month", "What a count covers.")
    repeats: Literal["add", "once"] | None = option(None, "File", "add|once", "What to do with a date given twice.")
    missing: Literal["estimate", "zero", "stop"] = option(
        "estimate", "File", "estimate|zero|stop", "What to do with missing counts."
    )
    skip_bad_rows: bool = option(False, "File", "", "Leave out unreadable rows, and list them.")

    start: Day | None = option(None, "Calendar", "DATE", "The horizon's first day.")
    end: Day | None = option(None, "Calendar", "DATE", "The horizon's last day.")
    workdays: Workdays = option("mon-fri", "Calendar", "DAYS", "The working week, such as sun-thu or mon,wed-sat.")
    holidays: Source = option(None, "Calendar", "CODE|FILE", "Public holidays: HK, GB-ENG or a file of dates.")
    closed: Ranges = option((), "Calendar", "DATE[..DATE]", "Other closed days. Repeatable.")

    capacity: Slots | None = option(None, "Capacity", "N", "Slots in the horizon, spread evenly.", COMMANDS[:3])
    flex: Share = option(0.1, "Capacity", "SHARE", "How far a day may move, as a share of the mean day.")
    roster: Source = option(None, "Capacity", "FILE", "Slots by day: date, regular, and optionally lower and upper.")
    period: Period | None = option(None, "Capacity", "week|month|quarter", "Keep each such period's total.")
    extra: int | None = option(
        None, "Capacity", "N", "Let each period have at most N slots more (or -N fewer).", COMMANDS[:3]
    )

    weights: Weights | None = option(None, "Patients", "W,...", "The cost of a day's wait in each class.")
    backlog: Source = option(None, "Patients", "FILE|COUNTS", "People already waiting: a file, or counts by class.")
    target: Targets = option((), "Patients", "CLASS=SHARE@WAIT", "A target such as routine=92%@18w. Repeatable.")
    no_show: Share = option(0, "Patients", "SHARE", "The share of appointments not attended.", FORECASTING, lt=1)
    rebook: Share = option(1, "Patients", "SHARE", "The share of those who take another slot.", FORECASTING)
    removal: Share = option(0, "Patients", "SHARE", "The share of the list removed each month.", FORECASTING, le=0.5)

    forecast: Literal["smooth", "line", "last-year"] = option(
        "smooth", "Forecast", "smooth|line|last-year", "How the year's level is forecast.", FORECASTING
    )
    exclude: Ranges = option((), "Forecast", "DATE[..DATE]", "History to ignore. Repeatable.", FORECASTING)
    growth: Growth | None = option(None, "Forecast", "SHARE", "Yearly growth from the last 12 months.", FORECASTING)
    monthly_indices: Indices = option((), "Forecast", "JAN,...,DEC", "Your own monthly daily rates.", FORECASTING)
    weekday_indices: Indices = option((), "Forecast", "MON,...", "Your own 5 or 7 weekday rates.", FORECASTING)
    year_noise: Share | None = option(None, "Forecast", "SHARE", "Uncertainty in the year's level.", FORECASTING)
    month_noise: Share | None = option(None, "Forecast", "SHARE", "Uncertainty in each month.", FORECASTING)
    futures: int = option(
        500, "Forecast", "N", "Futures to plan on, and again to score on.", FORECASTING, ge=20, le=5000
    )
    seed: int = option(1, "Forecast", "N", "The seed of the sampled futures.")

    today: Day | None = option(None, "Replanning", "DATE", "Plan the rest of the horizon from this day.", ("plan",))
    used: Slots | None = option(None, "Replanning", "N", "Slots of the budget used before --today.", ("plan",))
    cut: Day | None = option(
        None, "Back-test", "DATE", "The first day held back; by default the last 12 months are.", ("backtest",)
    )
    confidence: Share = option(
        0.8, "Sizing", "SHARE", "The share of futures that must meet every target.", ("size",), gt=0
    )
    max_capacity: Slots | None = option(None, "Sizing", "N", "The most slots that could be had.", ("size",))

    cost_per_attendance: Money | None = option(None, "Costs", "AMOUNT", "What one attendance costs.")
    monthly_salary: Money | None = option(None, "Costs", "AMOUNT", "A doctor's monthly salary.")
    currency: str = option("", "Costs", "CODE", "Shown beside amounts.")

    name: str | None = option(None, "Run", "TEXT", "The clinic's name, for titles.")
    solver: str = option("auto", "Run", "NAME", "auto, glpk, highs or another Pyomo solver.")
    time_limit: float = option(SolverOptions.time_limit, "Run", "SECONDS", "The solver's time limit.", gt=0)
    out: Source = option(None, "Run", "DIR", "The folder for the results; by default slotwise-COMMAND.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.capacity is not None and self.roster is not None:
            raise ValueError("give --capacity or --roster, not both")
        if self.priority_columns and (self.priority_column or self.count_column):
            raise ValueError("--priority-columns replaces --priority-column and --count-column")
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"--end ({self.end}) is before --start ({self.start})")
        if self.used is not None and self.today is None:
            raise ValueError("--used needs --today")
        for name, sizes in (("monthly_indices", (12,)), ("weekday_indices", (5, 7))):
            if (given := getattr(self, name)) and (len(given) not in sizes or not any(given)):
                raise ValueError(f"{flag(name)} needs {' or '.join(map(str, sizes))} values, not all zero")
        for name in ("roster", "holidays", "out"):
            given = getattr(self, name)
            if not isinstance(given, str | None) and (name == "out" or not hasattr(given, "columns")):
                raise ValueError(f"{flag(name)} must be a path, not {str(given)[:40]}")
        return self

    @property
    def reading(self) -> ReadOptions:
        return ReadOptions(**{field.name: getattr(self, field.name) for field in fields(ReadOptions)})

    @property
    def solving(self) -> SolverOptions:
        return SolverOptions(self.solver, time_limit=self.time_limit)


def is_file(source: object) -> bool:
    # Not Path.exists, which raises on a long list of counts.
    return hasattr(source, "columns") or (isinstance(source, str) and os.path.exists(source))  # noqa: PTH110


def about(name: str) -> dict[str, Any]:
    """An option's group, form and commands."""
    extra = Settings.model_fields[name].json_schema_extra
    assert isinstance(extra, dict)
    return extra


def flag(name: str) -> str:
    return "--" + name.split(".")[0].replace("_", "-")


def read_config(path: str | Path) -> dict[str, Any]:
    """Files that it names are looked for beside it."""
    path = Path(path)
    try:
        # Every value stays text until its option reads it: YAML would take Norway's NO for false.
        config = yaml.load(decode(path.read_bytes(), str(path))[0].replace("\xa0", " "), yaml.BaseLoader) or {}
    except OSError as error:
        raise SlotwiseError(f"Cannot read {path}: {error.strerror}. Check --config.") from None
    except yaml.YAMLError as error:
        raise SlotwiseError(f"{path} is not valid YAML: {error}") from None
    if not isinstance(config, dict):
        raise SlotwiseError(f"{path} should hold lines like 'capacity: 4000'. `slotwise init` writes an example.")
    config = {name.replace("-", "_"): value for name, value in config.items() if value not in ("", "null", "~")}
    for name in (*FILE_KEYS, "out"):
        given = config.get(name)
        if isinstance(given, str) and (name in ("out", "roster") or is_file(str(path.parent / given))):
            config[name] = str(path.parent / given)
    return config


def _typed(value: Any) -> Any:
    if isinstance(value, list):
        return [_typed(item) for item in value]
    return readable(value) if isinstance(value, str) else value


def load_settings(command: str, config: str | Path | None, options: dict[str, Any]) -> tuple[Settings, list[str]]:
    """`options` override the config. Also notes on those that `command` has no use for."""
    stored = read_config(config) if config else {}
    options = {name: value for name, value in options.items() if value is not None}
    if {"capacity", "roster"} & set(options):
        stored = {name: value for name, value in stored.items() if name not in ("capacity", "roster")}
    given = stored | {name: value if name in (*FILE_KEYS, "out") else _typed(value) for name, value in options.items()}
    unused = [name for name in given if name in Settings.model_fields and command not in about(name)["commands"]]
    title = f"The settings have faults{f' (some are from {config})' if config else ''}"
    settings = validated(Settings, {name: value for name, value in given.items() if name not in unused}, title, flag)
    return settings, [f"{command} does not use {', '.join(map(flag, unused))}."] if unused else []
