"""The Python interface. Keywords are the command's options, with underscores."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, Unpack, overload

import pandas as pd

from slotwise.booking.file import diary_frame
from slotwise.calibration.inputs.inputs import read_files
from slotwise.calibration.inputs.lists import read_lists
from slotwise.commands.book.command import run_book
from slotwise.commands.fit.result import FitRun
from slotwise.commands.lists.answer import ListResult
from slotwise.commands.lists.command import ListsRun, run_lists, whole_result
from slotwise.commands.runs import run_inputs
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import Wording, as_keyword
from slotwise.report import frames
from slotwise.report.booking_page import BookingReport
from slotwise.report.files import check_destination
from slotwise.report.fit.page import FitReport
from slotwise.report.lists.files import write_whole_results
from slotwise.report.lists.frames import budget_frame, lists_frame, lists_summary
from slotwise.report.lists.own import helps_most
from slotwise.report.lists.sentences import lists_headline
from slotwise.report.lists.warnings import lists_warnings
from slotwise.report.pipeline import ClinicReport
from slotwise.report.run_report import RunReport
from slotwise.settings.config_file import load_settings
from slotwise.settings.keywords import BacktestOptions, BookOptions, FitOptions, PlanOptions, SizeOptions, SolveOptions
from slotwise.settings.settings import Settings, described, flags_of, settings_of

Source: TypeAlias = str | Path | pd.DataFrame
Config: TypeAlias = str | Path | None
By: TypeAlias = str | Sequence[str]
Command = TypeVar("Command", bound=Callable[..., object])


class _Written:
    def __init__(self, report: ClinicReport) -> None:
        self._report = report
        self.notes: list[str] = report.notes

    def _tables(self) -> dict[str, pd.DataFrame]:
        """Copies, so that changing one does not change what is written."""
        return {name: frame.copy() for name, frame in self._report.tables.items()}

    @property
    def headline(self) -> str:
        return self._report.findings.headline

    @property
    def warnings(self) -> list[str]:
        return list(self._report.findings.warnings)

    def __repr__(self) -> str:
        panel, notes = self._report.findings.panel, (note for note in self.notes if note not in self.warnings)
        assert panel
        table = panel.as_table()
        rows = pd.DataFrame([[value for value, _ in row] for row in table.cells()])
        text = rows.to_string(index=False, header=[column.heading for column in table.columns])
        return "\n".join([self.headline, text, panel.trust.line, *self.warnings, *(f"Note: {note}" for note in notes)])

    def to_dict(self) -> dict[str, Any]:
        """The content of summary.json."""
        return self._report.summary()

    def write(self, out: str | Path) -> list[Path]:
        """Write the files that the command would, and return their paths."""
        return self._report.write(Path(out))


class FitResult(_Written):
    """The fitted rates, as fractions, and the tables of `fit`; docs/reference/outputs.md describes their columns."""

    def __init__(self, result: FitRun) -> None:
        super().__init__(FitReport(result))
        tables = self._tables()
        self.removal: float = result.fit.parameters.removal
        self.out_of_turn: float = result.fit.parameters.out_of_turn
        self.grade: str = result.fit.grade
        self.verdict: pd.DataFrame = tables["verdict"]
        self.replay: pd.DataFrame = tables["replay"]
        self.flows: pd.DataFrame = tables["flows"]
        self.backlog: pd.DataFrame = tables["backlog"]


class BookResult(_Written):
    """The diary after a run, and the tables of `book`; docs/booking.md describes their columns."""

    def __init__(self, report: BookingReport) -> None:
        super().__init__(report)
        tables = self._tables()
        self.diary: pd.DataFrame = diary_frame(report.result.diary)
        self.booked: pd.DataFrame = tables["booked"]
        self.holds: pd.DataFrame = tables["holds"]
        self.offers: pd.DataFrame = tables["offers"]
        self.rebooked: pd.DataFrame = tables["rebooked"]
        self.late: pd.DataFrame = tables["late"]
        self.extra_slots: pd.DataFrame = tables["extra_slots"]
        self.wanted_slots: pd.DataFrame = tables["wanted_slots"]
        self.record: pd.DataFrame = tables["record"]


class Result(_Written):
    """A run's tables as DataFrames; see docs/reference/outputs.md. Those it has none of are None."""

    def __init__(self, result: RunResult) -> None:
        super().__init__(RunReport(result))
        tables = self._tables()
        self.summary: pd.DataFrame = frames.summary(result).set_index("strategy")
        self.capacity: pd.DataFrame = tables["capacity"]
        self.waits: pd.DataFrame = tables["waits"]
        self.targets: pd.DataFrame = tables["targets"]
        self.waiting_list: pd.DataFrame = tables["waiting_list"]
        self.appointments: pd.DataFrame | None = tables.get("appointments")
        self.forecast: pd.DataFrame | None = tables.get("forecast")
        self.curve: pd.DataFrame | None = tables.get("curve")
        self.list_targets: pd.DataFrame | None = tables.get("list_targets")
        self.list_by_month: pd.DataFrame | None = tables.get("list_by_month")
        self.revisions: pd.DataFrame | None = tables.get("revisions")
        self.sessions: pd.DataFrame | None = tables.get("sessions")
        self.leave: pd.DataFrame | None = tables.get("leave")
        self.levers: pd.DataFrame | None = tables.get("levers")
        self.follow_ups: pd.DataFrame | None = tables.get("follow_ups")


