"""What a plan in force moves, and within what periods, so that its review can do the same."""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from slotwise.reading.formats.text import key
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable, read_table
from slotwise.reading.values.dates import one_date
from slotwise.workdays.calendar import day

MOVES, PERIOD, SESSIONS = "moves", "period", "sessions"  # two columns of capacity.csv, and a value of the first
KNOWN = frozenset({"date", "session", "regular", "plan", MOVES, PERIOD})
YEARS_FROM = "years from "  # and a date: the period of a plan in which each year keeps its own slots
ACTIONS = "actions"  # the column of the slots that a plan's actions add
STEPS, PERIODS = ("week", "month"), ("week", "month", "quarter")


@dataclass(frozen=True)
class PlanKind:
    """What a plan moves (sessions, or slots in steps) and the period within which it moves them."""

    in_sessions: bool
    step: str | None
    period: str | None
    years_from: np.datetime64 | None  # where its first year began, which a revised plan's own dates do not show
    has_actions: bool = False


def _years_from(period: str | None) -> np.datetime64 | None:
    with suppress(ValueError):
        return day(one_date((period or "").removeprefix(YEARS_FROM)))
    return None


def _first_cell(table: InputTable, name: str) -> str | None:
    return next((cell for index in table.named(frozenset({name})) for cell in table.column(index) if cell), None)


def _settings_beside(source: Any) -> dict[str, Any] | None:
    """The settings in the summary.json beside a plan, which are all that an older plan has to tell its kind by."""
    if isinstance(source, str) and Path(source).name in ("capacity.csv", "sessions.csv"):
        with suppress(OSError, ValueError, KeyError, TypeError):
            summary = json.loads(Path(source).with_name("summary.json").read_text(encoding="utf-8"))
            return None if summary["command"] in ("fit", "book") else dict(summary["settings"])
    return None


def read_plan_kind(source: Any, options: ReadOptions) -> PlanKind | None:
    """Read what a stored plan moves, and within what period; None if nothing shows it."""
    table = read_table(source, lambda name: key(name) in KNOWN, encoding=options.encoding)
    moves = SESSIONS if table.named(frozenset({"session"})) else _first_cell(table, MOVES)
    period, beside = _first_cell(table, PERIOD), _settings_beside(source)
    if beside is not None:
        moves = moves or (SESSIONS if beside.get("timetable") else beside.get("step"))
        period = period or beside.get("period")
    has_actions = bool(table.named(frozenset({ACTIONS})) or (beside and beside.get(ACTIONS)))
    if beside is None and not (moves or period or has_actions):
        return None
    return PlanKind(
        moves == SESSIONS,
        moves if moves in STEPS else None,
        period if period in PERIODS else None,
        _years_from(period),
        has_actions,
    )
