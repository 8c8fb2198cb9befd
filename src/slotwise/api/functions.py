"""A Python function for each command. Keywords are the command's options, with underscores."""

import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, Unpack, overload

import pandas as pd

from slotwise.api.results import BookResult, FitResult, ListsResult, Result, TrackResult, result_of
from slotwise.calibration.inputs.inputs import read_files
from slotwise.calibration.inputs.lists import read_lists
from slotwise.commands.book.command import run_book
from slotwise.commands.lists.command import run_lists, whole_result
from slotwise.commands.runs import run_inputs
from slotwise.commands.track.lists import track_export
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import Wording, as_keyword
from slotwise.report.booking_page import BookingReport
from slotwise.report.files import check_destination
from slotwise.settings.config_file import load_settings
from slotwise.settings.keywords import (
    BacktestOptions,
    BookOptions,
    FitOptions,
    PlanOptions,
    SizeOptions,
    SolveOptions,
    TrackOptions,
)
from slotwise.settings.settings import Settings, described, settings_of

Source: TypeAlias = str | Path | pd.DataFrame | Sequence[str | Path | pd.DataFrame]
Config: TypeAlias = str | Path | None
By: TypeAlias = str | Sequence[str]
Command = TypeVar("Command", bound=Callable[..., object])


def _answer(command: str, source: Source, config: str | Path | None, options: dict[str, Any]) -> Any:
    """Run a command, and return its kind of result. With `by`, even from the config, that is a `ListsResult`."""
    try:
        settings, notes = load_settings(command, config, options, source)
        result: Any
        if command == "track":
            result = TrackResult(track_export(source, config, options))
        elif settings.by:
            result = ListsResult(run_lists(read_lists(command, source, config, options), whole_result))
        else:
            inputs = read_files(command, source, config, settings, notes)
            result = result_of(run_inputs(inputs))
        if settings.out is not None:
            result.write(settings.out)
    except SlotwiseError as error:
        error.wording = Wording(as_keyword, [*settings_of(command), "config"])
        raise
    return result


def _with_keywords(function: Command) -> Command:
    """Add a command's options to its signature and its docstring, so that `help` and notebooks show them."""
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
    listed = "".join(f"{name}\n    {described(name)}\n" for name in types)
    section = f"Other Parameters\n----------------\n{listed}\n"
    function.__doc__ = (inspect.getdoc(function) or "").replace("Examples\n---", f"{section}Examples\n---")
    return function


@_with_keywords
def solve(demand: Source, *, config: str | Path | None = None, **options: Unpack[SolveOptions]) -> Result:
    """Find the best daily plan for known referrals, and every patient's appointment.

    This is the paper's problem: slots move between days, within each day's limits, for the least weighted wait.

    Parameters
    ----------
    demand : str, Path or DataFrame, or a list of them
        The referrals: a row for each, or counts by date and class.
    config : str or Path, optional
        A YAML file of options. Keywords override it.
    **options
        The command's options, with underscores for hyphens. See Other Parameters.

    Returns
    -------
    Result
        The regular, prorated and optimal plans, with their waits and `appointments`.

    Raises
    ------
    SlotwiseError
        If the input cannot be used, or leaves a question open. The message gives the cause and a remedy.

    Examples
    --------
    >>> import pandas as pd, slotwise
    >>> referrals = pd.DataFrame({"date": ["2027-03-01", "2027-03-05"], "count": [12, 3]})
    >>> result = slotwise.solve(referrals, capacity=15, flex="100%")
    >>> result.capacity.regular.tolist(), result.capacity.optimal.tolist()
    ([3, 3, 3, 3, 3], [6, 6, 0, 0, 3])
    """
    return _answer("solve", demand, config, dict(options))


