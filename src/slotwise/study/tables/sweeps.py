"""A sweep's tidy table, and the gains that its plots show."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from slotwise.study.params import SweepLayout, SweepSetting
from slotwise.study.tables.frames import SYNTHETIC, read_frame, read_table, write_table
from slotwise.study.tables.replications import paired, widened

MOST_LINES = 7
SHOWN_MEASURES = ["gain", "utilization", "extra_days", "slots_added"]


@dataclass(frozen=True)
class Panel:
    """One panel of a sweep's plot."""

    title: str
    whose: str  # "optimal's", or "the" where several strategies are shown
    gains: pd.DataFrame  # mean gain in %: a row per value of the axis, a column per line


def gain_panels(table: pd.DataFrame, sweep: SweepLayout, axis: SweepSetting) -> list[Panel]:
    """A panel per clinic and a line per strategy. If other settings vary, they take the lines."""
    rows = table[table.strategy.isin(sweep.strategies) & (table.measure == "gain")]
    others = [setting for setting in sweep.axes if setting != axis]
    several = len(sweep.strategies) > 1
    clinic = rows.instance.map(sweep.clinic_of)
    mixes = [", ".join(f"{s.name} {s.shown(row[s.name])}" for s in others) for row in rows.to_dict("records")]
    rows = rows.assign(
        line=mixes if others else rows.strategy,
        panel=clinic + ", " + rows.strategy if others and several else clinic,
    )
    return [
        Panel(title, "the" if several else "optimal's", 100 * own.pivot_table("mean", axis.name, "line", sort=False))
        for title, own in rows.groupby("panel", sort=False)
    ]


def write_sweep_table(tables: Path, sweep: SweepLayout, runs: list[str]) -> None:
    """Write a sweep's table, as CSV and Markdown."""
    table = paired(read_frame(*runs), ["instance", *(setting.name for setting in sweep.settings)])
    shown = table[table.strategy.isin(sweep.strategies) & table.measure.isin(SHOWN_MEASURES)]
    several = len(sweep.strategies) > 1
    rows = ["instance", *(axis.name for axis in sweep.axes), *(["strategy"] if several else [])]
    about = (
        f"{'Optimal and your own strategies' if several else 'Optimal'}, with 95% confidence intervals. "
        f"Gain is the share of regular's weighted wait removed. {SYNTHETIC}"
    )
    write_table(tables / f"sweep_{sweep.name}", table, f"Sweep: {sweep.name}", about, [widened(shown, rows)])
    print(f"Sweep {sweep.name}: {len(table)} rows")


def read_sweep(tables: Path, sweep: SweepLayout) -> pd.DataFrame:
    """Read a sweep's table back."""
    text = [setting.name for setting in sweep.settings if not setting.is_share]
    return read_table(tables / f"sweep_{sweep.name}", text)
