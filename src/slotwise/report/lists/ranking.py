"""The lists in order of need: as a table, and as small charts on one scale."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from slotwise.commands.lists.answer import ListAnswer
from slotwise.commands.lists.command import ListsRun
from slotwise.commands.lists.total import Total
from slotwise.common.arrays import Array, Floats
from slotwise.report import charts, display
from slotwise.report.layout import Column, Table, WayIn
from slotwise.report.lists.frames import Say, reason_of, unrounded_frame
from slotwise.report.palette import COLOURS
from slotwise.workdays.calendar import add_months

MONTHS_BACK, WIDTH, HEIGHT, DAYS_A_POINT = 24, 200, 80, 5
TODAY = [
    Column("waiting", "Waiting at the start", "whole"),
    Column("within_at_start", "In time at the start", "percent"),
]
FLOWS = [Column("referrals", "Referrals", "whole"), Column("slots", "Slots", "whole")]
OVER_TODAY = Column("over_target_at_start", "People beyond the target", "whole")
AT_END = Column("waiting_at_end", "Waiting at the end", "whole")
OVERDUE = Column("follow_ups_overdue", "Follow-ups overdue", "whole")
WAITS = [
    Column("mean_wait_days", "Mean wait, days", "decimal"),
    Column("mean_wait_days_as_planned", "Mean wait if slots move", "decimal"),
]
COLUMNS = {
    "fit": [OVER_TODAY, *TODAY, *FLOWS],
    "plan": [
        Column("over_target_at_end", "People beyond the target", "whole"),
        Column("within_at_start", "In time at the start", "percent"),
        Column("within_at_end", "In time when judged", "percent"),
        *(TODAY[0], AT_END, OVERDUE, *FLOWS, *WAITS),
    ],
    "size": [
        Column("short", "Slots short", "whole"),
        Column("slots_needed", "Slots needed", "whole"),
        Column("follow_up_slots_needed", "And for follow-ups", "whole"),
        *(*FLOWS[::-1], *TODAY, AT_END),
    ],
    "backtest": [
        OVER_TODAY,
        Column("forecast_error", "Monthly referrals out by", "percent"),
        *TODAY,
        AT_END,
        *FLOWS,
        *WAITS,
    ],
}
BEYOND = "People beyond the target are those who are late, minus the number that it allows to be."
NOTES = {
    "fit": f"{BEYOND} Referrals and slots are last year's.",
    "plan": (
        f"{BEYOND} A list is judged at the horizon's end, or on its worst day from a target's date; a target for those "
        "seen is judged on all its patients. No slot has moved but in the last column. Ranges hold 80% of futures."
    ),
    "size": "Slots are those that the list has now, where that is known. Ranges hold 80% of futures.",
    "backtest": f"{BEYOND} The end is the model's, on the referrals that came.",
}


def ranking_table(run: ListsRun[Any], say: Say, ways_in: Mapping[str, WayIn]) -> Table:
    frame, command = unrounded_frame(run, say)[: len(run.answers)], run.whole.command
    if command == "size":
        frame = frame.assign(short=frame.slots_needed - frame.slots.astype(float))
    columns = [column for column in COLUMNS[command] if column.name in frame and frame[column.name].notna().any()]
    frame = frame.astype({column.name: float for column in columns})
    frame["grade"] = frame.grade.where(frame["rank"].notna(), frame.grade + "; not in the total, from " + frame.start)
    targets = [Column("target", "Target")] if frame.target.nunique() > 1 else []
    columns = [Column("list", "List"), Column("grade", "Verdict"), *columns, *targets]
    return Table("The lists, by need", frame, columns, NOTES[command], ways_in)


def refused_table(run: ListsRun[Any], say: Say) -> list[Table]:
    frame = pd.DataFrame({"list": one.name, "reason": reason_of(one, say)} for one in run.refused)
    return [Table("Lists that were not answered", frame, [Column("list", "List"), Column("reason", "Why")])] * bool(
        run.refused
    )


@dataclass(frozen=True)
class SmallChart:
    name: str
    way_in: WayIn | None
    caption: str
    # As SVG's points:
    past: str
    ahead: str
    band: str


@dataclass(frozen=True)
class SmallCharts:
    title: str
    note: str
    charts: list[SmallChart]
    top: str
    first: str
    last: str
    width: int = WIDTH
    height: int = HEIGHT


@dataclass(frozen=True)
class _Scale:
    first: np.datetime64
    last: np.datetime64
    top: float

    def points(self, dates: Array, values: Floats) -> str:
        across = (dates - self.first).astype(float) / max(1, (self.last - self.first).astype(int))
        shown = (across >= 0) & (across <= 1)
        pairs = zip(WIDTH * across[shown], HEIGHT * (1 - values[shown] / self.top), strict=True)
        return " ".join(f"{x:.0f},{y:.1f}" for x, y in pairs)


def _past(past: pd.Series, first: np.datetime64) -> tuple[Array, Floats]:
    dates = past.index.to_numpy("M8[D]")
    return dates[dates >= first], past.to_numpy()[dates >= first]


def _small_chart(answer: ListAnswer, scale: _Scale, way_in: WayIn | None) -> SmallChart:
    caption, line, band = f"{answer.waiting:,} waiting", "", ""
    if ahead := answer.ahead:
        days, waiting = np.arange(len(ahead.dates))[::-DAYS_A_POINT], ahead.waiting
        caption += f", then {display.number(waiting.mean[-1])}"
        line = scale.points(ahead.dates[days], waiting.mean[days])
        if waiting.low is not None and waiting.high is not None:
            outline = np.append(waiting.low[days], waiting.high[days[::-1]])
            band = scale.points(ahead.dates[np.append(days, days[::-1])], outline)
    past = scale.points(*_past(answer.past, scale.first))
    return SmallChart(answer.name, way_in, f"{caption}; {answer.grade}", past, line, band)


def _highest(answer: ListAnswer, first: np.datetime64) -> float:
    waiting = answer.ahead.waiting if answer.ahead else None
    ahead = 0 if waiting is None else (waiting.mean if waiting.high is None else waiting.high).max()
    return float(max(ahead, _past(answer.past, first)[1].max(initial=1)))


def small_charts(run: ListsRun[Any], ways_in: Mapping[str, WayIn]) -> SmallCharts:
    total = run.total
    known = min([total.start, *(one.past.index.to_numpy("M8[D]")[0] for one in total.lists if len(one.past))])
    first = max(known, add_months(total.start, -MONTHS_BACK))
    last = max(one.ahead.dates[-1] if one.ahead else one.start for one in total.lists)
    highest = max(_highest(one, first) for one in run.answers)
    step = 10 ** math.floor(math.log10(highest))
    scale = _Scale(first, last, math.ceil(highest / step) * step)
    ahead = " The dashed line is the model's, with any 80% range shaded." * bool(total.waiting)
    return SmallCharts(
        title="People waiting, on one scale",
        note=f"The solid line is the real list.{ahead}",
        charts=[_small_chart(one, scale, ways_in.get(one.name)) for one in run.answers],
        top=display.number(scale.top),
        first=display.month(first),
        last=display.month(last),
    )


def total_chart(total: Total) -> list[charts.Chart]:
    past_dates, past = _past(total.past, add_months(total.start, -MONTHS_BACK))
    before, after = np.full(len(past), np.nan), np.full(len(total.dates), np.nan)
    series = [charts.Series("real", "line", "#222222", charts.numbers(np.append(past, after)))] * bool(len(past))
    if waiting := total.waiting:
        if waiting.low is not None and waiting.high is not None:
            series.append(
                charts.band("80% range", COLOURS[0], np.append(before, waiting.low), np.append(before, waiting.high))
            )
        series.append(
            charts.Series("model", "line", COLOURS[0], charts.numbers(np.append(before, waiting.mean)), "dashed")
        )
    alt, dates = f"The sum of {len(total.lists):,} lists.", charts.dates(np.append(past_dates, total.dates))
    return [charts.Chart("Everyone waiting", "People waiting", alt, "day", dates, series)] if series else []
