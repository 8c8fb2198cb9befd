"""The study report's sections on replications, sweeps and real clinics."""

from pathlib import Path
from typing import Any

import pandas as pd

from slotwise.common.phrases import plural
from slotwise.report import charts, display
from slotwise.report.html import Findings, Section
from slotwise.report.layout import Column, Table, plain_table
from slotwise.report.palette import COLOURS
from slotwise.study.tables.frames import read_table
from slotwise.study.tables.intervals import widened
from slotwise.study.tables.ranking import ABOUT
from slotwise.study.tables.sweeps import MOST_LINES, UNITS, gains, shown


def replication_section(tables: Path) -> Section:
    table, savings = read_table(tables / "replications"), read_table(tables / "replicated_savings")
    note = f"Means over {plural(table.replications[0], 'replication')} ± half the 95% confidence interval."
    changes = table[
        (table.strategy != "regular")
        & table.measure.isin(["gain", "weighted_access_days", "utilization", "extra_days"])
    ]
    paired = widened(changes, ["instance", "strategy"], "difference")
    return Section(
        "Replications",
        [
            plain_table(
                "Paired differences from regular", paired, f"{note} Gain is the share of the weighted wait removed."
            ),
            plain_table("Table 4 with intervals", widened(savings, ["instance"]), note),
        ],
    )


def _sweep_chart(clinic: str, axis: str, table: pd.DataFrame) -> charts.Chart:
    numeric, drawn = axis in ("flex", "growth"), table.iloc[:, :MOST_LINES]
    drawn = drawn.sort_index() if numeric else drawn
    series = [
        charts.Series(name, "line" if numeric else "bar", COLOURS[i], charts.numbers(drawn[name]), charts.LINES[i])
        for i, name in enumerate(drawn)
    ]
    alt = f"The cut runs from {display.number(drawn.min().min(), 1)}% to {display.number(drawn.max().max(), 1)}%."
    x = charts.numbers(100 * drawn.index) if numeric else list(drawn.index)
    title, label = f"{clinic}: optimal's cut in weighted wait, by {axis}", UNITS[axis] + (", %" if numeric else "")
    return charts.Chart(title, "% below regular", alt, "number" if numeric else "category", x, series, label)


def sweep_section(tables: Path, name: str, axes: list[str], clinic_of: dict[str, str]) -> Section:
    blocks: list[Any] = ["Each value is a mean over the clinic's instances and replications."]
    for clinic, table in gains(read_table(tables / f"sweep_{name}"), clinic_of, axes[0]).items():
        rows = table.rename(index=lambda value: shown(axes[0], value)).reset_index()
        columns = [Column(axes[0], UNITS[axes[0]]), *(Column(line, line, "decimal") for line in table)]
        blocks += [_sweep_chart(clinic, axes[0], table), Table(f"{clinic}: % below regular", rows, columns)]
    return Section(f"Sweep: {name}", blocks)


def site_section(tables: Path) -> tuple[Section, Findings]:
    table = read_table(tables / "sites")
    ranked, failed = table[table.problem == ""], table[table.problem != ""]
    columns = [
        Column("rank", "Rank", "whole"),
        Column("site", "Clinic"),
        Column("command", "Run"),
        Column("wait_days_saved", "Days of waiting saved", "whole"),
        Column("gain", "Cut in weighted wait", "percent"),
        Column("within_noise", "Within the noise"),
        Column("slots_moved", "Slots moved", "whole"),
        Column("shortage", "Slots short", "whole"),
    ]
    failures = [f"{row.site} {row.problem}." for row in failed.itertuples()]
    blocks = [
        Table("Clinics by what they would gain", ranked, columns, ABOUT),
        "Each clinic's own report is in its folder under sites/.",
    ]
    headline = "No clinic could be planned."
    if len(ranked):
        top = ranked.iloc[0]
        headline = (
            f"Of {plural(len(ranked), 'clinic')}, {top.site} would gain most: "
            f"{plural(top.wait_days_saved, 'day')} of waiting saved."
        )
    return Section("Real clinics", [*blocks, *failures]), Findings(headline, failures, {})