@overload
def plan(history: Source, *, config: Config = None, by: None = None, **options: Unpack[PlanOptions]) -> Result: ...
@overload
def plan(history: Source, *, config: Config = None, by: By, **options: Unpack[PlanOptions]) -> ListsResult[Result]: ...
@_with_keywords
def plan(
    history: Source, *, config: Config = None, by: By | None = None, **options: Unpack[PlanOptions]
) -> Result | ListsResult[Result]:
    """Forecast the coming year or up to `end`, set a plan's `actions` against no change, and find the best daily rota.

    Parameters
    ----------
    history : str, Path or DataFrame, or a list of them
        Past referrals: an export with a row per referral or appointment, or counts by day, week or month.
    config : str or Path, optional
        A YAML file of options. Keywords override it.
    by : str or list of str, optional
        The column or columns whose values split the file into lists, such as "specialty".
    **options
        The command's options, with underscores for hyphens. See Other Parameters.

    Returns
    -------
    Result
        The monthly `trajectory`, what the `actions` contribute, the daily slots, the `forecast` and the `levers`.
    ListsResult
        With `by`: a result for each list.

    Raises
    ------
    SlotwiseError
        If the input cannot be used, or leaves a question open. The message gives the cause and a remedy.

    Examples
    --------
    >>> import pandas as pd, slotwise
    >>> history = pd.DataFrame({"month": pd.date_range("2024-01", periods=36, freq="MS"), "count": 200})

    A clinic with 2,400 referrals a year and 2,000 slots adds about 400 people to its list:

    >>> result = slotwise.plan(history, capacity=2000, backlog=500, futures=50)
    >>> round(float(result.summary.still_waiting["regular"]), -2)
    900.0

    Fifty more slots a month from July leave 300 fewer waiting:

    >>> action = {"action": "Locum", "type": "slots", "amount": "50/month", "from": "2027-07", "cost": "200/slot"}
    >>> result = slotwise.plan(history, capacity=2000, backlog=500, futures=50, actions=[action])
    >>> result.actions[["slots", "total_cost", "waiting_change"]].round().iloc[0].tolist()
    [300.0, 60000.0, -300.0]
    """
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
    """Plan the last twelve months from those before them, and score the plan on what happened.

    Parameters
    ----------
    history : str, Path or DataFrame, or a list of them
        Past referrals: an export with a row per referral or appointment, or counts by day, week or month.
    config : str or Path, optional
        A YAML file of options. Keywords override it.
    by : str or list of str, optional
        The column or columns whose values split the file into lists, such as "specialty".
    **options
        The command's options, with underscores for hyphens. See Other Parameters.

    Returns
    -------
    Result
        The regular roster, the plan and the best plan with hindsight, each on the referrals that came.
    ListsResult
        With `by`: a result for each list.

    Raises
    ------
    SlotwiseError
        If the input cannot be used, or leaves a question open. The message gives the cause and a remedy.

    Examples
    --------
    >>> import pandas as pd, slotwise
    >>> history = pd.DataFrame({"month": pd.date_range("2024-01", periods=36, freq="MS"), "count": 200})
    >>> result = slotwise.backtest(history, capacity=2500, futures=50)
    >>> result.summary.index.tolist()
    ['regular', 'plan', 'hindsight']
    """
    return _answer("backtest", history, config, {"by": by, **options})


@overload
def size(history: Source, *, config: Config = None, by: None = None, **options: Unpack[SizeOptions]) -> Result: ...
@overload
def size(history: Source, *, config: Config = None, by: By, **options: Unpack[SizeOptions]) -> ListsResult[Result]: ...
@_with_keywords
def size(
    history: Source, *, config: Config = None, by: By | None = None, **options: Unpack[SizeOptions]
) -> Result | ListsResult[Result]:
    """Find the fewest slots, or the cheapest `actions`, that meet the targets given as `target` or `list_target`.

    Parameters
    ----------
    history : str, Path or DataFrame, or a list of them
        Past referrals: an export with a row per referral or appointment, or counts by day, week or month.
    config : str or Path, optional
        A YAML file of options. Keywords override it.
    by : str or list of str, optional
        The column or columns whose values split the file into lists, such as "specialty".
    **options
        The command's options, with underscores for hyphens. See Other Parameters.

    Returns
    -------
    Result
        The plan's monthly `trajectory`, and its `actions` if it is phased or chosen. The totals are in
        ``to_dict()["size"]``.
    ListsResult
        With `by`: a result for each list.

    Raises
    ------
    SlotwiseError
        If the input cannot be used, or leaves a question open. The message gives the cause and a remedy.

    Examples
    --------
    >>> import pandas as pd, slotwise
    >>> history = pd.DataFrame({"month": pd.date_range("2024-01", periods=36, freq="MS"), "count": 200})

    To see a year's 2,400 referrals and cut the list from 500 to 100 takes about 2,800 slots, and a margin:

    >>> result = slotwise.size(history, backlog=500, list_target="100", flex=0, futures=50)
    >>> 2800 < result.to_dict()["size"]["recommended"] < 3000
    True
    """
    return _answer("size", history, config, {"by": by, **options})


