"""The foresight study's figure."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from slotwise.common import display
from slotwise.report import printed
from slotwise.report.palette import COLOURS
from slotwise.study.params import Background, Foresight
from slotwise.study.tables.foresight import EVERY, TITLES, foresight_table, write_foresight_table
from slotwise.study.tables.frames import SYNTHETIC, read_frame

SHOWN = ["optimal", "plan", "reviewed", "firm", "firm_holds"]
LIMIT = 150  # percent: a longer bar is cut short, and its label gives its length


def _bars(axes: Axes, title: str, series: dict[str, pd.Series], first_colour: int = 0) -> None:
    height = 0.84 / len(series)
    for i, (name, shares) in enumerate(series.items()):
        percent, at = 100 * shares.to_numpy(), np.arange(len(shares)) + (i + 0.5) * height - 0.42
        colour, hatch = COLOURS[(first_colour + i) % len(COLOURS)], printed.HATCHES[i % len(printed.HATCHES)]
        lengths = np.nan_to_num(percent).clip(-LIMIT, LIMIT)
        axes.barh(at, lengths, height * 0.9, label=name, color=colour, hatch=hatch)
        for place, length, value in zip(at, lengths, percent, strict=True):
            axes.text(max(length, 0) + 3, place, display.number(value), va="center", fontsize=7)
    axes.axvline(0, color="black", lw=0.6)
    axes.set_title(title)
    axes.set_xlim(right=max(130, axes.get_xlim()[1] + 35))
    axes.set_xticks([tick for tick in (-100, 0, 100) if tick >= axes.get_xlim()[0]])
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.08), fontsize=7.5)


def draw_foresight(path: Path, table: pd.DataFrame, classes: Sequence[str]) -> None:
    """Draw how much of the paper's gain each way of working keeps without foresight."""
    rows = table[(table.clinic == EVERY) & (table.instance == EVERY)].drop_duplicates("strategy")
    rows = rows.set_index("strategy").loc[SHOWN]
    footnote = (
        f"Means over {table.replications[0]} replications; bars are cut at ±{LIMIT}%. 'In all' is against the regular "
        f"roster with the paper's booking, and 'by planning' against it with the same booking. {SYNTHETIC}"
    )
    with printed.figure(path, "What is kept of the paper's gain without foresight", footnote, 5) as canvas:
        gain, saving, within = canvas.subplots(1, 3, sharey=True)
        for axes, title, name in (
            (gain, "Gain kept, %", "gain"),
            (saving, "Utilization saving kept, %", "utilization_saving"),
        ):
            _bars(axes, title, {"in all": rows[f"{name}_kept"], "by planning": rows[f"planning_{name}_kept"]})
        _bars(within, "Within target, %", {name: rows[f"within_target_{name}"] for name in classes}, 2)
        gain.set_yticks(range(len(SHOWN)), [TITLES[name].replace(", ", ",\n", 1) for name in SHOWN])
        gain.invert_yaxis()


def write_summary(
    results: str, background: Background, classes: Sequence[str], foresight: Foresight, count: int, batches: list[str]
) -> None:
    """Write the table and the figure of the study without foresight."""
    runs = read_frame(*batches)
    table = foresight_table(runs[runs.replication <= count].reset_index(drop=True), background)
    write_foresight_table(Path(results, "tables"), table, classes, foresight)
    draw_foresight(Path(results, "figures", "foresight"), table, classes)
    print(f"{count} replications of {runs.instance.nunique()} instances, without foresight")
