"""The sections on the synthetic instances."""

from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from slotwise.common import display
from slotwise.common.phrases import plural
from slotwise.core.booking import book
from slotwise.core.strategies import STRATEGIES
from slotwise.report import charts
from slotwise.report.html import Calendar, Findings, Picker, Picture, Section
from slotwise.report.layout import CLASS, STRATEGY, Column, Table, plain_table
from slotwise.report.palette import COLOURS, strategy_colours
from slotwise.storage.parquet import read_columns
from slotwise.study.bundle import CAPTIONS
from slotwise.study.params import Background, FigureChoice, Objective, ReportContents
from slotwise.study.report.findings import SAVINGS_NOTE, span, study_findings, wait_cuts, weighted_waits
from slotwise.study.synthetic.instances import read_instance
from slotwise.study.tables.frames import read_table
from slotwise.study.tables.instances import comparison_views


def _restyled(chart: charts.Chart, strategies: list[str]) -> charts.Chart:
    """A chart with each strategy in the colour and dash that it has on every other."""
    colours = strategy_colours(strategies)
    dashes = {name: charts.DASHES.get(name, "solid") for name in strategies if name in STRATEGIES}
    spare = cycle([dash for dash in charts.LINES if dash not in dashes.values()])
    dashes |= {name: next(spare) for name in strategies if name not in STRATEGIES}

    def styled(series: charts.Series) -> charts.Series:
        if series.kind == "step":
            return replace(series, colour=colours[series.name.removesuffix(" slots")])
        if series.kind in ("line", "bar"):
            return replace(series, colour=colours[series.name], dash=dashes[series.name])
        return series

    return replace(chart, series=list(map(styled, chart.series)))


def _overview(metrics: pd.DataFrame) -> Section:
    z, cuts = weighted_waits(metrics), wait_cuts(metrics)
    strategies = list(z)
    best = metrics[metrics.strategy == "optimal"].set_index("instance")
    table = z.add_prefix("wait of ").assign(load=best.patients / best.slots, gain=cuts.optimal).reset_index()
    columns = [
        Column("instance", "Instance"),
        Column("load", "Patients as a share of slots", "percent"),
        *(Column(f"wait of {name}", f"Weighted wait: {name}", "whole") for name in strategies),
        Column("gain", "Optimal's cut", "percent"),
    ]
    alt = f"Optimal cuts it by {span(cuts.optimal, display.percent)}. A negative value is worse than regular."
    chart = charts.bar_chart("Cut in weighted wait", "% below regular", alt, 100 * cuts, "Instance")
    about = (
        "An instance is named after its clinic, its monthly pattern and its weekday pattern. The weighted wait "
        "is every patient's working days of waiting times their class's weight."
    )
    return Section("Overview", [about, Table("All instances", table, columns), _restyled(chart, strategies)])


def _instance(folder: Path, objective: Objective, metrics: pd.DataFrame, waits: pd.DataFrame) -> list[Any]:
    instance = read_instance(folder / "demand.parquet", folder / "capacity.parquet", objective)
    problem, roster, strategies = instance.problem, instance.problem.roster, list(metrics.strategy)
    dates, lists = instance.dates[: roster.days], []
    days = pd.DataFrame(
        {"date": dates, "demand": problem.arrivals.sum(axis=0), "lower": roster.lower, "upper": roster.upper}
    )
    for strategy in strategies:
        days[strategy] = plan = read_columns(folder / strategy / "capacity.parquet")["capacity"][: roster.days]
        waiting = book(problem, plan).waiting[:, : roster.days]
        rows = {"date": np.tile(dates, len(waiting)), "priority": np.repeat(instance.classes, roster.days)}
        lists.append(pd.DataFrame(rows | {"strategy": strategy, "waiting": waiting.ravel()}))
    overall = [
        STRATEGY,
        Column("weighted_access_days", "Weighted wait", "whole"),
        Column("utilization", "Utilization", "percent"),
        Column("extra_days", "Extra days", "whole"),
        Column("slots_added", "Slots added", "whole"),
    ]
    statistics = {"total": "Total", "min": "Shortest", "p50": "Median", "p90": "90% within", "max": "Longest"}
    by_class = [
        CLASS,
        STRATEGY,
        Column("mean", "Mean", "decimal"),
        *(Column(*pair, "whole") for pair in statistics.items()),
    ]
    blocks = [
        Table(f"{folder.name}: the strategies compared", metrics, overall),
        *charts.capacity_charts(days, strategies),
        Calendar(days, "optimal"),
        *charts.waiting_charts(pd.concat(lists), "optimal"),
        charts.wait_chart(waits, "mean", "Working days", "optimal"),
        Table("Access times, in working days", waits, by_class),
    ]
    return [_restyled(block, strategies) if isinstance(block, charts.Chart) else block for block in blocks]


