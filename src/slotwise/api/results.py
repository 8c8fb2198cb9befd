"""What the Python functions return: a command's tables as DataFrames, with its headline and its files."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from slotwise.booking.file import diary_frame
from slotwise.commands.fit.result import FitRun
from slotwise.commands.lists.answer import ListResult
from slotwise.commands.lists.command import ListsRun
from slotwise.commands.shared.run_result import RunResult
from slotwise.commands.track.command import TrackRun
from slotwise.commands.track.lists import TrackedLists
from slotwise.report import frames
from slotwise.report.booking_page import BookingReport
from slotwise.report.fit.page import FitReport
from slotwise.report.lists.files import write_whole_results
from slotwise.report.lists.frames import budget_frame, lists_frame, lists_summary
from slotwise.report.lists.own import helps_most
from slotwise.report.lists.page import words_of
from slotwise.report.lists.sentences import lists_headline
from slotwise.report.lists.trajectory import plan_frames
from slotwise.report.lists.warnings import lists_warnings
from slotwise.report.pipeline import Report
from slotwise.report.run_report import RunReport
from slotwise.report.track.lists import track_report
from slotwise.settings.settings import flags_of


class _Written:
    """What every result that is one report has: a headline, warnings, notes, and its files."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self.notes: list[str] = report.notes

    def _tables(self) -> dict[str, pd.DataFrame]:
        """Copies of the tables, so that changing one does not change what is written."""
        return {name: frame.copy() for name, frame in self._report.tables.items()}

    @property
    def headline(self) -> str:
        """The answer in a sentence or two."""
        return self._report.findings.headline

    @property
    def warnings(self) -> list[str]:
        """What must be known before the figures are believed."""
        return list(self._report.findings.warnings)

    def __repr__(self) -> str:
        panel, notes = self._report.findings.panel, (note for note in self.notes if note not in self.warnings)
        assert panel
        table = panel.as_table()
        rows = pd.DataFrame([[value for value, _ in row] for row in table.cells()])
        text = rows.to_string(index=False, header=[column.heading for column in table.columns])
        return "\n".join([self.headline, text, str(panel.trust), *self.warnings, *(f"Note: {note}" for note in notes)])

    def to_dict(self) -> dict[str, Any]:
        """The content of summary.json."""
        return self._report.summary()

    def write(self, out: str | Path) -> list[Path]:
        """Write the files that the command would: all of them, or none.

        Parameters
        ----------
        out : str or Path
            The folder, which is made if need be.

        Returns
        -------
        list of Path
            The files written.
        """
        return self._report.write(Path(out))


class FitResult(_Written):
    """The result of `fit`. docs/reference/outputs.md describes the tables' columns.

    Attributes
    ----------
    removal : float
        The share of the list that leaves unseen in a month.
    out_of_turn : float
        The share of a class's slots that do not go to its longest waiters.
    grade : str
        How well earlier forecasts did: "good", "rough", "poor" or "untested".
    verdict, replay, flows, backlog : DataFrame
        The checks, the real list beside the model's, the people who joined and left, and today's list.
    headline : str
        The answer in a sentence or two.
    warnings, notes : list of str
        What must be known before the figures are believed, and remarks on how the files were read.

    Examples
    --------
    >>> import pandas as pd, slotwise
    >>> months = pd.date_range("2024-01", periods=36, freq="MS")
    >>> export = pd.DataFrame({"month": months, "referrals": 200, "seen": 180, "waiting": 1000})
    >>> result = slotwise.fit(export)
    >>> int(result.backlog["count"].sum())
    1000
    """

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