@_with_keywords
def track(
    export: Source, *, config: Config = None, by: By | None = None, **options: Unpack[TrackOptions]
) -> TrackResult:
    """Compare a newer export with an earlier `plan`, say why they differ, and find the smallest correction.

    The export is read with the earlier run's settings, unless others are given. That run's folder is never changed.

    Parameters
    ----------
    export : str, Path or DataFrame, or a list of them
        The clinic's export, which must show the patients seen and the list, and reach back to before the plan.
    config : str or Path, optional
        A YAML file of options. Keywords override it.
    by : str or list of str, optional
        The columns that the plan was split by. A plan for many lists is tracked list by list even without it.
    **options
        The command's options, with underscores for hyphens. `plan` is required. See Other Parameters.

    Returns
    -------
    TrackResult
        The status, the gap and its causes, and the revised plan. Write it to a folder to track it in turn.

    Raises
    ------
    SlotwiseError
        If the export is older than the plan or of another clinic, or cannot be used. The message gives a remedy.

    Examples
    --------
    >>> import tempfile, pandas as pd, slotwise
    >>> months = pd.date_range("2024-01", periods=39, freq="MS")
    >>> export = pd.DataFrame({"month": months, "referrals": 200, "seen": 200, "waiting": 1000})

    In the plan's first three months, the clinic sees 50 fewer patients a month:

    >>> export.loc[36:, ["seen", "waiting"]] = [[150, 1050], [150, 1100], [150, 1150]]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = slotwise.plan(export[:36], futures=50, out=folder)
    ...     result = slotwise.track(export, plan=folder)
    >>> result.status, round(result.tracking["from_activity"] / 50)
    ('behind', 3)
    """
    return _answer("track", export, config, {"by": by, **options})


@overload
def fit(export: Source, *, config: Config = None, by: None = None, **options: Unpack[FitOptions]) -> FitResult: ...
@overload
def fit(export: Source, *, config: Config = None, by: By, **options: Unpack[FitOptions]) -> ListsResult[FitResult]: ...
@_with_keywords
def fit(
    export: Source, *, config: Config = None, by: By | None = None, **options: Unpack[FitOptions]
) -> FitResult | ListsResult[FitResult]:
    """Match the model to a clinic's real list, and test its forecasts from earlier dates on what followed.

    Parameters
    ----------
    export : str, Path or DataFrame, or a list of them
        Past referrals and what became of them: rows with the date seen, or counts seen and waiting by period.
    config : str or Path, optional
        A YAML file of options. Keywords override it.
    by : str or list of str, optional
        The column or columns whose values split the file into lists, such as "specialty".
    **options
        The command's options, with underscores for hyphens. See Other Parameters.

    Returns
    -------
    FitResult
        The fitted rates, the verdict, and today's list.
    ListsResult
        With `by`: a result for each list.

    Raises
    ------
    SlotwiseError
        If the input cannot be used, or leaves a question open. The message gives the cause and a remedy.

    Examples
    --------
    >>> import pandas as pd, slotwise
    >>> months = pd.date_range("2024-01", periods=36, freq="MS")
    >>> export = pd.DataFrame({"month": months, "referrals": 200, "seen": 180, "waiting": 1000})

    The list stays at 1,000 though 20 more join than are seen each month, so 2% must leave unseen:

    >>> round(slotwise.fit(export).removal, 2)
    0.02
    """
    return _answer("fit", export, config, {"by": by, **options})


@_with_keywords
def book(new: Source, *, config: str | Path | None = None, **options: Unpack[BookOptions]) -> BookResult:
    """Give each new referral a firm date, and hold slots for urgent ones still to come.

    `today` is required. A `diary` that is a path is kept up to date; a DataFrame is left as it is.

    Parameters
    ----------
    new : str, Path or DataFrame, or a list of them
        The new referrals, with a row and an id for each.
    config : str or Path, optional
        A YAML file of options. Keywords override it.
    **options
        The command's options, with underscores for hyphens. See Other Parameters.

    Returns
    -------
    BookResult
        The diary after the run, and the lists for the clerk.

    Raises
    ------
    SlotwiseError
        If the input cannot be used, or leaves a question open. The message gives the cause and a remedy.

    Examples
    --------
    >>> import pandas as pd, slotwise
    >>> new = pd.DataFrame({"id": ["A", "B", "C"], "referral_date": "2027-03-01"})
    >>> result = slotwise.book(new, today="2027-03-01", capacity=522, patient_notice="1w")
    >>> result.booked.appointment_date.astype(str).tolist()
    ['2027-03-08', '2027-03-08', '2027-03-09']
    """
    try:
        booked = run_book(new, config, dict(options), None, check_destination, BookingReport)
    except SlotwiseError as error:
        error.wording = Wording(as_keyword, [*settings_of("book"), "config"])
        raise
    return BookResult(booked)
