"""The joint report of `track` on many lists, ranked by how far behind each is."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from slotwise.commands.results.tracking import Advised
from slotwise.commands.track.command import TrackRun
from slotwise.commands.track.lists import TrackedLists
from slotwise.common import display
from slotwise.common.display import money, number, sentence_list, signed
from slotwise.common.phrases import listing, plural
from slotwise.report.files import LISTS_FOLDER, refuse_the_plans_folder, saved_plan_bytes
from slotwise.report.html import Findings, Fold, Section, SummaryPanel
from slotwise.report.layout import Bar, Bars, Column, Figure, ListLink, Table, VerdictLine
from slotwise.report.lists.folders import folders_of
from slotwise.report.lists.frames import reason_of
from slotwise.report.lists.trajectory import TOTAL
from slotwise.report.pipeline import REPORT, Content, Report
from slotwise.report.summary import FORMAT, versions
from slotwise.report.track.page import TrackReport, tracking_summary, words_for
from slotwise.report.track.sentences import main_cause
from slotwise.report.treatments import Words
from slotwise.storage.atomic import Writer
from slotwise.storage.file_names import PLAN_FILE

MOST_BARS = 8
ADDED_UP = ("gap", "from_referrals", "from_activity", "from_removals", "waiting", "planned", "slots_change")
FLOWS = ["referrals", "seen", "removed", "waiting", "slots", "over_52_weeks", "cost"]
COLUMNS = [
    Column("list", "List"),
    Column("status", "Status"),
    Column("gap", "More waiting than planned", "whole"),
    Column("from_referrals", "From referrals", "whole"),
    Column("from_activity", "From activity", "whole"),
    Column("from_removals", "From removals", "whole"),
    Column("delivered", "Seen, of those planned", "percent"),
    Column("correction", "Correction"),
    Column("slots_change", "Change in slots", "whole"),
    Column("chance", "Chance of the target", "percent"),
]


def _advised(run: TrackRun) -> Advised | None:
    return run.revised.correction.advised if run.revised else None


def _with_total(months: pd.DataFrame) -> pd.DataFrame:
    """The lists' trajectories, and their means added up over the months that they all have."""
    groups = months.assign(within=months.within_target * months.waiting).groupby(["scenario", "month"])
    total = groups[[*FLOWS, "within"]].sum()[groups.size() == months["list"].nunique()].reset_index()
    total = total.assign(list=TOTAL, within_target=(total.pop("within") / total.waiting).fillna(1))
    return pd.concat([months, total.round(6)], ignore_index=True)


