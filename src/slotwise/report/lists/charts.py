"""A small chart for each list, all on one scale."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from slotwise.commands.lists.answer import ListAnswer
from slotwise.commands.lists.command import ListsRun
from slotwise.common import display
from slotwise.common.arrays import Array, Floats
from slotwise.report.first_screen.chart import MONTHS_BACK
from slotwise.report.layout import ListLink
from slotwise.workdays.calendar import add_months

WIDTH, HEIGHT, DAYS_A_POINT = 200, 80, 5


@dataclass(frozen=True)
class SmallChart:
    """One list's small chart of its past and expected size."""

    name: str
    link: ListLink | None
    caption: str
    # As SVG's points:
    past: str
    ahead: str
    band: str


@dataclass(frozen=True)
class SmallCharts:
    """The small charts of all the lists, with the scale that they share."""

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


def _small_chart(answer: ListAnswer, scale: _Scale, link: ListLink | None) -> SmallChart:
    caption, line, band = f"{answer.waiting:,} waiting", "", ""
    if ahead := answer.ahead:
        days, waiting = np.arange(len(ahead.dates))[::-DAYS_A_POINT], ahead.waiting
        caption += f", then {display.number(waiting.mean[-1])}"
        line = scale.points(ahead.dates[days], waiting.mean[days])
        if waiting.low is not None and waiting.high is not None:
            outline = np.append(waiting.low[days], waiting.high[days[::-1]])
            band = scale.points(ahead.dates[np.append(days, days[::-1])], outline)
    past = scale.points(*_past(answer.past, scale.first))
    return SmallChart(answer.name, link, f"{caption}; {answer.grade}", past, line, band)


def _highest(answer: ListAnswer, first: np.datetime64) -> float:
    waiting = answer.ahead.waiting if answer.ahead else None
    ahead = 0 if waiting is None else (waiting.mean if waiting.high is None else waiting.high).max()
    return float(max(ahead, _past(answer.past, first)[1].max(initial=1)))


def small_charts(run: ListsRun[Any], links: Mapping[str, ListLink]) -> SmallCharts:
    """Draw a small chart for each list."""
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
        charts=[_small_chart(one, scale, links.get(one.name)) for one in run.answers],
        top=display.number(scale.top),
        first=display.month(first),
        last=display.month(last),
    )