class TrackResult(_Written):
    """The result of `track`. docs/tracking.md describes its figures and tables.

    Attributes
    ----------
    status : str
        "ahead", "on plan" or "behind". Of many lists, it is "behind" if any is.
    tracking : dict
        The gap, its causes and the correction, as in summary.json. Of many lists, their total.
    trajectory, actions : DataFrame or None
        The months ahead, uncorrected and as revised, and the actions still to come. None once the plan has ended.
    plans : DataFrame
        The months of the first plan and of each revision.
    table : DataFrame or None
        For many lists: a row for each, the furthest behind first.
    lists : dict
        For many lists: each one's own result, by its name, in the same order.
    headline : str
        The answer in a sentence or two.
    warnings, notes : list of str
        What must be known before the figures are believed, and remarks on how the files were read.

    Examples
    --------
    >>> import tempfile, pandas as pd, slotwise
    >>> months = pd.date_range("2024-01", periods=39, freq="MS")
    >>> export = pd.DataFrame({"month": months, "referrals": 200, "seen": 180, "waiting": 1000})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = slotwise.plan(export[:36], futures=50, out=folder)
    ...     slotwise.track(export, plan=folder).status
    'on plan'
    """

    def __init__(self, result: TrackRun | TrackedLists) -> None:
        super().__init__(report := track_report(result))
        tables = self._tables()
        self.tracking: dict[str, Any] = report.summary()["tracking"]
        self.status: str = self.tracking["status"]
        self.trajectory: pd.DataFrame | None = tables.get("trajectory")
        self.actions: pd.DataFrame | None = tables.get("actions")
        self.plans: pd.DataFrame = tables["plans"]
        self.table: pd.DataFrame | None = tables.get("lists")
        runs = result.runs if isinstance(result, TrackedLists) else {}
        self.lists: dict[str, TrackResult] = {name: TrackResult(run) for name, run in runs.items()}


class BookResult(_Written):
    """The result of `book`. docs/booking.md describes the tables' columns.

    Attributes
    ----------
    diary : DataFrame
        Every referral so far, with its date. Give it as `diary` to the next run.
    booked, rebooked, offers, late : DataFrame
        Those given a date today, those who lost one, those to offer an earlier one, and those past their target.
    holds, extra_slots, wanted_slots, record : DataFrame
        The slots held; those to add for late patients, and for coming ones; and how each month has done.
    headline : str
        The answer in a sentence or two.
    warnings, notes : list of str
        What must be known before the figures are believed, and remarks on how the files were read.

    Examples
    --------
    >>> import pandas as pd, slotwise
    >>> new = pd.DataFrame({"id": ["A", "B", "C"], "referral_date": "2027-03-01"})
    >>> monday = slotwise.book(new, today="2027-03-01", capacity=522)
    >>> tuesday = slotwise.book(new, today="2027-03-02", capacity=522, diary=monday.diary)
    >>> len(monday.booked), len(tuesday.booked)  # nobody is booked twice
    (3, 0)
    """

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
    """The result of `solve`, `plan`, `backtest` or `size`.

    Each table is a DataFrame with the columns of the CSV file of its name; see docs/reference/outputs.md.

    Attributes
    ----------
    summary : DataFrame
        Each strategy's measures over all classes, indexed by strategy.
    capacity, waits, targets, waiting_list : DataFrame
        The slots by day, the waits by class, the access targets, and the list by day.
    trajectory : DataFrame or None
        The list month by month, with no change and under the plan, from `plan` and `size`.
    actions : DataFrame or None
        The parts of the plan, with what each costs and contributes. It can be given back as `actions`.
    appointments : DataFrame or None
        Every patient's date, from `solve`.
    forecast, levers, curve : DataFrame or None
        The referrals by month; the levers that `plan` tried; the totals that `size` tried.
    list_targets, list_by_month, follow_ups : DataFrame or None
        With list targets, and with follow-ups.
    sessions, leave, revisions : DataFrame or None
        With a timetable, with one that names people, and with a plan in force.
    headline : str
        The answer in a sentence or two.
    warnings, notes : list of str
        What must be known before the figures are believed, and remarks on how the files were read.

    Examples
    --------
    >>> import pandas as pd, slotwise
    >>> referrals = pd.DataFrame({"date": ["2027-03-01", "2027-03-05"], "count": [12, 3]})
    >>> result = slotwise.solve(referrals, capacity=15, flex="100%")
    >>> result.summary.mean_wait_days[["regular", "optimal"]].tolist()
    [1.2, 0.4]
    """

    def __init__(self, result: RunResult) -> None:
        super().__init__(RunReport(result))
        tables = self._tables()
        self.summary: pd.DataFrame = frames.summary(result).set_index("strategy")
        self.capacity: pd.DataFrame = tables["capacity"]
        self.waits: pd.DataFrame = tables["waits"]
        self.targets: pd.DataFrame = tables["targets"]
        self.waiting_list: pd.DataFrame = tables["waiting_list"]
        self.trajectory: pd.DataFrame | None = tables.get("trajectory")
        self.actions: pd.DataFrame | None = tables.get("actions")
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


