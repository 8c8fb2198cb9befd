"""Means and 95% confidence intervals over replications, and the tables made of them."""

from pathlib import Path

import pandas as pd

from slotwise.common import display
from slotwise.study.params import Background
from slotwise.study.tables.frames import SYNTHETIC, read_frame, write_table
from slotwise.study.tables.instances import cost_savings

MEASURES = ["weighted_access_days", "utilization", "extra_days", "slots_added"]


def mean_interval(frame: pd.DataFrame, keys: list[str], value: str, name: str) -> pd.DataFrame:
    """The mean of a value for each group, with its 95% confidence interval by Student's t. One replication has none."""
    from scipy.special import stdtrit

    group = frame.groupby(keys, sort=False)[value]
    mean, half = group.mean(), stdtrit(group.count() - 1, 0.975) * group.sem()
    return pd.DataFrame({name: mean, f"{name}_low": mean - half, f"{name}_high": mean + half}).round(6)


def paired(runs: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """A row per `keys`, strategy and measure, with its difference from regular on the same draws."""
    draw = [*keys, "replication"]
    regular = runs[draw].merge(runs[runs.strategy == "regular"], how="left").weighted_access_days.to_numpy()
    runs = runs.assign(gain=(1 - runs.weighted_access_days / regular).where(regular > 0, 0))
    measures = ["gain", *MEASURES, *(name for name in runs if name.startswith("mean_wait_"))]
    long = runs.melt([*draw, "strategy"], measures, "measure")
    base = long[long.strategy == "regular"].drop(columns="strategy")
    long["change"] = long.value - long[[*draw, "measure"]].merge(base, how="left").value.to_numpy()
    rows = [*keys, "strategy", "measure"]
    table = mean_interval(long, rows, "value", "mean").join(mean_interval(long, rows, "change", "difference"))
    table.insert(0, "replications", runs.replication.nunique())
    return table.reset_index()


def plus_minus(table: pd.DataFrame, value: str = "mean") -> pd.Series:
    """Each row's value as text: "mean ± half the interval"."""
    half = table[f"{value}_high"] - table[value]
    sizes = table[value].abs().groupby(table.measure).transform("max")
    digits = [0 if size >= 1000 else 2 if size > 1 else 4 for size in sizes]
    cells = zip(table[value], half, digits, strict=True)
    return pd.Series(
        [display.number(m, d) + ("" if pd.isna(h) else f"\xa0±\xa0{display.number(h, d)}") for m, h, d in cells],
        table.index,
    )


def widened(table: pd.DataFrame, rows: list[str], value: str = "mean") -> pd.DataFrame:
    """A column per measure, each cell "mean ± half the interval"."""
    cells = table.assign(cell=plus_minus(table, value)).pivot(index=rows, columns="measure", values="cell")
    return table[rows].drop_duplicates().join(cells[table.measure.unique()], on=rows)


def write_replications(results: str, background: Background, count: int, batches: list[str]) -> None:
    """Write the tables of the replications."""
    runs = read_frame(*batches)
    runs = runs[runs.replication <= count].reset_index(drop=True)
    table, about = paired(runs, ["instance"]), f"{count} replications, with 95% confidence intervals. {SYNTHETIC}"
    shown = [widened(table[table.strategy != "regular"], ["instance", "strategy"], "difference")]
    title = "Paired differences from regular"
    write_table(
        Path(results, "tables", "replications"),
        table,
        title,
        f"Gain is the share of regular's weighted wait removed. {about}",
        shown,
    )
    savings = cost_savings(runs, background, ("instance", "replication")).drop(
        columns=["currency", "utilization_saving_rounded"]
    )
    long = savings.melt(["instance", "replication"], var_name="measure")
    table = mean_interval(long, ["instance", "measure"], "value", "mean").reset_index().assign(replications=count)
    write_table(
        Path(results, "tables", "replicated_savings"),
        table,
        "Table 4 with intervals",
        about,
        [widened(table, ["instance"])],
    )
    print(f"{count} replications of {runs.instance.nunique()} instances")
