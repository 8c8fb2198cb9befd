"""summary.json."""

import json
from dataclasses import asdict, replace
from functools import cache
from importlib.metadata import version
from typing import Any

import pandas as pd

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.fitted import Fit
from slotwise.commands.backtest.result import BacktestResult
from slotwise.commands.book.result import BookResult
from slotwise.commands.fit.result import FitResult
from slotwise.commands.plan.result import PlanResult
from slotwise.commands.shared.result import ForecastRun, RunResult
from slotwise.commands.size.result import SizeResult, Sizing
from slotwise.commands.solve.result import SolveResult
from slotwise.common.arrays import Floats
from slotwise.common.version import VERSION
from slotwise.core.options import solver_name
from slotwise.reading.formats.text import readable
from slotwise.reading.tables.account import Account
from slotwise.report import frames
from slotwise.report.booking_frames import booking_summary
from slotwise.settings.settings import settings_of
from slotwise.workdays.calendar import MONTHS, ONE_DAY, WEEKDAYS

FORMAT = 1
LIBRARIES = ("numpy", "pyomo", "highspy", "statsmodels", "holidays")


def worded(result: RunResult | FitResult | BookResult, messages: tuple[str, ...]) -> list[str]:
    """Files name settings as flags, whichever front end wrote them."""
    return list(map(result.clinic.say, messages))


def _taken_from_file(clinic: Clinic) -> dict[str, float | None]:
    values = {
        "capacity": clinic.slots.total,
        "no_show": clinic.habits.no_show,
        "removal": clinic.habits.removal,
        "out_of_turn": clinic.habits.out_of_turn,
        "removal_noise": clinic.doubt.removal,
        "out_of_turn_noise": clinic.doubt.out_of_turn,
    }
    return {name: value for name, value in values.items() if name in clinic.origins.taken_from_file}


def settings_used(result: RunResult | FitResult | BookResult) -> dict[str, Any]:
    """With the defaults that the data decided filled in, so that it can be given back as a config."""
    clinic = result.clinic
    found = {name: getattr(clinic.settings, name) for name in settings_of(clinic.command)}
    found = {name: "(a DataFrame)" if hasattr(value, "columns") else value for name, value in found.items()}
    found["priorities"] = clinic.classes.names
    if isinstance(result, RunResult):
        start = result.budget_start if isinstance(result, PlanResult) else result.horizon.start
        found |= {"weights": clinic.weights, "start": start, "end": result.horizon.end} | _taken_from_file(clinic)
    if isinstance(result, SolveResult):
        found["time_limit"] = result.time_limit
    return json.loads(readable(json.dumps(found, default=str, ensure_ascii=False)))


def solver_used(result: RunResult) -> str:
    name = result.clinic.settings.solver
    return "highs" if name == "auto" and (result.sessions or result.steadiness) else solver_name(name)


@cache
def versions() -> dict[str, str]:
    return {"slotwise": VERSION} | {name: version(name) for name in LIBRARIES}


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


def _forecast(result: ForecastRun) -> dict[str, Any]:
    forecast, model = result.forecast, result.forecast.model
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
        "assumptions": worded(result, model.assumptions),
        **(_plain(result.accuracy) if isinstance(result, BacktestResult) else {}),
    }


def _size(sizing: Sizing) -> dict[str, Any]:
    found = _plain(replace(sizing, curve=()))
    del found["curve"]
    return {name: part for name, part in found.items() if part or name not in ("best_reachable", "extras")}


def _fit(fit: Fit) -> dict[str, Any]:
    trial = fit.trial
    return {
        "removal": fit.habits.removal,
        "out_of_turn": fit.habits.out_of_turn,
        "removal_noise": fit.doubt.removal,
        "out_of_turn_noise": fit.doubt.out_of_turn,
        "slots": fit.slots,
        **asdict(fit.visits),
        "no_show": fit.visits.no_show,
        "date": str(fit.date),
        "waiting": round(fit.backlog.sum()),
        "grade": fit.grade,
        "cut": trial and str(trial.first.date + ONE_DAY),
        "wait_days": trial and trial.wait,
        "list_error": trial and trial.list_error,
        "within_error": trial and trial.within_error,
        "unchanged_list_error": trial and trial.unchanged_list_error,
        "unchanged_within_error": trial and trial.unchanged_within_error,
    }


def _own_keys(result: RunResult) -> dict[str, Any]:
    match result:
        case SolveResult():
            return {"gap": result.gap}
        case PlanResult():
            return {
                "budget_start": str(result.budget_start),
                "review": result.review and _plain(result.review),
                "levers": _records(frames.levers(result)) if result.levers else None,
            }
        case SizeResult():
            return {"size": _size(result.sizing)}
    return {}


def _run(result: RunResult) -> dict[str, Any]:
    horizon, comparison, clinic = result.horizon, result.comparison, result.clinic
    parts = {
        "forecast": _forecast(result) if isinstance(result, ForecastRun) else None,
        **_own_keys(result),
        "fit": clinic.fit and _fit(clinic.fit) | {"taken": list(clinic.origins.taken_from_file)},
        "steps": result.steadiness and _plain(result.steadiness),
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


def _own_part(result: RunResult | FitResult | BookResult) -> dict[str, Any]:
    if isinstance(result, BookResult):
        return {"book": booking_summary(result)}
    return _run(result) if isinstance(result, RunResult) else {"fit": _fit(result.fit)}


def _rows(account: Account) -> dict[str, Any]:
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


def summary_of(result: RunResult | FitResult | BookResult) -> dict[str, Any]:
    referrals = result.clinic.demand.referrals
    accounts = {"rows": referrals.account, "backlog_rows": result.clinic.backlog.account}
    return {
        "format": FORMAT,
        "command": result.clinic.command,
        "source": referrals.source,
        "settings": settings_used(result),
        "referrals": referrals.total,
        "columns": referrals.columns,
        "interval": referrals.interval,
        **{name: _rows(account) for name, account in accounts.items() if account},
        **_own_part(result),
        "notes": worded(result, result.notes),
        "versions": dict(versions()),
    }