def result_of(result: RunResult | FitRun) -> Any:
    """The `FitResult` or the `Result` for what a command found on one clinic."""
    return FitResult(result) if isinstance(result, FitRun) else Result(result)


class ListsResult(Mapping[str, Item]):
    """The result of a command with `by`: a mapping from each list's name to its own result, the greatest need first.

    Attributes
    ----------
    table : DataFrame
        A row for each list, as in lists.csv; see docs/reference/outputs.md.
    trajectory, actions : DataFrame or None
        The months of each list and of their total, from `plan` and `size`; and the parts of any plan, by list.
    budget : DataFrame or None
        With a `budget`: each list's share of it, under each way of sharing.
    refused : dict
        Why each list that could not be answered was not, by its name.
    headline : str
        The answer in a sentence or two.
    warnings, notes : list of str
        What must be known before the figures are believed, and remarks on how the files were read.

    Examples
    --------
    >>> import pandas as pd, slotwise
    >>> months = pd.date_range("2024-01", periods=36, freq="MS")
    >>> export = pd.DataFrame({"month": months, "referrals": 200, "seen": 180, "waiting": 1000})
    >>> hospital = pd.concat([export.assign(clinic="ENT"), export.assign(clinic="Eyes", waiting=500)])
    >>> result = slotwise.fit(hospital, by="clinic")
    >>> {name: round(own.removal, 2) for name, own in result.items()}
    {'ENT': 0.02, 'Eyes': 0.04}
    """

    def __init__(self, run: ListsRun[ListResult]) -> None:
        self._run, self._say = run, flags_of(run.whole.command).say
        self._items: dict[str, Item] = {}
        self.table: pd.DataFrame = lists_frame(run, self._say)
        self.budget: pd.DataFrame | None = budget_frame(run.budget) if run.budget else None
        months = plan_frames(run)
        self.trajectory: pd.DataFrame | None = months.get("trajectory")
        self.actions: pd.DataFrame | None = months.get("actions")
        self.refused: dict[str, str] = {one.name: self._say(one.reason) for one in run.refused}
        self.headline: str = words_of(run)(lists_headline(run, lambda name: helps_most(run.kept[name])))
        self.warnings: list[str] = list(map(self._say, lists_warnings(run)))
        self.notes: list[str] = self.to_dict()["notes"]

    def __getitem__(self, name: str) -> Item:
        if name not in self._items:
            self._items[name] = result_of(self._run.kept[name])
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return (answer.name for answer in self._run.answers)

    def __len__(self) -> int:
        return len(self._run.answers)

    def to_dict(self) -> dict[str, Any]:
        """The content of summary.json."""
        return lists_summary(self._run, self.headline, self._say)

    def write(self, out: str | Path) -> list[Path]:
        """Write the files that the command would: all of them, or none.

        Parameters
        ----------
        out : str or Path
            The folder, which is made if need be.

        Returns
        -------
        list of Path
            The files written.
        """
        return write_whole_results(self._run, Path(out))

    def __repr__(self) -> str:
        table = self.table.loc[:, :"target"].drop(columns="target")
        return "\n".join([self.headline, table.to_string(index=False), *(f"Note: {note}" for note in self.notes)])
