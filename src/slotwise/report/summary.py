"""summary.json."""

import json
from dataclasses import asdict, replace
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from slotwise.clinic.result import ForecastResult, RunResult, Sizing
from slotwise.clinic.settings import flags_of, settings_of
from slotwise.common.arrays import Floats
from slotwise.common.version import VERSION
from slotwise.core.solvers import solver_name
from slotwise.reading.formats.text import readable
from slotwise.report import frames
from slotwise.workdays.calendar import MONTHS, WEEKDAYS

FORMAT = 1
LIBRARIES = ("numpy", "pyomo", "highspy", "statsmodels", "holidays")


def worded(result: RunResult, messages: tuple[str, ...]) -> list[str]:
    """Files name settings as flags, whichever front end wrote them."""
    return list(map(flags_of(result.clinic.command).say, messages))


def settings_used(result: RunResult) -> dict[str, Any]:
    """With the defaults that the data decided filled in, so that it can be given back as a config."""
    clinic, horizon = result.clinic, result.horizon
    found = {name: getattr(clinic.settings, name) for name in settings_of(clinic.command)}
    found = {name: "(a DataFrame)" if hasattr(value, "columns") else value for name, value in found.items()}
    found |= {"priorities": clinic.classes.names, "weights": clinic.weights}
    found |= {"start": horizon.start if result.budget_start is None else result.budget_start, "end": horizon.end}
    return json.loads(readable(json.dumps(found, default=str, ensure_ascii=False)))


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


def _forecast(result: RunResult, forecast: ForecastResult) -> dict[str, Any]:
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
        "assumptions": worded(result, model.assumptions),
        **(_plain(forecast.accuracy) if forecast.accuracy else {}),
    }


def _size(sizing: Sizing) -> dict[str, Any]:
    found = _plain(replace(sizing, curve=()))
    del found["curve"]
    if sizing.best_reachable is None:
        del found["best_reachable"]
    return found


def summary_of(result: RunResult) -> dict[str, Any]:
    clinic, horizon, comparison = result.clinic, result.horizon, result.comparison
    parts = {
        "forecast": result.forecast and _forecast(result, result.forecast),
        "budget_start": None if result.budget_start is None else str(result.budget_start),
        "review": result.review and _plain(result.review),
        "size": result.sizing and _size(result.sizing),
    }
    return {
        "format": FORMAT,
        "command": clinic.command,
        "source": clinic.referrals.source,
        "settings": settings_used(result),
        "referrals": int(np.nansum(clinic.referrals.counts)),
        "columns": clinic.referrals.columns,
        "interval": clinic.referrals.interval,
        "horizon": {"start": str(horizon.start), "end": str(horizon.end), "working_days": horizon.days},
        "demand": comparison.demand,
        "backlog": comparison.backlog,
        "shortage": comparison.shortage,
        "gain": frames.columns(comparison.gain),
        "savings": frames.columns(comparison.savings, 2),
        **{name: part for name, part in parts.items() if part is not None},
        "strategies": _strategies(result),
        "notes": worded(result, result.notes),
        "solver": solver_name(clinic.settings.solver),
        "versions": versions(),
    }