Item = TypeVar("Item", Result, FitResult)


def _usual(result: RunResult | FitRun) -> Any:
    return FitResult(result) if isinstance(result, FitRun) else Result(result)


class ListsResult(Mapping[str, Item]):
    """Each list's usual result by its name, the greatest need first; docs/reference/outputs.md describes the tables."""

    def __init__(self, run: ListsRun[ListResult]) -> None:
        self._run, self._say = run, flags_of(run.whole.command).say
        self._items: dict[str, Item] = {}
        self.table: pd.DataFrame = lists_frame(run, self._say)
        self.budget: pd.DataFrame | None = budget_frame(run.budget) if run.budget else None
        self.refused: dict[str, str] = {one.name: self._say(one.reason) for one in run.refused}
        self.headline: str = lists_headline(run, lambda name: helps_most(run.kept[name]))
        self.warnings: list[str] = list(map(self._say, lists_warnings(run)))
        self.notes: list[str] = self.to_dict()["notes"]

    def __getitem__(self, name: str) -> Item:
        if name not in self._items:
            self._items[name] = _usual(self._run.kept[name])
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return (answer.name for answer in self._run.answers)

    def __len__(self) -> int:
        return len(self._run.answers)

    def to_dict(self) -> dict[str, Any]:
        """The content of summary.json."""
        return lists_summary(self._run, self.headline, self._say)

    def write(self, out: str | Path) -> list[Path]:
        """Write the files that the command would, and return their paths."""
        return write_whole_results(self._run, Path(out))

    def __repr__(self) -> str:
        table = self.table.loc[:, :"target"].drop(columns="target")
        return "\n".join([self.headline, table.to_string(index=False), *(f"Note: {note}" for note in self.notes)])


def _answer(command: str, source: Source, config: str | Path | None, options: dict[str, Any]) -> Any:
    """A `Result` or a `FitResult`; with `by`, even from the config, a `ListsResult` of them."""
    try:
        settings, notes = load_settings(command, config, options)
        if settings.by:
            result = ListsResult(run_lists(read_lists(command, source, config, options), whole_result))
        else:
            inputs = read_files(command, source, config, settings, notes)
            result = _usual(run_inputs(inputs))
        if settings.out is not None:
            result.write(settings.out)
    except SlotwiseError as error:
        error.wording = Wording(as_keyword, [*settings_of(command), "config"])
        raise
    return result


