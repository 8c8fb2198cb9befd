"""The sections on replications and sweeps."""

from pathlib import Path
from typing import Any

from slotwise.common import display
from slotwise.common.phrases import plural
from slotwise.report import charts
from slotwise.report.html import Section
from slotwise.report.layout import Column, Table, plain_table
from slotwise.report.palette import COLOURS
from slotwise.study.params import SweepLayout, SweepSetting
from slotwise.study.tables.frames import read_table
from slotwise.study.tables.replications import widened
from slotwise.study.tables.sweeps import MOST_LINES, Panel, gain_panels, read_sweep

AXIS = "the setting"  # a column's name that no strategy can have


def replication_section(tables: Path) -> Section:
    """The report's section on the replications."""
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


def _sweep_chart(panel: Panel, axis: SweepSetting) -> charts.Chart:
    numeric, drawn = axis.is_share, panel.gains.iloc[:, :MOST_LINES]
    drawn = drawn.sort_index() if numeric else drawn
    series = [
        charts.Series(name, "line" if numeric else "bar", COLOURS[i], charts.numbers(drawn[name]), charts.LINES[i])
        for i, name in enumerate(drawn)
    ]
    alt = f"The cut runs from {display.number(drawn.min().min(), 1)}% to {display.number(drawn.max().max(), 1)}%."
    x = charts.numbers(100 * drawn.index) if numeric else list(drawn.index)
    title = f"{panel.title}: {panel.whose} cut in weighted wait, by {axis.name}"
    label = axis.title + (", %" if numeric else "")
    return charts.Chart(title, "% below regular", alt, "number" if numeric else "category", x, series, label)


def sweep_section(tables: Path, sweep: SweepLayout) -> Section:
    """The report's section on one sweep."""
    axis = sweep.axes[0]
    blocks: list[Any] = ["Each value is a mean over the clinic's instances and replications."]
    for panel in gain_panels(read_sweep(tables, sweep), sweep, axis):
        rows = panel.gains.rename(index=axis.shown).rename_axis(AXIS).reset_index()
        columns = [Column(AXIS, axis.title), *(Column(line, line, "decimal") for line in panel.gains)]
        blocks += [_sweep_chart(panel, axis), Table(f"{panel.title}: % below regular", rows, columns)]
    return Section(f"Sweep: {sweep.name}", blocks)
