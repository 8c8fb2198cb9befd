"""The plan's parts and its months, as the report and the workbook show them."""

import pandas as pd

from slotwise.commands.results.outlook import Outlook, PlanEffect
from slotwise.commands.shared.run_result import RunResult
from slotwise.report.layout import Column, Table
from slotwise.report.plan.frames import NO_CHANGE, PLAN, actions_frame, trajectory_frame
from slotwise.report.plan.words import detail_of

SCENARIOS = {"actual": "actual", NO_CHANGE: "no change", PLAN: "plan"}
ADDS_UP = "Each month, those waiting are last month's, plus referrals, less those seen and those removed."


def measures(frame: pd.DataFrame, within: str) -> list[Column]:
    """The columns of a trajectory that have anything to show. `within` is the heading of the share within target."""
    columns = [
        Column("referrals", "Referrals", "whole"),
        Column("seen", "Seen", "whole"),
        Column("removed", "Removed", "whole"),
        Column("waiting", "Waiting", "whole"),
        Column("slots", "Slots", "whole"),
        Column("within_target", within, "percent"),
        Column("over_52_weeks", "Over 52 weeks", "whole"),
    ]
    optional = [Column("follow_ups_overdue", "Follow-ups overdue", "whole"), Column("cost", "Cost", "whole")]
    return columns + [column for column in optional if frame[column.name].fillna(0).any()]


def within_heading(outlook: Outlook) -> str:
    """The heading of the share within target."""
    return f"Within {outlook.plan.wait}"


def month_table(outlook: Outlook, has_plan: bool, within: str, otherwise: str = "with no change") -> Table:
    """The table of the plan's months, with no change's list beside it; or without a plan, of no change's."""
    frame = trajectory_frame(outlook).astype({"month": "M8[s]"})
    plan, unchanged = (frame[frame.scenario == name].reset_index(drop=True) for name in (PLAN, NO_CHANGE))
    columns = [Column("month", "Month", "month"), *measures(plan, within)]
    if has_plan and len(unchanged):
        plan = plan.assign(waiting_before=unchanged.waiting, within_before=unchanged.within_target)
        columns += [Column("waiting_before", f"Waiting {otherwise}", "whole")]
        columns += [Column("within_before", f"{within} {otherwise}", "percent")]
    title = "The plan, month by month" if has_plan else "Month by month, with no change"
    return Table(title, plan, columns, f"{ADDS_UP} Values are means over the futures; ranges hold 80% of them.")


def with_actual(outlook: Outlook, actual: pd.DataFrame | None) -> pd.DataFrame:
    """The actual recent months, and then each scenario's, with dates for months."""
    ahead = trajectory_frame(outlook).astype({"month": "M8[s]"})
    past = [] if actual is None or actual.empty else [actual.reset_index().assign(scenario="actual")]
    frame = pd.concat([*past, ahead], ignore_index=True)
    return frame.assign(scenario=frame.scenario.map(SCENARIOS))


def trajectory_listing(frame: pd.DataFrame, within: str) -> Table:
    """The workbook's long table of `with_actual`'s rows, with the ends of each range in columns of their own."""
    labels = [*([Column("list", "List")] if "list" in frame else []), Column("scenario", "Scenario")]
    shown = measures(frame, within)
    ranges = [
        Column(f"{column.name}_{end}", f"{column.heading}: {percentile} percentile", column.kind)
        for column in shown
        for end, percentile in (("low", "10th"), ("high", "90th"))
        if f"{column.name}_{end}" in frame
    ]
    return Table("Trajectory", frame, [*labels, Column("month", "Month", "month"), *shown, *ranges])


def contributions_table(effect: PlanEffect, within: str, currency: str) -> Table:
    """The table of what each part of a plan takes and contributes."""
    parts, money = effect.contributions, f", {currency}" if currency else ""
    frame = actions_frame(effect).assign(
        detail=list(map(detail_of, parts)), total_cost=pd.Series([one.cost for one in parts], dtype=float)
    )
    columns = [
        Column("action", "Action"),
        Column("detail", "What it does"),
        Column("slots", "More slots", "whole"),
        *([Column("follow_up_slots", "More follow-up slots", "whole")] if frame.follow_up_slots.any() else []),
        Column("waiting_change", "Change in waiting", "whole"),
        Column("within_target_change", f"Change in share {within.lower()}", "percent"),
        *([Column("follow_ups_change", "More follow-ups due", "whole")] if frame.follow_ups_change.any() else []),
        Column("total_cost", f"Cost{money}", "whole"),
        Column("cost_per_person", f"Cost per person fewer waiting{money}", "whole"),
    ]
    note = (
        "Changes are at the horizon's end, against no change. Actions help or hinder one another, so each is credited "
        "with its mean effect over every order in which they could be added (its Shapley value), and they add up to "
        "the plan's. So dropping one action may lose more or less than the amount shown for it."
    )
    sampled = " With so many actions, the orders are sampled, so each share is an estimate." * effect.are_sampled
    return Table("What each action contributes", frame, columns, note + sampled)


def plan_tables(result: RunResult) -> list[Table]:
    """A run's tables of its plan's parts and of its months; none if it does not look ahead."""
    if (outlook := result.outlook) is None:
        return []
    within, effect = within_heading(outlook), result.effect
    parts = [contributions_table(effect, within, result.clinic.currency)] if effect else []
    return [*parts, month_table(outlook, bool(effect or result.sizing), within)]
