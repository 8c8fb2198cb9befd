"""Matplotlib figures for print."""

import textwrap
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from slotwise.report.palette import COLOURS, strategy_colours
from slotwise.storage.atomic import write_together

MARKERS, LINES = "os^Dv<>", ("-", "--", "-.", ":")
HATCHES = ("", "//", "..", "xx", "\\\\", "--", "oo", "||")
MOST_LEVEL_LABELS = 9  # with more bars than this, their labels would run into each other
MOST_MONTH_TICKS = 12
FALLBACK_FONTS = (
    "Noto Sans CJK",
    "Noto Sans SC",
    "Noto Sans TC",
    "Source Han Sans",
    "WenQuanYi",
    "PingFang",
    "Hiragino Sans",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Arial Unicode",
    "Noto Sans Devanagari",
    "Noto Sans Thai",
)


@cache
def _fonts() -> list[str]:
    """DejaVu Sans, then whichever installed fonts cover the scripts that it lacks."""
    installed = sorted({font.name for font in font_manager.fontManager.ttflist})
    found = (next((name for name in installed if name.startswith(wanted)), None) for wanted in FALLBACK_FONTS)
    return ["DejaVu Sans", *filter(None, found)]


@contextmanager
def figure(path: Path, title: str, footnote: str, height: float = 3.8) -> Iterator[Figure]:
    """A figure one page wide, saved as `path`.png and `path`.pdf."""
    style = {
        "font.family": _fonts(),
        "font.size": 9,
        "text.parse_math": False,  # a name may hold a dollar sign
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 9,
        "legend.frameon": False,
        "hatch.linewidth": 0.5,
    }
    with matplotlib.rc_context(style):  # type: ignore[arg-type]
        canvas = Figure(figsize=(6.8, height), layout="constrained")
        # Not `wrap=True`, which reads dollar signs as mathematics whatever the setting.
        canvas.suptitle(textwrap.fill(title, 72), fontsize=10.5, fontweight="bold")
        canvas.supxlabel(textwrap.fill(footnote, 120), fontsize=7.5, color="#444444")
        yield canvas
        ConstrainedLayoutEngine().execute(canvas)
        canvas.set_layout_engine(None)  # laid out once; otherwise each format would draw it twice more
        png = partial(canvas.savefig, format="png", dpi=200)
        pdf = partial(canvas.savefig, format="pdf", dpi=200, metadata={"CreationDate": None})
        write_together({Path(f"{path}.png"): png, Path(f"{path}.pdf"): pdf})


def legend(axes: Axes, title: str | None = None) -> None:
    """Put the legend to the right of the axes."""
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), title=title)


def lines(axes: Axes, series: Mapping[str, Mapping[str, float]]) -> None:
    """Plot a line with markers for each named series of labelled values."""
    for i, (name, values) in enumerate(series.items()):
        style = {"color": COLOURS[i % 7], "marker": MARKERS[i % 7], "linestyle": LINES[i % 4]}
        axes.plot(list(values), list(values.values()), label=name, markersize=4, **style)  # type: ignore[arg-type]
    axes.grid(axis="y", alpha=0.25)


def bars(axes: Axes, table: pd.DataFrame) -> None:
    """A group of labelled bars per row, with a bar per strategy (the columns)."""
    width = 0.8 / len(table.columns)
    upright = table.size > MOST_LEVEL_LABELS
    for i, (name, colour) in enumerate(strategy_colours(table.columns).items()):
        at = np.arange(len(table)) + (i + 0.5) * width - 0.4
        drawn = axes.bar(at, table[name], width * 0.92, label=name, color=colour, hatch=HATCHES[i % len(HATCHES)])
        axes.bar_label(drawn, fmt="{:,.0f}", fontsize=8, padding=2, rotation=90 if upright else 0)
    axes.set_xticks(range(len(table)), table.index)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params(axis="y", integer=True)
    axes.margins(y=0.25 if upright else 0.1)
    axes.set_ylim(bottom=0)


def daily_capacity(axes: Axes, days: pd.DataFrame, strategy: str, colour: str) -> None:
    """Plot a strategy's slots by working day. `days` has the columns demand, lower, upper and one per strategy."""
    number = np.arange(1, len(days) + 1)
    axes.fill_between(number, days.lower, days.upper, step="mid", color="#E4E4E4", lw=0, label="limits")
    axes.plot(number, days.demand, ".", color="black", markersize=2, label="demand")
    axes.step(number, days[strategy], where="mid", color=colour, lw=1.1, label=strategy)
    axes.grid(axis="x", alpha=0.25)
    axes.set_ylabel("Patients or slots a day")
    legend(axes)


def working_day_axis(axes: Axes, dates: pd.DatetimeIndex) -> None:
    """Mark each month's first working day with its number, counted from 1 as in the paper, and with the month."""
    firsts = np.unique(dates.to_period("M"), return_index=True)[1]
    firsts = firsts[:: -(-len(firsts) // MOST_MONTH_TICKS)]
    years = dates[firsts].year
    labels = [
        f"{day + 1}\n{dates[day]:%b}" + (f"\n{years[i]}" if i == 0 or years[i] != years[i - 1] else "")
        for i, day in enumerate(firsts)
    ]
    axes.set_xticks(firsts + 1, labels)
    axes.set_xlim(0, len(dates) + 1)
    axes.set_xlabel("Working day")