def _with_keywords(function: Command) -> Command:
    """Editors read the keywords from the annotation; this shows them to `help` and to notebooks too."""
    signature = inspect.signature(function)
    *leading, options = signature.parameters.values()
    types = options.annotation.__args__[0].__annotations__
    keywords = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=Settings.model_fields[name].default, annotation=kind
        )
        for name, kind in types.items()
    ]
    function.__signature__ = signature.replace(parameters=[*leading, *keywords, options])  # type: ignore[attr-defined]
    names = [*(["by"] if "by" in signature.parameters else []), *types]
    function.__doc__ = "\n".join([f"{function.__doc__}\n", *(f"{name}: {described(name)}" for name in names)])
    return function


@_with_keywords
def solve(demand: Source, *, config: str | Path | None = None, **options: Unpack[SolveOptions]) -> Result:
    """The best daily plan for known referrals, and every patient's appointment."""
    return _answer("solve", demand, config, dict(options))


@overload
def plan(history: Source, *, config: Config = None, by: None = None, **options: Unpack[PlanOptions]) -> Result: ...
@overload
def plan(history: Source, *, config: Config = None, by: By, **options: Unpack[PlanOptions]) -> ListsResult[Result]: ...
@_with_keywords
def plan(
    history: Source, *, config: Config = None, by: By | None = None, **options: Unpack[PlanOptions]
) -> Result | ListsResult[Result]:
    """Forecast the coming horizon, and find the plan with the least expected weighted wait."""
    return _answer("plan", history, config, {"by": by, **options})


@overload
def backtest(
    history: Source, *, config: Config = None, by: None = None, **options: Unpack[BacktestOptions]
) -> Result: ...
@overload
def backtest(
    history: Source, *, config: Config = None, by: By, **options: Unpack[BacktestOptions]
) -> ListsResult[Result]: ...
@_with_keywords
def backtest(
    history: Source, *, config: Config = None, by: By | None = None, **options: Unpack[BacktestOptions]
) -> Result | ListsResult[Result]:
    """Plan the last twelve months from those before them, and score the plan on what happened."""
    return _answer("backtest", history, config, {"by": by, **options})


@overload
def size(history: Source, *, config: Config = None, by: None = None, **options: Unpack[SizeOptions]) -> Result: ...
@overload
def size(history: Source, *, config: Config = None, by: By, **options: Unpack[SizeOptions]) -> ListsResult[Result]: ...
@_with_keywords
def size(
    history: Source, *, config: Config = None, by: By | None = None, **options: Unpack[SizeOptions]
) -> Result | ListsResult[Result]:
    """The fewest slots that meet the targets; the answer is in `to_dict()["size"]`."""
    return _answer("size", history, config, {"by": by, **options})


@overload
def fit(export: Source, *, config: Config = None, by: None = None, **options: Unpack[FitOptions]) -> FitResult: ...
@overload
def fit(export: Source, *, config: Config = None, by: By, **options: Unpack[FitOptions]) -> ListsResult[FitResult]: ...
@_with_keywords
def fit(
    export: Source, *, config: Config = None, by: By | None = None, **options: Unpack[FitOptions]
) -> FitResult | ListsResult[FitResult]:
    """Match the model to a clinic's real list, and test its forecasts from earlier dates on what followed."""
    return _answer("fit", export, config, {"by": by, **options})


@_with_keywords
def book(new: Source, *, config: str | Path | None = None, **options: Unpack[BookOptions]) -> BookResult:
    """Give each new referral a firm date. A `diary` that is a path is kept up to date; a DataFrame is left as it is."""
    try:
        booked = run_book(new, config, dict(options), None, check_destination, BookingReport)
    except SlotwiseError as error:
        error.wording = Wording(as_keyword, [*settings_of("book"), "config"])
        raise
    return BookResult(booked)
