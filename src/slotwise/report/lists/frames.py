"""lists.csv, budget.csv and summary.json; docs/reference/outputs.md describes their columns."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from slotwise.calibration.inputs.refusals import Refusal
from slotwise.commands.lists.answer import ListAnswer
from slotwise.commands.lists.budget import Budget, BudgetAllocation
from slotwise.commands.lists.command import ListsRun
from slotwise.commands.lists.total import Total
from slotwise.common.wording import Say
from slotwise.reading.formats.text import readable
from slotwise.report.files import LISTS_FOLDER
from slotwise.report.lists.folders import folders_of
from slotwise.report.lists.warnings import lists_warnings
from slotwise.report.summary import FORMAT, versions
from slotwise.settings.settings import settings_of

QUOTED_ROW = re.compile(r"\n  row (\d+): .*")
SHARES = ("within_at_start", "within_at_end", "forecast_error")
FIRST_COLUMNS = ("list", "waiting", "referrals", "slots", "grade")


def reason_of(refusal: Refusal, say: Say) -> str:
    """Why a list was refused, on one line, and without the cells of any row, which may be a patient's."""
    return " ".join(say(QUOTED_ROW.sub(r" See row \1.", refusal.reason)).split())


def _ahead(answer: ListAnswer) -> dict[str, object]:
    if (ahead := answer.ahead) is None:
        return {}
    ends = {"": ahead.waiting.mean, "_low": ahead.waiting.low, "_high": ahead.waiting.high}
    found = {f"waiting_at_end{end}": values[-1] for end, values in ends.items() if values is not None}
    if not answer.needed:
        found |= {"waiting_at_end_as_planned": ahead.at_end_as_planned, "mean_wait_days": ahead.mean_days}
    found |= {"mean_wait_days_as_planned": ahead.mean_days_as_planned, "follow_ups_overdue": ahead.follow_ups_overdue}
    return {name: np.nan if value is None else float(value) for name, value in found.items()}


def _row(answer: ListAnswer) -> dict[str, object]:
    row: dict[str, object] = {
        "list": answer.name,
        "waiting": answer.waiting,
        "referrals": answer.referrals,
        "slots": answer.slots,
        "grade": answer.grade,
    }
    if needed := answer.needed:
        row |= {"slots_needed": needed.recommended, "slots_planned": needed.slots, "slots_phased": needed.phased}
        row |= {"cost": needed.cost, "targets_reachable": needed.is_enough}
        row |= {"follow_up_slots_needed": needed.follow_up_slots}
    row["target"] = "; ".join(answer.every_target) if needed and len(answer.every_target) > 1 else answer.target
    for when, standing in (("start", answer.today), ("end", answer.at_end)):
        if standing or when == "start":
            row[f"within_at_{when}"] = standing.within if standing else np.nan
            row[f"over_target_at_{when}"] = standing.over if standing else np.nan
    error = {} if answer.forecast_error is None else {"forecast_error": answer.forecast_error}
    error |= {"real_waiting_at_end": answer.real_and_modelled[1]} if answer.real_and_modelled else {}
    dates = {"start": str(answer.start)} | ({"end": str(answer.ahead.dates[-1])} if answer.ahead else {})
    return row | _ahead(answer) | error | {"referrals_in_file": answer.referrals_in_file} | dates


def unrounded_frame(run: ListsRun[Any], say: Say) -> pd.DataFrame:
    """A row for each list, with its figures as they are."""
    folders, rows = folders_of(run.kept), []
    for rank, answer in enumerate(run.answers, 1):
        place = {
            "rank": rank if answer in run.total.lists else None,
            "folder": f"{LISTS_FOLDER}/{folders[answer.name]}",
        }
        rows.append(_row(answer) | place | {"reason": ""})
    frame = pd.DataFrame([*rows, *({"list": one.name, "reason": reason_of(one, say)} for one in run.refused)])
    for column, sharing in enumerate(run.budget.asked if run.budget else (), len(FIRST_COLUMNS)):
        slots = {share.name: share.slots for share in sharing.shares}
        frame.insert(column, f"extra_{sharing.way}", [slots.get(name, 0) for name in frame["list"]])
    return frame


