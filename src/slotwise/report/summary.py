"""summary.json."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from slotwise.calibration.clinic import Clinic, Origin
from slotwise.calibration.facts import facts_of
from slotwise.calibration.fitted import Fit
from slotwise.calibration.fitting.verdict import Verdict
from slotwise.calibration.forecaster import ForecastResult
from slotwise.calibration.saved_values import record_of
from slotwise.commands.advice.reach import reach_of
from slotwise.commands.results.sizing import Sizing
from slotwise.commands.shared.horizons import years_in
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.arrays import Floats
from slotwise.common.version import VERSION
from slotwise.common.wording import Say
from slotwise.core.options import solver_name
from slotwise.reading.formats.text import readable
from slotwise.reading.tables.account import RowAccount
from slotwise.report import frames
from slotwise.report.follow_ups import fitted_summary, follow_ups_summary
from slotwise.report.plan.frames import plan_summary
from slotwise.settings.saved_fit import FITTED
from slotwise.settings.settings import settings_of
from slotwise.workdays.calendar import MONTHS, WEEKDAYS, YEAR

FORMAT = 1
VERDICT_COLUMNS = (
    *("start", "end", "measure", "priority"),
    *("real", "forecast", "error", "unchanged_error", "allowed", "grade", "counts"),
)
LIBRARIES = ("numpy", "scipy", "pyomo", "highspy", "holidays")
NO_LONGER_USED = {"statsmodels": "not used"}  # a key of summary.json that programs may read


def _first_slots(clinic: Clinic) -> int | None:
    """The slots for first visits, as an export or a fit supplied them."""
    return clinic.slots.total and clinic.slots.total - clinic.slots.for_follow_ups


def _taken_from_file(clinic: Clinic) -> dict[str, float | None]:
    values = {
        "capacity": _first_slots(clinic),
        "no_show": clinic.parameters.no_show,
        "removal": clinic.parameters.removal,
        "out_of_turn": clinic.parameters.out_of_turn,
        "removal_noise": clinic.uncertainty.removal,
        "out_of_turn_noise": clinic.uncertainty.out_of_turn,
    }
    return {name: value for name, value in values.items() if name in clinic.origins.taken_from_file}


def _not_given(result: RunResult, start: np.datetime64) -> dict[str, Any]:
    """The values that a fit supplied, with a record that says so."""
    clinic, saved, values = result.clinic, result.clinic.settings.fitted, _taken_from_file(result.clinic)
    if saved and (clinic.fit is None or saved.may_be_edited):
        capacity = {"capacity": _first_slots(clinic)} if clinic.origins.capacity is Origin.SAVED else {}
        values |= capacity
        record = saved.model_dump(mode="json", exclude_none=True)
        record["values"] = {name: value for name, value in saved.values.items() if name != "capacity"} | values
    elif clinic.fit:
        record = record_of(clinic.fit, clinic.classes, values)
        if saved and "backlog" in saved.values:
            record["values"]["backlog"] = saved.values["backlog"]
    else:
        return {}
    if "capacity" in values:
        years = years_in(result.horizon.between(start, result.horizon.end)) / clinic.settings.years
        record |= {"capacity_days": round(YEAR * years), "counts_missed": clinic.parameters.no_show > 0}
    return values | {FITTED: record}


def settings_used(clinic: Clinic, decided: Mapping[str, Any]) -> dict[str, Any]:
    """A run's settings, with those that it `decided` filled in, so that they can be given back as a config."""
    found = {name: getattr(clinic.settings, name) for name in settings_of(clinic.command)}
    found = {name: "(a DataFrame)" if hasattr(value, "columns") else value for name, value in found.items()}
    found |= {"priorities": clinic.classes.names, **decided}
    return json.loads(readable(json.dumps(found, default=str, ensure_ascii=False)))


def run_settings(result: RunResult) -> dict[str, Any]:
    """The settings of a run that compares plans, with its dates and whatever its export supplied."""
    decided = {"weights": result.clinic.weights, "start": result.budget_start, "end": result.horizon.end}
    decided |= _not_given(result, result.budget_start)
    return settings_used(result.clinic, decided | ({"time_limit": result.solved.time_limit} if result.solved else {}))


def solver_used(result: RunResult) -> str:
    """The name of the solver that a run uses."""
    name = result.clinic.settings.solver
    return "highs" if name == "auto" and (result.sessions or result.step_comparison) else solver_name(name)


