"""The months of many lists and their total: trajectory.csv, actions.csv, and the workbook's sheets of them."""

from typing import Any

import numpy as np
import pandas as pd

from slotwise.commands.lists.command import ListsRun
from slotwise.commands.results.outlook import Outlook
from slotwise.model.trajectory import Trajectory
from slotwise.report.layout import Column, Table
from slotwise.report.plan.frames import actions_frame, trajectory_frame
from slotwise.report.plan.tables import measures, trajectory_listing, with_actual, within_heading
from slotwise.report.sheets import WIDTH, SheetWriter, sheet_values

TOTAL = "Total"
ACTUAL = ["referrals", "seen", "removed", "waiting", "within_target", "over_52_weeks"]


def _outlooks(run: ListsRun[Any]) -> list[tuple[str, Outlook]]:
    """Each list's outlook by name, and then the total's."""
    own = [(one.name, one.outlook) for one in sorted(run.answers, key=lambda one: one.name) if one.outlook]
    return own + ([(TOTAL, total)] if (total := run.outlook) else [])


def _stacked(frames: list[tuple[str, pd.DataFrame]]) -> pd.DataFrame:
    frame = pd.concat([own.assign(list=name) for name, own in frames], ignore_index=True)
    return frame[["list", *frame.columns.drop("list")]]


def lists_within(run: ListsRun[Any]) -> str:
    """The heading of the share within target, which names the wait if every list has the same."""
    headings = {within_heading(outlook) for _, outlook in _outlooks(run)}
    return headings.pop() if len(headings) == 1 else "Within the target wait"


def plan_frames(run: ListsRun[Any]) -> dict[str, pd.DataFrame]:
    """trajectory.csv and actions.csv of many lists, where the run has them."""
    if not (outlooks := _outlooks(run)):
        return {}
    found = {"trajectory": _stacked([(name, trajectory_frame(outlook)) for name, outlook in outlooks])}
    if planned := [actions_frame(own.effect).assign(list=name) for name, own in outlooks if own.effect]:
        found["actions"] = pd.concat(planned, ignore_index=True)
    return found


def _in_whole_people(name: str, plan: Trajectory, months: list[str]) -> pd.DataFrame:
    """A list's planned months in whole numbers that still add up, since those seen take up the rounding."""
    frame = trajectory_frame(Outlook(None, plan)).set_index("month")
    whole = frame.round(dict.fromkeys(frame.columns.drop("within_target"), 0))
    leaving = whole.referrals - np.diff(whole.waiting, prepend=round(plan.opening))
    whole["seen"] = np.maximum(leaving - whole.removed, 0)
    opening = whole.waiting + leaving - whole.referrals
    return whole.assign(removed=leaving - whole.seen, opening=opening, list=name).loc[months]


def _planning_return(writer: SheetWriter, run: ListsRun[Any], total: Outlook) -> None:
    """A plain grid to paste from: the months across and, for each measure, the lists and their total down."""
    months = total.plan.months.astype(str).tolist()
    lists = [_in_whole_people(one.name, one.outlook.plan, months) for one in run.total.lists if one.outlook]
    added = pd.concat(lists).groupby("month").sum(numeric_only=True, min_count=1)
    rows = [*lists, added.assign(within_target=total.plan.within_target.mean, list=TOTAL)]
    writer.start("Planning return")
    writer.sheet.set_column(0, 1, 1.5 * WIDTH)
    writer.sheet.set_column(2, len(months) + 1, 11)
    writer.header(Table("", pd.DataFrame(), [Column("list", "List"), Column("measure", "Measure")]))
    (dates,) = sheet_values(Table("", pd.DataFrame({"month": total.plan.months}), [Column("month", "", "month")]))
    writer.sheet.write_row(0, 2, dates.tolist(), writer.headings["month"])
    for measure in [Column("opening", "Waiting at the start", "whole"), *measures(rows[-1], lists_within(run))]:
        for own in rows:
            for place, text in enumerate((own["list"].iloc[0], writer.words(measure.heading))):
                writer.sheet.write_string(writer.row, place, text, writer.styles["text"])
            values = [None if np.isnan(value) else value for value in own[measure.name].astype(float)]
            writer.sheet.write_row(writer.row, 2, values, writer.styles[measure.kind])
            writer.row += 1
    writer.sheet.freeze_panes(1, 2)
    writer.sheet.autofilter(0, 0, writer.row - 1, len(months) + 1)


def trajectory_sheets(writer: SheetWriter, run: ListsRun[Any]) -> None:
    """Write the planning return, and the long table of every list's actual and planned months."""
    if not (outlooks := _outlooks(run)):
        return
    actual = {one.name: one.actual for one in run.answers}
    if total := run.outlook:
        _planning_return(writer, run, total)
        actual[TOTAL] = total_actual(run)
    frame = _stacked([(name, with_actual(outlook, actual[name])) for name, outlook in outlooks])
    writer.listing("Trajectory", trajectory_listing(frame, lists_within(run)))


def total_actual(run: ListsRun[Any]) -> pd.DataFrame:
    """The total's recent months. A figure is NaN unless every list shows it."""
    lists = [one.actual.reindex(columns=ACTUAL) for one in run.total.lists if one.actual is not None]
    counts = pd.concat(
        [own.assign(within_target=(own.within_target * own.waiting).where(own.waiting != 0, 0)) for own in lists]
    )
    added = counts.groupby("month").sum(min_count=len(lists)).dropna(how="all")
    return added.assign(within_target=added.within_target / added.waiting)
