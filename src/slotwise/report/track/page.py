"""report.html and the other files of `track`, for one list."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from slotwise.commands.advice.trust import grade_of
from slotwise.commands.track.command import TrackRun
from slotwise.commands.track.gap import month_ends, planned_list
from slotwise.common import display
from slotwise.common.display import number, percent, signed
from slotwise.reading.wait_end import WaitEnd
from slotwise.report.charts import Chart, Line, Mark, lines_over_time
from slotwise.report.files import refuse_the_plans_folder, saved_plan_bytes
from slotwise.report.first_screen.chart import CHANGED, NO_CHANGE, past_of, real_values
from slotwise.report.first_screen.trust import why_file_is_unsound
from slotwise.report.html import Findings, Section, SummaryPanel
from slotwise.report.input_summary import title_of, users_names, what_was_read
from slotwise.report.layout import Bar, Bars, Column, Figure, Table, VerdictLine
from slotwise.report.palette import COLOURS, REAL
from slotwise.report.pipeline import ClinicReport, Content
from slotwise.report.plan.frames import parts_frame, trajectory_frame
from slotwise.report.plan.tables import month_table, within_heading
from slotwise.report.plan.words import detail_of, name_of
from slotwise.report.sentences.verdict import HEADLINES
from slotwise.report.track.sentences import causes, main_cause, track_answers, track_headline, track_warnings
from slotwise.report.treatments import Words, as_they_are, in_treatments
from slotwise.settings.saved_plan import ALONE, Revision, SavedPlan
from slotwise.storage.atomic import Writer
from slotwise.storage.file_names import PLAN_FILE
from slotwise.workdays.calendar import add_months

MONTHS_BEFORE = 12  # of the real list, before the first plan
KEY = "Ranges hold 80% of futures. The revised plan starts from the real list."


def tracking_summary(run: TrackRun) -> dict[str, Any]:
    """The key `tracking` of summary.json. The causes are rounded so that they still add up to the gap."""
    gap, correction = run.gap, run.revised.correction if run.revised else None
    people, referrals, activity = (round(value, 1) + 0 for value in (gap.people, gap.from_referrals, gap.from_activity))
    found: dict[str, Any] = {
        "status": gap.status,
        "gap": people,
        "from_referrals": referrals,
        "from_activity": activity,
        "from_removals": round(people - referrals - activity, 1) + 0,
        "date": str(gap.date),
        "waiting": round(gap.waiting, 1),
        **{
            f"planned{end}": round(value, 1)
            for end, value in zip(("", "_low", "_high"), vars(gap.planned).values(), strict=True)
        },
        "delivered": round(gap.delivered, 4),
        "correction": correction.advised.value if correction else None,
    }
    if correction:
        found |= {
            "first_change": str(correction.first_change),
            "slots_change": correction.slots,
            "cost": correction.cost and round(correction.cost, 2),
            "chance_as_planned": correction.chance_as_planned,
            "chance": correction.chance,
            "chance_if_shortfall_lasts": correction.chance_if_shortfall_lasts,
            "slots_after_the_end": correction.slots_after_the_end,
            "earliest": [vars(one) for one in correction.earliest],
        }
    return found


def track_frames(run: TrackRun) -> dict[str, pd.DataFrame]:
    """trajectory.csv and actions.csv, unless the plan has ended; and plans.csv, with the months of every revision."""
    rows = [
        {"revision": place, "command": plan.command, "made_for": str(plan.start), "month": f"{month.end:%Y-%m}"}
        | month.model_dump(exclude={"end", "usual_slots"})
        for place, plan in enumerate(run.saved.revisions)
        for month in plan.months
    ]
    ahead = (
        {"trajectory": trajectory_frame(run.revised.outlook), "actions": parts_frame(run.revised.parts)}
        if run.revised
        else {}
    )
    return ahead | {"plans": pd.DataFrame(rows)}


def _line(name: str, colour: str, plan: Revision, dash: str) -> Line:
    ends = month_ends(plan)
    return Line(name, colour, pd.Series(planned_list(plan, ends).mean, pd.DatetimeIndex(ends)), dash)


def _chart(run: TrackRun) -> Chart:
    """The plan, the real list and the revised plan. The range is that of the latest plan."""
    first, in_force, latest = run.earlier.revisions[0], run.earlier.revisions[-1], run.saved.revisions[-1]
    since = max(add_months(first.start, -MONTHS_BEFORE), min(past_of(run.fit)[0].date, month_ends(first)[0]))
    shown = [one for one in run.fit.model.known.censuses if one.date >= since]
    lines = [
        Line("real", REAL, real_values(shown, lambda census: census.size)),
        _line("plan", NO_CHANGE, in_force, "long"),
    ]
    lines += [_line("first plan", COLOURS[2], first, "sparse")] if first is not in_force else []
    lines += [_line("revised", CHANGED, latest, "dashed")] if run.revised else []
    ends = month_ends(latest)
    spread = planned_list(latest, ends)
    low, high = (pd.Series(values, pd.DatetimeIndex(ends)) for values in (spread.low, spread.high))
    lines.append(Line("80% range", CHANGED if run.revised else NO_CHANGE, low, upper=high))
    correction = run.revised.correction if run.revised else None
    marks = (
        [Mark(str(correction.first_change), "Correction", "the correction")] if correction and correction.slots else []
    )
    limits = [target.most for m, target in run.clinic.targets.lists if m is None and target.share is None]
    return lines_over_time("People waiting", lines, min(limits, default=None), marks)


def _figures(run: TrackRun) -> list[Figure]:
    gap = run.gap
    found = [
        Figure("Waiting", number(gap.waiting), f"on {display.date(gap.date)}"),
        Figure("Planned", number(gap.planned.mean), f"{number(gap.planned.low)} to {number(gap.planned.high)}"),
    ]
    if run.revised is None:
        return [*found, Figure("Gap", signed(round(gap.people)))]
    correction = run.revised.correction
    as_planned = f"{percent(correction.chance_as_planned, 0)} uncorrected" if correction.slots else ""
    chance = Figure("Chance of the target", percent(correction.chance, 0), as_planned)
    return [*found, Figure("Change in slots", signed(correction.slots)), chance]


def _bars(run: TrackRun) -> Bars:
    gap, main = run.gap, main_cause(run.gap)
    flows = zip(causes(gap).items(), vars(gap.flows).values(), vars(gap.planned_flows).values(), strict=True)
    bars = [
        Bar(name, abs(people), signed(round(people)), leads=name == main, more=(number(real), number(planned)))
        for (name, people), real, planned in flows
    ]
    return Bars("Where the gap comes from", "Cause", "More waiting", "", bars, more_headings=("Real", "Planned"))


def _actions_table(run: TrackRun) -> list[Table]:
    parts = run.revised.parts if run.revised else ()
    rows = [{"action": name_of(one), "detail": detail_of(one), "slots": one.slots, "cost": one.cost} for one in parts]
    columns = [Column("action", "Action"), Column("detail", "What it does")]
    columns += [Column("slots", "More slots from now on", "whole"), Column("cost", "Cost from now on", "whole")]
    return [Table("The actions still to come", pd.DataFrame(rows).astype({"cost": float}), columns)] if rows else []


def _revisions_table(run: TrackRun) -> Table:
    rows = [
        {
            "start": np.datetime64(plan.start),
            "command": plan.command,
            "status": plan.status or "",
            "opening": plan.opening,
            "slots": sum(month.slots for month in plan.months),
            "waiting": plan.months[-1].waiting,
        }
        for plan in run.saved.revisions
    ]
    columns = [Column("start", "From", "date"), Column("command", "Made by"), Column("status", "The list was")]
    columns += [Column("opening", "Waiting then", "whole"), Column("slots", "Slots from then on", "whole")]
    return Table(
        "The first plan and each revision",
        pd.DataFrame(rows),
        [*columns, Column("waiting", "Waiting at the end", "whole")],
    )


def words_for(runs: Collection[TrackRun]) -> Words:
    """What puts a text into the terms of these lists: of treatments if all are of whole pathways, or else of slots."""
    if not runs or any(run.clinic.demand.referrals.wait_ends is not WaitEnd.TREATMENT for run in runs):
        return as_they_are
    parts = (part for run in runs if run.revised for part in run.revised.parts)
    return in_treatments([*(name for run in runs for name in users_names(run.clinic)), *map(name_of, parts)])


class TrackReport(ClinicReport):
    """The report of `track` for one list."""

    def __init__(self, run: TrackRun) -> None:
        super().__init__(run.clinic, run.clinic.notes)
        self.run, self.title = run, title_of(run.clinic, "Tracking")
        self.subtitle = f"Against the plan, {display.date(run.gap.since)} to {display.date(run.gap.date)}"

    @property
    def words(self) -> Words:
        return words_for([self.run])

    def _find(self) -> Findings:
        run, grade = self.run, grade_of(self.clinic)
        trust = VerdictLine(grade, f"{HEADLINES[grade]}. It assumes that the rest of the plan is carried out.")
        panel = SummaryPanel(_figures(run), _chart(run), _bars(run), trust, KEY)
        headline = " ".join(filter(None, [why_file_is_unsound(self.clinic), track_headline(run)]))
        return Findings(headline, track_warnings(run), track_answers(run), panel)

    def _tabulate(self) -> dict[str, pd.DataFrame]:
        return track_frames(self.run)

    def _read(self) -> list[tuple[str, str]]:
        plan = self.run.earlier.revisions[-1]
        made = f"{self.clinic.settings.plan}: made by {plan.command}, for {plan.start} to {plan.end}"
        return [*what_was_read(self.clinic), ("Plan", made)]

    def _own_summary(self) -> dict[str, Any]:
        return {"tracking": tracking_summary(self.run), "warnings": self.findings.warnings}

    def sections(self) -> list[Section]:
        revised = self.run.revised
        months = (
            [month_table(revised.outlook, True, within_heading(revised.outlook), "if not corrected")] if revised else []
        )
        return [
            Section("The revised plan", [*_actions_table(self.run), *months]),
            Section("Revisions", [_revisions_table(self.run)]),
        ]

    def own_files(self, folder: Path | None) -> dict[str, Content]:
        return {PLAN_FILE: lambda: saved_plan_bytes(SavedPlan(lists={ALONE: self.run.saved}))}

    def writers(self, folder: Path) -> dict[Path, Writer]:
        refuse_the_plans_folder(folder, self.clinic.settings.plan)
        return super().writers(folder)