@cache
def versions() -> dict[str, str]:
    """The versions of slotwise and of the libraries that its results depend on."""
    return {"slotwise": VERSION} | {name: version(name) for name in LIBRARIES} | NO_LONGER_USED


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return json.loads(frame.to_json(orient="records", double_precision=12))


def _strategies(result: RunResult) -> dict[str, Any]:
    strategies = {row.pop("strategy"): row for row in _records(frames.summary(result))}
    parts = {"waits": frames.waits(result), "targets": frames.targets(result)}
    if result.clinic.targets.lists:
        parts["list_targets"] = frames.list_targets(result)
    for part, frame in parts.items():
        for name, found in strategies.items():
            found[part] = _records(frame[frame.strategy == name].drop(columns="strategy"))
    return strategies


def _plain(record: Any) -> dict[str, Any]:
    return json.loads(json.dumps(asdict(record)))


def _named(names: tuple[str, ...], values: Floats) -> dict[str, float]:
    return dict(zip(names, values.round(4).tolist(), strict=True))


def _forecast(result: RunResult, forecast: ForecastResult, say: Say) -> dict[str, Any]:
    model = forecast.model
    return {
        "method": forecast.method,
        "history_months": forecast.history_months,
        **frames.estimate_columns("total", forecast.total, 1),
        "trend": round(float(model.trend), 4),
        "observed_trend": None if model.observed_trend is None else round(model.observed_trend, 4),
        "year_noise": round(float(model.year_noise), 4),
        "month_noise": round(float(model.month_noise), 4),
        "day_noise": round(float(model.day_noise), 4),
        "monthly_indices": _named(MONTHS, model.monthly_indices),
        "weekday_indices": _named(WEEKDAYS, model.weekday_indices),
        "class_mix": _named(result.clinic.classes.names, model.mix),
        "line": model.line and asdict(model.line),
        "assumptions": list(map(say, model.assumptions)),
        **(_plain(result.accuracy) if result.accuracy else {}),
    }


def _size(sizing: Sizing) -> dict[str, Any]:
    found = _plain(replace(sizing, curve=()))
    del found["curve"], found["follow_ups"]
    plan = found.pop("plan") or {"kind": "recommended"}
    found["leads"] = plan["kind"]
    found |= {name: plan[name] for name in ("stretches", "left_out", "lacking") if plan.get(name)}
    if reviewed := sizing.plan and sizing.plan.reviewed:
        cost = frames.estimate_columns("cost", reviewed.cost, 2) if reviewed.cost else {}
        found["reviewed"] = {"every": reviewed.every, **frames.estimate_columns("slots", reviewed.slots, 1), **cost}
    if own := sizing.follow_ups:
        found |= {"follow_up_slots": own.slots, "follow_up_slots_sustained": own.sustained}
        found |= {"follow_up_slots_last_year": own.last_year, "overdue_with_last_years": own.overdue_with_last_years}
    return {name: part for name, part in found.items() if part or name not in ("best_reachable", "extras", "sooner")}


def verdict_rows(verdict: Verdict, names: tuple[str, ...]) -> list[dict[str, Any]]:
    """A row for each check of each earlier forecast."""
    rows = []
    for hindcast in verdict.hindcasts:
        for check in hindcast.checks:
            span = map(str, hindcast.period.dates[[0, -1]])
            priority = None if check.priority is None else names[check.priority]
            figures = check.real, check.modelled, check.error, check.unchanged_error, check.allowed
            rounded = (None if figure is None else round(float(figure), 4) for figure in figures)
            counts = any(found.check is check for found in verdict.findings)
            values = *span, check.measure, priority, *rounded, check.grade, counts
            rows.append(dict(zip(VERDICT_COLUMNS, values, strict=True)))
    return rows


def _slots_counted(fit: Fit) -> dict[str, Any]:
    baseline, excess = fit.model.baseline, fit.model.excess
    change = None if excess else baseline.change
    return {
        "slots": fit.slots,
        "slots_since": str(fit.model.known.start + baseline.since),
        "slots_change": change and round(change.change, 4),
        "slots_are_lower_bound": excess is not None or not baseline.is_known,
        "slots_noise": fit.uncertainty.slots,
    }