def _beside_the_paper(comparison: pd.DataFrame) -> list[Any]:
    errors, table, misprints = comparison_views(comparison)
    cells = comparison[comparison.measure == "optimal_extra_days"]
    series = [
        charts.Series(label, "bar", tint, charts.numbers(cells[name]))
        for name, label, tint in (("ours", "ours", COLOURS[0]), ("paper_corrected", "paper", COLOURS[4]))
    ]
    furthest = cells.difference.abs().max()
    how_near = "within half a day of" if furthest <= 0.5 else f"at most {plural(furthest, 'day')} from"
    alt = f"Ours are {how_near} the paper's, with its misprint corrected."
    fitted = (
        "Monthly H and L were fitted to the paper's regular utilization, so agreement on that column is no evidence."
    )
    return [
        plain_table("Ours, with the paper's Table 4 in brackets", table, "† marks an apparent misprint."),
        plain_table("Mean absolute error against the corrected table", errors, fitted),
        charts.Chart(
            "Extra days under optimal", "Working days", alt, "category", list(cells.instance), series, "Instance"
        ),
        *([plain_table("Apparent misprints", misprints)] if len(misprints) else []),
    ]


def _picture(folder: Path, figure: FigureChoice) -> Picture:
    caption = (CAPTIONS / f"{figure.kind}.rst").read_text(encoding="utf-8")  # they are plain sentences
    title = f"{figure.title}, {' and '.join(figure.instances)}" if figure.priority else figure.title
    return Picture(folder / "figures" / f"{figure.name}.png", title, " ".join([f"{title}.", *caption.split()]))


def instance_sections(
    folder: Path, objective: Objective, background: Background, contents: ReportContents
) -> tuple[list[Section], Findings]:
    """The report's sections on the instances, and its findings."""
    metrics, waits, savings, times = (
        read_table(folder / "tables" / name) for name in ("metrics", "access_times", "cost_savings", "solve_times")
    )
    comparison = read_table(folder / "tables" / "paper_comparison") if background.paper else pd.DataFrame()
    instances = {
        name: _instance(folder / "instances" / name, objective, rows, waits[waits.instance == name])
        for name, rows in metrics.groupby("instance", sort=False)
    }
    by_strategy = read_table(folder / "tables" / "savings_by_strategy")
    shown_savings = by_strategy.drop(columns=["currency", "utilization_saving_rounded"])
    sections = [
        _overview(metrics),
        Section("Figures", [_picture(folder, figure) for figure in contents.figures]),
        Section("One instance", [Picker("Instance", instances)]),
        Section("Beside the paper", _beside_the_paper(comparison) if len(comparison) else []),
        Section(
            "Savings",
            [plain_table(f"Each strategy against regular ({background.currency})", shown_savings, SAVINGS_NOTE)],
        ),
        Section("Solve times", [plain_table("CPU seconds to plan and book", times)]),
    ]
    return sections, study_findings(metrics, savings, comparison, background, contents.own_strategies)