def lists_frame(run: ListsRun[Any], say: Say) -> pd.DataFrame:
    """lists.csv: a row for each list, rounded."""
    frame = unrounded_frame(run, say)
    return frame.round({name: 4 if name in SHARES else 1 for name in frame.select_dtypes("float")})


def budget_frame(budget: Budget) -> pd.DataFrame:
    """budget.csv: a row for each amount, way and list."""
    return pd.DataFrame(
        {
            "budget": sharing.amount,
            "way": str(sharing.way),
            "list": share.name,
            "grade": share.grade,
            "extra_slots": share.slots,
            "cost": round(share.cost, 2),
            "cost_of_follow_ups": round(share.cost_of_follow_ups, 2),
            "gain": round(share.gain, 1) + 0,  # never -0
            "within_before": round(share.before.within, 4),
            "within_after": round(share.after.within, 4),
            "waiting_before": round(share.before.waiting, 1),
            "waiting_after": round(share.after.waiting, 1),
            "follow_ups": round(share.follow_ups, 1),
            "later_follow_ups": round(share.later_follow_ups, 1),
        }
        for sharing in budget.scaled
        for share in sharing.shares
    )


def _total(total: Total) -> dict[str, object]:
    slots = [one.slots for one in total.lists]
    found: dict[str, object] = {
        "lists": len(total.lists),
        "start": str(total.start),
        "waiting": sum(one.waiting for one in total.lists),
        "referrals": round(sum(one.referrals for one in total.lists), 1),
        "slots": None if None in slots else sum(filter(None, slots)),
    }
    if needed := [one.needed for one in total.lists if one.needed]:
        costs = [one.cost for one in needed if one.cost is not None]
        found |= {"slots_needed": sum(one.recommended for one in needed)}
        found |= {"slots_planned": sum(one.slots for one in needed), "cost": round(sum(costs), 2) if costs else None}
    if waiting := total.waiting:
        ends = {"": waiting.mean, "_low": waiting.low, "_high": waiting.high}
        found |= {f"waiting_at_end{end}": round(float(own[-1]), 1) for end, own in ends.items() if own is not None}
    if waiting and waiting.low is not None:
        found["correlation"] = None if total.correlation is None else round(total.correlation, 3)
    return found


def _sharing(sharing: BudgetAllocation) -> dict[str, object]:
    return {
        "extra_slots": sharing.slots,
        "cost": round(sharing.cost, 2),
        "gain": round(sharing.gain, 1),
        "worst_list": sharing.worst.name,
        "worst_within": round(sharing.worst.after.within, 4),
    }


def settings_given(run: ListsRun[Any]) -> dict[str, Any]:
    """The settings that the user gave, as JSON can hold them."""
    settings = run.whole.settings
    given = {name: getattr(settings, name) for name in settings_of(run.whole.command) if settings.is_given(name)}

    def text(value: object) -> str:
        return "(a DataFrame)" if hasattr(value, "columns") else str(value)

    return json.loads(readable(json.dumps(given, default=text, ensure_ascii=False)))


def lists_summary(run: ListsRun[Any], headline: str, say: Say) -> dict[str, Any]:
    """The content of summary.json for many lists."""
    whole, budget = run.whole, run.budget
    ways = {str(one.way): _sharing(one) for one in budget.asked} if budget else {}
    return {
        "format": FORMAT,
        "command": whole.command,
        "headline": headline,
        "source": whole.source,
        "settings": settings_given(run),
        "lists": json.loads(lists_frame(run, say).to_json(orient="records")),
        "total": _total(run.total),
        **({"budget": {"amount": budget.amount, "proven": budget.is_proven, **ways}} if budget else {}),
        "notes": list(map(say, (*lists_warnings(run), *whole.notes))),
        "versions": dict(versions()),
    }