class TrackedListsReport(Report):
    """The report of `track` for many lists. Each list's own is in a folder of its name."""

    def __init__(self, tracked: TrackedLists) -> None:
        runs = tracked.runs
        unplanned = f"These have no plan, so are not tracked: {listing(tracked.unplanned, quote=True)}."
        super().__init__(
            "track",
            [unplanned] if tracked.unplanned else [],
            tuple({path for run in runs.values() for path in run.clinic.files}),
        )
        self.tracked, self.own = tracked, {name: TrackReport(run) for name, run in runs.items()}
        self._folders = {name: f"{LISTS_FOLDER}/{own}" for name, own in folders_of(tracked.earlier.lists).items()}
        self.links: Mapping[str, ListLink] = {name: ListLink(quote(f"{self._folders[name]}/{REPORT}")) for name in runs}
        self.title = tracked.settings.name or f"{plural(len(runs), 'list')}, by {' and '.join(tracked.earlier.by)}"
        self.subtitle = f"Against the plan, to {display.date(max(run.gap.date for run in runs.values()))}"
        for name, report in self.own.items():
            report.title = name

    @property
    def words(self) -> Words:
        return words_for(self.tracked.runs.values())

    @cached_property
    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"list": name, "rank": rank, **tracking_summary(run), "folder": self._folders[name], "reason": ""}
            for rank, (name, run) in enumerate(self.tracked.runs.items(), 1)
        ]

    def _rows_with_refusals(self) -> list[dict[str, Any]]:
        return [*self._rows, *({"list": one.name, "reason": reason_of(one, self.say)} for one in self.tracked.refused)]

    @cached_property
    def _total(self) -> dict[str, Any]:
        """The lists added up. The total is behind if any list is, as one list's slots cannot serve another."""
        statuses = {row["status"] for row in self._rows}
        status = next(one for one in ("behind", "on plan", "ahead") if one in statuses)
        return {"status": status} | {name: round(sum(row.get(name, 0) for row in self._rows), 1) for name in ADDED_UP}

    def _headline(self) -> str:
        runs = self.tracked.runs
        counts = Counter(run.gap.status for run in runs.values())
        states = [
            f"{counts[one]:,} {'is' if counts[one] == 1 else 'are'} {one}"
            for one in ("behind", "on plan", "ahead")
            if counts[one]
        ]
        said = [f"Of {plural(len(runs), 'list')}, {sentence_list(states)}."]
        if refused := [one.name for one in self.tracked.refused]:
            said.append(f"That leaves out {listing(refused, 3)}, which could not be tracked.")
        if unplanned := self.tracked.unplanned:
            said.append(f"The export also has {listing(unplanned, 3)}, which the plan does not cover.")
        if behind := [name for name, run in runs.items() if run.gap.status == "behind"]:
            said.append(f"{behind[0]} is furthest behind, by {plural(runs[behind[0]].gap.people, 'person', 'people')}.")
        changes = [row.get("slots_change", 0) for row in self._rows]
        if more := [slots for slots in changes if slots > 0]:
            said.append(f"Add {plural(sum(more), 'slot')}, in {plural(len(more), 'list')}.")
        if fewer := [slots for slots in changes if slots < 0]:
            said.append(f"{plural(len(fewer), 'list')} can give up {plural(-sum(fewer), 'slot')}.")
        if late := [name for name, run in runs.items() if _advised(run) is Advised.OUT_OF_REACH]:
            said.append(f"The date is out of reach for {listing(late, 3)}.")
        if cost := sum(row.get("cost") or 0 for row in self._rows):
            currency = next((run.clinic.currency for run in runs.values() if run.clinic.currency), "")
            said.append(
                f"In all, the changes that have a price {'cost' if cost > 0 else 'save'} {money(abs(cost), currency)}."
            )
        if not any(run.revised for run in runs.values()):
            return " ".join([*said, "The plan has ended."])
        said += [] if more or fewer or late else ["No correction is needed."]
        chances = {row["list"]: row.get("chance_if_shortfall_lasts") for row in self._rows}
        if short := {name: chance for name, chance in chances.items() if chance is not None}:
            said.append(f"This assumes that every planned slot runs, but many did not in {listing(short, 3)}.")
            least = display.percent(min(short.values()), 0)
            said.append(f"If that goes on, the chance of the target is as low as {least}.")
        return " ".join(said)

    def _find(self) -> Findings:
        total, runs = self._total, self.tracked.runs
        figures = [
            Figure("Waiting", number(total["waiting"])),
            Figure("Planned", number(total["planned"])),
            Figure("Change in slots", signed(round(total["slots_change"]))),
        ]
        bars = [
            Bar(name, run.gap.people, signed(round(run.gap.people)), more=(run.gap.status, main_cause(run.gap).lower()))
            for name, run in list(runs.items())[:MOST_BARS]
        ]
        headings = "The furthest behind", "List", "More waiting than planned", ""
        ranking = Bars(*headings, bars, more_headings=("Status", "Mainly from"), rows_in_terminal=MOST_BARS)
        trust = VerdictLine("by list", "Each list's own report says how far to trust its model.")
        warnings = [f"{one.name} was not tracked: {reason_of(one, self.say)}" for one in self.tracked.refused]
        warnings += [f"{name}: {warning}" for name, run in runs.items() for warning in run.warnings]
        referrals, activity, removals = (signed(round(total[name])) for name in ADDED_UP[1:4])
        in_all = (
            f"The lists' gaps add up to {signed(round(total['gap']))}: {referrals} from referrals, {activity} from "
            f"activity and {removals} from removals."
        )
        return Findings(self._headline(), warnings, {"In total": [in_all]}, SummaryPanel(figures, None, ranking, trust))

    def _tabulate(self) -> dict[str, pd.DataFrame]:
        found = {"lists": pd.DataFrame(self._rows_with_refusals()).drop(columns="earliest", errors="ignore")}
        for table in ("trajectory", "actions", "plans"):
            own = [(name, report.tables[table]) for name, report in sorted(self.own.items()) if table in report.tables]
            if frames := [frame.assign(list=name) for name, frame in own if len(frame)]:
                frame = pd.concat(frames, ignore_index=True)
                found[table] = frame if table == "actions" else frame[["list", *frame.columns.drop("list")]]
        if "trajectory" in found:
            found["trajectory"] = _with_total(found["trajectory"])
        return found

    def _read(self) -> list[tuple[str, str]]:
        source = next(iter(self.tracked.runs.values())).clinic.demand.referrals.source
        return [("File", f"{source}: {self.title}"), ("Plan", str(self.tracked.settings.plan))]

    def sections(self) -> list[Section]:
        links = self.links
        frame = pd.DataFrame(self._rows).fillna({"correction": "ended"})
        frame["gap"] = [run.gap.people for run in self.tracked.runs.values()]  # so that it is not rounded twice
        table = Table(
            "The lists, furthest behind first", frame, [one for one in COLUMNS if one.name in frame], links=links
        )
        found = {name: own.in_words(self.say).findings for name, own in self.own.items()}
        folds = [
            Fold(f"{name}: {own.headline}", [f"Warning: {one}" for one in own.warnings], links.get(name))
            for name, own in found.items()
        ]
        return [Section("The lists", [table]), Section("Each list", folds)]

    def summary(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "command": "track",
            "headline": self.findings.headline,
            "tracking": self._total,
            "lists": self._rows_with_refusals(),
            "notes": [*self.findings.warnings, *self.notes],
            "versions": dict(versions()),
        }

    def own_files(self, folder: Path | None) -> dict[str, Content]:
        files: dict[str, Content] = {PLAN_FILE: lambda: saved_plan_bytes(self.tracked.saved)}
        for name, report in self.own.items():
            files |= {f"{self._folders[name]}/{file}": content for file, content in report.contents().items()}
        return files

    def writers(self, folder: Path) -> dict[Path, Writer]:
        refuse_the_plans_folder(folder, self.tracked.settings.plan)
        return super().writers(folder)


def track_report(result: TrackRun | TrackedLists) -> TrackReport | TrackedListsReport:
    """The report of `track`, for one list or for many."""
    return TrackReport(result) if isinstance(result, TrackRun) else TrackedListsReport(result)
