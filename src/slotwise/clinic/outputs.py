"""Writing an outcome's files: all of them or none, and never over an input."""

import json
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from slotwise import __version__
from slotwise.clinic.outcome import Outcome
from slotwise.clinic.settings import Settings, about
from slotwise.core.errors import SlotwiseError
from slotwise.core.solvers import solver_name
from slotwise.io.atomic import replacing
from slotwise.io.delimited import write_csv
from slotwise.io.text import listing, readable
from slotwise.report.clinic import clinic_report
from slotwise.report.workbook import write_workbook

FORMAT = 1
TABLES = ("capacity", "waits", "targets", "waiting_list")
EXTRAS = {"solve": ("appointments",), "plan": ("forecast",), "backtest": ("forecast",), "size": ("forecast", "curve")}


def file_names(command: str) -> list[str]:
    # The workbook goes first: it is the one that another program is likely to hold open.
    return ["plan.xlsx", "report.html", *(f"{name}.csv" for name in (*TABLES, *EXTRAS[command])), "summary.json"]


def check_destination(folder: Path, command: str, inputs: Iterable[Path]) -> None:
    for target in (folder / name for name in file_names(command)):
        if target.is_dir():
            raise SlotwiseError(f"{target} is a folder, so it cannot be written. Choose another --out.")
        if target.exists() and any(source.exists() and target.samefile(source) for source in inputs):
            raise SlotwiseError(f"{target} is an input of this run and would be overwritten. Choose another --out.")


def settings_used(outcome: Outcome) -> dict[str, Any]:
    """With the defaults that the data decided filled in, so that it can be given back as a config."""
    inputs = outcome.inputs
    found = {
        name: getattr(inputs.settings, name)
        for name in Settings.model_fields
        if inputs.command in about(name)["commands"]
    }
    found = {name: "(a DataFrame)" if hasattr(value, "columns") else value for name, value in found.items()}
    found |= {"priorities": inputs.classes.names, "weights": inputs.weights}
    found |= {"start": outcome.details.get("budget_start", str(outcome.opening.start)), "end": str(outcome.opening.end)}
    return json.loads(readable(json.dumps(found, default=str, ensure_ascii=False)))


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return json.loads(frame.to_json(orient="records", double_precision=12))


def summary_of(outcome: Outcome) -> dict[str, Any]:
    inputs, opening = outcome.inputs, outcome.opening
    strategies = {row.pop("strategy"): row for row in records(outcome.summary)}
    for name, found in strategies.items():
        for part, frame in (("waits", outcome.waits), ("targets", outcome.targets)):
            found[part] = records(frame[frame.strategy == name].drop(columns="strategy"))
    return {
        "format": FORMAT,
        "command": inputs.command,
        "source": inputs.referrals.source,
        "settings": settings_used(outcome),
        "referrals": int(np.nansum(inputs.referrals.counts)),
        "columns": inputs.referrals.columns,
        "interval": inputs.referrals.interval,
        "horizon": {"start": str(opening.start), "end": str(opening.end), "working_days": opening.days},
        **outcome.details,
        "strategies": strategies,
        "notes": inputs.notes,
        "solver": solver_name(inputs.settings.solver),
        "versions": {"slotwise": __version__}
        | {name: version(name) for name in ("numpy", "pyomo", "highspy", "statsmodels", "holidays")},
    }


def write_outputs(outcome: Outcome, folder: Path) -> list[Path]:
    command, notes = outcome.inputs.command, outcome.inputs.notes
    names = file_names(command)
    frames = {name: getattr(outcome, name) for name in TABLES} | outcome.extras
    try:
        check_destination(folder, command, outcome.inputs.files)
        others = {name for other in EXTRAS for name in file_names(other)} - set(names)
        if stale := sorted(name for name in others if (folder / name).exists()):
            note = f"Not part of this run, but left in the output folder: {listing(stale)}."
            notes += [] if note in notes else [note]
        summary = summary_of(outcome)
        writers: dict[str, Callable[[Path], object]] = {
            **{f"{name}.csv": partial(write_csv, frame) for name, frame in frames.items()},
            "plan.xlsx": partial(write_workbook, outcome, summary),
            "report.html": lambda path: path.write_text(clinic_report(outcome, summary), encoding="utf-8"),
            "summary.json": lambda path: path.write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n"),
        }
        with ExitStack() as drafts:
            for name in reversed(names):
                writers[name](drafts.enter_context(replacing(folder / name)))
    except OSError as error:
        raise SlotwiseError(
            f"Cannot write to {folder}: {error.strerror}. Close any of its files that are open, "
            "or choose another --out."
        ) from None
    return [folder / name for name in names]
