"""A sweep's tidy table and its plots."""

from pathlib import Path

import pandas as pd

from slotwise.study.tables.frames import SYNTHETIC, read_frame, write_table
from slotwise.study.tables.intervals import SETTINGS, paired, widened

MOST_LINES = 7
PANELS_A_ROW = 3
UNITS = {
    "flex": "Daily flex",
    "period": "Adjustment period",
    "extra": "Extra slots per period",
    "weights": "Weights",
    "growth": "Demand growth",
}


def shown(setting: str, value: object) -> str:
    return f"{100 * float(str(value)):g}%" if setting in ("flex", "growth") else str(value)


def gains(table: pd.DataFrame, clinic_of: dict[str, str], axis: str) -> dict[str, pd.DataFrame]:
    """For each clinic, optimal's mean gain in %: a row per value of `axis`, a column per mix of other settings."""
    rows = table[(table.strategy == "optimal") & (table.measure == "gain")]
    others = [name for name in SETTINGS if name != axis and rows[name].nunique() > 1]
    line = [
        ", ".join(f"{name} {shown(name, row[name])}" for name in others) or "optimal" for row in rows.to_dict("records")
    ]
    rows = rows.assign(line=line)
    return {
        clinic: 100 * own.pivot_table("mean", axis, "line", sort=False)
        for clinic, own in rows.groupby(rows.instance.map(clinic_of), sort=False)
    }


def _plot(path: Path, panels: dict[str, pd.DataFrame], axis: str) -> None:
    from slotwise.report import printed  # the report reads sweeps too, and needs no Matplotlib

    lines = len(next(iter(panels.values())).columns)
    note = f"Means over each clinic's instances and replications. {SYNTHETIC}"
    note += f" The first {MOST_LINES} of {lines} lines are drawn; the table has all." if lines > MOST_LINES else ""
    rows, columns = -(-len(panels) // PANELS_A_ROW), min(len(panels), PANELS_A_ROW)
    with printed.figure(path, f"Optimal's cut in weighted wait, by {axis}", note, 1.3 + 2.3 * rows) as figure:
        grid = figure.subplots(rows, columns, squeeze=False)
        for axes in grid.flat[len(panels) :]:
            axes.remove()
        for axes, (clinic, table) in zip(grid.flat, panels.items(), strict=False):
            numeric = axis in ("flex", "growth")
            printed.lines(
                axes,
                {
                    name: table[name].sort_index().to_dict() if numeric else table[name].to_dict()
                    for name in table.columns[:MOST_LINES]
                },
            )
            axes.set(title=clinic, xlabel=UNITS[axis])
            axes.set_ylim(bottom=min(0, table.min().min()))
            if numeric:
                axes.xaxis.set_major_formatter("{x:.0%}" if table.index.to_series().abs().max() >= 0.1 else "{x:.1%}")
            else:
                axes.tick_params(axis="x", labelrotation=30)
        for axes in grid[:, 0]:
            axes.set_ylabel("% below regular")
        printed.legend(grid[0, -1])


def write_sweep_summary(results: str, name: str, axes: list[str], clinic_of: dict[str, str], runs: list[str]) -> None:
    table = paired(read_frame(*runs), ["instance", *SETTINGS])
    best = table[
        (table.strategy == "optimal") & table.measure.isin(["gain", "utilization", "extra_days", "slots_added"])
    ]
    about = f"Optimal, with 95% confidence intervals. Gain is the share of regular's weighted wait removed. {SYNTHETIC}"
    write_table(
        Path(results, "tables", f"sweep_{name}"), table, f"Sweep: {name}", about, [widened(best, ["instance", *axes])]
    )
    for axis in axes:
        _plot(Path(results, "figures", f"sweep_{name}_{axis}"), gains(table, clinic_of, axis), axis)
    print(f"Sweep {name}: {len(table)} rows")
