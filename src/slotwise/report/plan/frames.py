"""trajectory.csv, actions.csv and the plan's part of summary.json; docs/reference/outputs.md describes them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from slotwise.commands.advice.reach import Reach
from slotwise.commands.results.outlook import Contribution, Outlook, PlanEffect, PlannedSetting
from slotwise.common.display import capital
from slotwise.model.estimates import Estimate
from slotwise.model.trajectory import Trajectory
from slotwise.reading.actions.rows import ActionType
from slotwise.reading.actions.table import COLUMNS, RESULTS
from slotwise.report.plan.words import name_of

NO_CHANGE, PLAN = "no_change", "plan"
DIGITS = 6  # so that the months and the actions still add up


def _ranged(name: str, value: Estimate[Any] | None) -> dict[str, Any]:
    ends = (np.nan,) * 3 if value is None else (value.mean, value.low, value.high)
    return dict(zip((name, f"{name}_low", f"{name}_high"), ends, strict=True))


def _months(scenario: str, months: Trajectory) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "scenario": scenario,
            "month": months.months.astype(str),
            "referrals": months.referrals,
            "seen": months.seen,
            "removed": months.removed,
            **_ranged("waiting", months.waiting),
            "slots": months.slots.round().astype(np.int64),
            **_ranged("within_target", months.within_target),
            **_ranged("over_52_weeks", months.over_52_weeks),
            **_ranged("follow_ups_overdue", months.follow_ups_overdue),
            "cost": months.cost,
        }
    )


def _rounded(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(**{name: frame[name].round(DIGITS) + 0 for name in frame.select_dtypes("float")})  # never -0


def trajectory_frame(outlook: Outlook) -> pd.DataFrame:
    """trajectory.csv: a row for each scenario and month."""
    scenarios = {NO_CHANGE: outlook.no_change, PLAN: outlook.plan}
    return _rounded(pd.concat([_months(name, own) for name, own in scenarios.items() if own], ignore_index=True))


def _as_a_row(one: Contribution) -> dict[str, str]:
    """A part of the plan in the table's own form."""
    if isinstance(row := one.part, PlannedSetting):
        amount = f"{row.name}={row.value}"
        return {"action": capital(name_of(one)), "type": ActionType.SETTING.value, "amount": amount}
    return row.cells()


def _results(one: Contribution) -> dict[str, float]:
    return {
        "slots": one.slots,
        "total_cost": one.cost or 0.0,
        "waiting_change": one.waiting_change,
        "within_target_change": one.within_target_change,
        "follow_up_slots": one.follow_up_slots,
        "follow_ups_change": one.follow_ups_change,
        "cost_per_person": one.cost_per_person or np.nan,
    }


def parts_frame(parts: Sequence[Contribution]) -> pd.DataFrame:
    """actions.csv: a plan's parts in the form of an actions table, with what each takes and contributes."""
    rows = [dict.fromkeys(COLUMNS, "") | _as_a_row(one) | _results(one) for one in parts]
    return _rounded(pd.DataFrame(rows, columns=[*COLUMNS, *RESULTS]))


def actions_frame(effect: PlanEffect | None) -> pd.DataFrame:
    """actions.csv of a plan, which has no rows if there is none."""
    return parts_frame(effect.contributions if effect else ())


def plan_summary(effect: PlanEffect, reach: Reach | None) -> dict[str, Any]:
    """The plan against no change, for summary.json."""
    parts = effect.contributions
    return {
        "slots": sum(one.slots for one in parts),
        "cost": None if effect.cost is None else round(effect.cost, 2),
        "waiting_change": round(sum(one.waiting_change for one in parts), DIGITS),
        "within_target_change": round(sum(one.within_target_change for one in parts), DIGITS),
        "target": reach and reach.goal.name,
        "chance_met": reach and reach.chance,
        "targets_met": reach is None or reach.is_met,
        "reached": str(reach.month) if reach and reach.month else None,
    }
