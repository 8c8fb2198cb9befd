"""The figures named in the config."""

from pathlib import Path

import pandas as pd

from slotwise.report import printed
from slotwise.report.palette import strategy_colours
from slotwise.study.params import FigureChoice, Indices, Patterns
from slotwise.study.tables.frames import SYNTHETIC, read_frame


def _indices(path: Path, title: str, which: str, patterns: Patterns, first_month: int) -> None:
    note = "A reconstruction: the paper gives its indices only as plots."
    with printed.figure(path, title, note, 3.2) as figure:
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


def _capacity(path: Path, title: str, folders: list[Path], strategies: list[str]) -> None:
    with printed.figure(path, title, SYNTHETIC, 1 + 1.8 * len(strategies) * len(folders)) as figure:
        panels = iter(figure.subplots(len(strategies) * len(folders), sharex=True))
        for folder in folders:
            days = daily_frame(folder, strategies)
            for strategy, colour in strategy_colours(strategies).items():
                printed.daily_capacity(axes := next(panels), days, strategy, colour)
                axes.set_title(folder.name if len(folders) > 1 else "", loc="left")
        printed.working_day_axis(axes, days.index)


def _waits(path: Path, folders: list[Path], choice: FigureChoice, strategies: list[str]) -> None:
    waits = read_frame(*(folder / "access_times.parquet" for folder in folders))
    waits = waits[waits.priority == choice.priority]
    total = choice.kind == "total_wait"
    with printed.figure(path, choice.title, SYNTHETIC, 3.4) as figure:
        if total:
            panels = [figure.subplots()]
            table = waits.pivot(index="instance", columns="strategy", values="total")
            printed.bars(panels[0], table.loc[list(choice.instances), strategies])
        else:
            panels = list(figure.subplots(1, len(folders), sharey=True, squeeze=False)[0])
            for axes, name in zip(panels, choice.instances, strict=True):
                table = waits[waits.instance == name].set_index("strategy")[["min", "p50", "max"]]
                printed.bars(axes, table.set_axis(["shortest", "median", "longest"], axis=1).T[strategies])
                axes.set_xlabel(name)
        panels[0].set_ylabel("Working days, summed over patients" if total else "Working days")
        printed.legend(panels[-1], "Strategy")


def write_figures(
    results: str, figures: list[FigureChoice], indices: Indices, strategies: list[str], first_month: int
) -> None:
    """Draw the figures named in the config."""
    for choice in figures:
        path = Path(results, "figures", choice.name)
        folders = [Path(results, "instances", name) for name in choice.instances]
        if choice.kind.endswith("_indices"):
            which = choice.kind.removesuffix("_indices")
            _indices(path, choice.title, which, getattr(indices, which), first_month)
        elif choice.kind == "capacity":
            _capacity(path, choice.title, folders, strategies)
        else:
            _waits(path, folders, choice, strategies)
        print(f"Drew {path}")
