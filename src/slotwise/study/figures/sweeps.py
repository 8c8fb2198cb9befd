"""A sweep's plots: the gain against each setting that varies."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from slotwise.report import printed
from slotwise.study.params import SweepLayout, SweepSetting
from slotwise.study.tables.frames import SYNTHETIC
from slotwise.study.tables.sweeps import MOST_LINES, Panel, gain_panels, read_sweep, write_sweep_table

PANELS_A_ROW = 3


def _draw(axes: Axes, gains: pd.DataFrame, axis: SweepSetting) -> None:
    gains = gains.sort_index() if axis.is_share else gains
    printed.lines(axes, {name: gains[name].to_dict() for name in gains.columns[:MOST_LINES]})
    axes.set_xlabel(axis.title)
    axes.set_ylim(bottom=None if gains.min().min() < 0 else 0)
    if axis.is_share:
        axes.xaxis.set_major_formatter("{x:.0%}" if abs(gains.index).max() >= 0.1 else "{x:.1%}")
    else:
        axes.tick_params(axis="x", labelrotation=30)


def _plot(path: Path, panels: list[Panel], axis: SweepSetting) -> None:
    lines = len(panels[0].gains.columns)
    title = f"{panels[0].whose.capitalize()} cut in weighted wait, by {axis.name}"
    note = f"Means over each clinic's instances and replications. {SYNTHETIC}"
    note += f" The first {MOST_LINES} of {lines} lines are drawn; the table has all." if lines > MOST_LINES else ""
    rows, columns = -(-len(panels) // PANELS_A_ROW), min(len(panels), PANELS_A_ROW)
    with printed.figure(path, title, note, 1.3 + 2.3 * rows) as figure:
        grid = figure.subplots(rows, columns, squeeze=False)
        for axes in grid.flat[len(panels) :]:
            axes.remove()
        for axes, panel in zip(grid.flat, panels, strict=False):
            _draw(axes, panel.gains, axis)
            axes.set_title(panel.title)
        for axes in grid[:, 0]:
            axes.set_ylabel("% below regular")
        printed.legend(grid[0, -1])


def write_sweep_summary(results: str, sweep: SweepLayout, runs: list[str]) -> None:
    """Write a sweep's table, and a plot for each setting that it varies."""
    write_sweep_table(Path(results, "tables"), sweep, runs)
    table = read_sweep(Path(results, "tables"), sweep)
    for axis in sweep.axes:
        _plot(Path(results, "figures", f"sweep_{sweep.name}_{axis.name}"), gain_panels(table, sweep, axis), axis)
