"""The figures named in the config."""

from pathlib import Path
from typing import Any

import pandas as pd

from slotwise.report import printed
from slotwise.study.tables.frames import SYNTHETIC, read_frame

Spec = dict[str, Any]


def _indices(path: Path, which: str, patterns: dict[str, dict[str, float]], first_month: int) -> None:
    note = "A reconstruction: the paper gives its indices only as plots."
    with printed.figure(path, f"{which.capitalize()} demand indices (reconstructed)", note, 3.2) as figure:
        axes, series = figure.subplots(), {}
        for pattern, values in patterns.items():
            names = list(values)
            if which == "monthly":
                names = names[first_month - 1 :] + names[: first_month - 1]
            series[pattern] = {name.capitalize(): values[name] for name in names}
        printed.lines(axes, series)
        axes.set_ylabel("Daily demand (1 = average)")
        printed.legend(axes, "Pattern")


def daily_frame(folder: Path, strategies: list[str]) -> pd.DataFrame:
    """An instance's demand, limits and plans, indexed by horizon date."""
    days = read_frame(folder / "capacity.parquet").query("in_horizon").set_index("date")[["lower", "upper"]]
    days["demand"] = read_frame(folder / "demand.parquet").groupby("date")["count"].sum()
    for strategy in strategies:
        days[strategy] = read_frame(folder / strategy / "capacity.parquet").set_index("date").capacity
    return days


def _capacity(path: Path, folders: list[Path], strategies: list[str]) -> None:
    title = f"Daily demand and capacity, {', '.join(folder.name for folder in folders)}"
    with printed.figure(path, title, SYNTHETIC, 0.6 + 1.8 * len(strategies) * len(folders)) as figure:
        panels = iter(figure.subplots(len(strategies) * len(folders), sharex=True))
        for folder in folders:
            days = daily_frame(folder, strategies)
            for position, strategy in enumerate(strategies):
                printed.daily_capacity(axes := next(panels), days, strategy, position)
                axes.set_title(folder.name if len(folders) > 1 else "", loc="left")


def _waits(path: Path, folders: list[Path], spec: Spec, strategies: list[str]) -> None:
    waits = read_frame(*(folder / "access_times.parquet" for folder in folders))
    waits, who = waits[waits.priority == spec["priority"]], spec["priority"].replace("_", "-")
    total = spec["kind"] == "total_wait"
    title = f"{'Total' if total else 'Shortest, median and longest'} access time of {who} patients"
    with printed.figure(path, title, SYNTHETIC, 3.4) as figure:
        if total:
            panels = [figure.subplots()]
            table = waits.pivot(index="instance", columns="strategy", values="total")
            printed.bars(panels[0], table.loc[spec["instances"], strategies])
        else:
            panels = list(figure.subplots(1, len(folders), sharey=True, squeeze=False)[0])
            for axes, name in zip(panels, spec["instances"], strict=True):
                table = waits[waits.instance == name].set_index("strategy")[["min", "p50", "max"]]
                printed.bars(axes, table.set_axis(["shortest", "median", "longest"], axis=1).T[strategies])
                axes.set_xlabel(name)
        panels[0].set_ylabel("Working days, summed over patients" if total else "Working days")
        printed.legend(panels[-1], "Strategy")


def write_figures(results: str, figures: list[Spec], indices: Spec, strategies: list[str], first_month: int) -> None:
    for spec in figures:
        path = Path(results, "figures", spec["name"])
        folders = [Path(results, "instances", name) for name in spec["instances"]]
        if spec["kind"].endswith("_indices"):
            which = spec["kind"].removesuffix("_indices")
            _indices(path, which, indices[which], first_month)
        elif spec["kind"] == "capacity":
            _capacity(path, folders, strategies)
        else:
            _waits(path, folders, spec, strategies)
        print(f"Drew {path}")