def fit_summary(fit: Fit, names: tuple[str, ...]) -> dict[str, Any]:
    """A fit's rates, grade and checks, for summary.json."""
    replay, parameters, checks = fit.replay, fit.parameters, verdict_rows(fit.verdict, names)
    counted = (row for row in checks if row["counts"])
    return {
        "removal": parameters.removal,
        "early_removal": parameters.early_removal,
        "out_of_turn": parameters.out_of_turn,
        "removal_noise": fit.uncertainty.removal,
        "out_of_turn_noise": fit.uncertainty.out_of_turn,
        "lead_days": {name: round(parameters.lead(m).days, 2) for m, name in enumerate(names)},
        "queue_shares": dict(zip(names, parameters.queue_shares or (*[0] * (len(names) - 1), 1), strict=True)),
        **_slots_counted(fit),
        **asdict(fit.visits),
        "no_show": fit.visits.no_show,
        "date": str(fit.date),
        "waiting": round(fit.backlog.sum()),
        **({"follow_ups": fitted_summary(fit.follow_ups)} if fit.follow_ups else {}),
        "grade": fit.grade,
        "worst": max(counted, key=lambda row: row["error"] / row["allowed"], default=None),
        "cause": fit.verdict.cause,
        "checks": checks,
        "cut": replay and str(replay.period.dates[0]),
        "wait_days": replay and replay.wait,
        "list_error": replay and replay.list_error,
        "within_error": replay and replay.within_error,
        "unchanged_list_error": replay and replay.unchanged_list_error,
        "unchanged_within_error": replay and replay.unchanged_within_error,
    }


def _own_keys(result: RunResult) -> dict[str, Any]:
    """The keys that only one command has."""
    effect = result.effect
    plan = effect and plan_summary(effect, reach_of(result.clinic, result.horizon, effect.results))
    if result.levers:
        return {
            "plan": plan,
            "budget_start": str(result.budget_start),
            "review": result.review and _plain(result.review),
            "levers": _records(frames.levers(result)),
        }
    return {"plan": plan, "gap": result.solved and result.solved.gap, "size": result.sizing and _size(result.sizing)}


def run_summary(result: RunResult, say: Say) -> dict[str, Any]:
    """The keys of summary.json that `solve`, `plan`, `backtest` and `size` add."""
    horizon, comparison, clinic = result.horizon, result.comparison, result.clinic
    parts = {
        "forecast": result.forecast and _forecast(result, result.forecast, say),
        "passed_over": result.passed_over and _plain(result.passed_over),
        **_own_keys(result),
        "follow_ups": follow_ups_summary(result),
        "fit": clinic.fit
        and fit_summary(clinic.fit, clinic.classes.names) | {"taken": list(clinic.origins.taken_from_file)},
        "steps": result.step_comparison and _plain(result.step_comparison),
    }
    return {
        "horizon": {"start": str(horizon.start), "end": str(horizon.end), "working_days": horizon.days},
        "demand": comparison.demand,
        "backlog": comparison.backlog,
        "shortage": comparison.shortage,
        "gain": frames.columns(comparison.gain),
        "savings": frames.columns(comparison.savings, 2),
        **{name: part for name, part in parts.items() if part is not None},
        "strategies": _strategies(result),
        "solver": solver_used(result),
    }


def _rows(account: RowAccount) -> dict[str, Any]:
    return {
        "total": account.rows,
        **{name.replace("-", "_"): count for name, count in account.counts.items()},
        "left_out": sum(account.left_out.values()),
        "reasons": [{"reason": reason, "rows": rows} for reason, rows in account.left_out.items()],
        "as_of": account.as_of and str(account.as_of),
        "values": [
            {"column": one.column, "value": one.text, "rows": one.rows, "meaning": one.meaning}
            for one in account.values
        ],
    }


def summary_of(
    clinic: Clinic, headline: str, settings: dict[str, Any], own: dict[str, Any], notes: list[str]
) -> dict[str, Any]:
    """The content of summary.json: the keys that every command has, around the command's `own`."""
    referrals = clinic.demand.referrals
    accounts = {"rows": referrals.account, "backlog_rows": clinic.backlog.account}
    return {
        "format": FORMAT,
        "command": clinic.command,
        "headline": headline,
        "source": referrals.source,
        "settings": settings,
        "referrals": referrals.total,
        "columns": referrals.columns,
        "facts": {name: str(fact.known) for name, fact in vars(facts_of(clinic)).items()},
        "interval": referrals.interval,
        **{name: _rows(account) for name, account in accounts.items() if account},
        **own,
        "notes": notes,
        "versions": dict(versions()),
    }
