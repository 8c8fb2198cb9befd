"""Charts as plain data, which templates/charts.js draws. Every report is made of these."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from slotwise.common import display
from slotwise.report.palette import COLOURS, REAL, colour
from slotwise.workdays.calendar import period_starts

LINES = ("solid", "dashed", "dotted", "dash-dot", "long", "sparse", "long-dot")
DASHES = {"regular": "dashed", "prorated": "dotted", "hindsight": "dotted", "current": "dash-dot", "reviewed": "long"}


@dataclass(frozen=True)
class Series:
    """One line, band or set of bars in a chart."""

    name: str
    kind: str  # line, step, points, bar, mark; or band, which runs from `values` to `upper`
    colour: str
    values: list[float | None]
    dash: str = "solid"
    upper: list[float | None] | None = None


@dataclass(frozen=True)
class Mark:
    """A date that a chart marks with an upright line, such as the start of an action."""

    date: str
    label: str  # short, as it stands on the chart
    name: str


@dataclass(frozen=True)
class Chart:
    """A chart's data, labels and description, ready for the page to draw."""

    title: str
    unit: str
    alt: str  # what it shows, in words
    axis: str  # day, month, number or category
    x: list[Any]
    series: list[Series] = field(default_factory=list)
    x_label: str = "Date"
    marks: list[Mark] = field(default_factory=list)


def numbers(values: Iterable[float]) -> list[float | None]:
    """Values for a chart, with None for NaN. They are rounded as the tables are, so that the two never differ."""
    return [None if np.isnan(v) else int(v) if v == int(v) else round(v, 1) for v in map(float, values)]


def dates(values: Any) -> list[str]:
    """Dates for a chart, as ISO text."""
    return np.asarray(values, dtype="M8[D]").astype(str).tolist()


def strategy_series(name: str, position: int, kind: str, values: Iterable[float]) -> Series:
    """A series in the colour and dashes of a strategy."""
    return Series(name, kind, colour(name, position), numbers(values), DASHES.get(name, "solid"))


def band(name: str, tint: str, low: Iterable[float], high: Iterable[float]) -> Series:
    """A series that shades the range from `low` to `high`."""
    return Series(name, "band", tint, numbers(low), upper=numbers(high))


@dataclass(frozen=True, eq=False)
class Line:
    """A named line of values by date. With `upper`, it is a band."""

    name: str
    colour: str
    values: pd.Series
    dash: str = "solid"
    upper: pd.Series | None = None


def lines_over_time(unit: str, lines: Sequence[Line], target: float | None = None, marks: Sequence[Mark] = ()) -> Chart:
    """A chart of lines by date, with any target and the `marks` at which actions start.

    Values are whole unless all are small, and an empty line is left out.
    """
    lines = [line for line in lines if len(line.values)]
    days = pd.DatetimeIndex(np.unique(np.concatenate([line.values.index.to_numpy("M8[D]") for line in lines])))
    # A forecast without a past has its first point at its first month's end, after any action that starts at once.
    days = days.union(pd.DatetimeIndex([mark.date for mark in marks if pd.Timestamp(mark.date) < days[0]]))
    digits = int(max(line.values.max() for line in lines) < 10)

    def shown(values: pd.Series) -> list[float | None]:
        return numbers(values.reindex(days).round(digits))

    series, ends = [], []
    for line in lines:
        if line.upper is not None:
            series.append(Series(line.name, "band", line.colour, shown(line.values), upper=shown(line.upper)))
        else:
            series.append(Series(line.name, "line", line.colour, shown(line.values), line.dash))
            ends.append(f"the line '{line.name}' ends at {display.number(line.values.iloc[-1], digits)}")
    if target is not None:
        series.append(Series("target", "line", "#000000", numbers([target] * len(days)), "sparse"))
    starts = "".join(f" From {display.date(mark.date)}: {mark.name}." for mark in marks)
    alt = f"{unit}: {display.sentence_list(ends)}.{starts}"
    return Chart(unit, unit, alt, "day", dates(days), series, marks=list(marks))


def capacity_charts(
    days: pd.DataFrame, strategies: Sequence[str], demand: str = "referrals", by_week: bool = False
) -> list[Chart]:
    """A chart for each strategy of its slots against demand and the limits.

    `days` has date, demand, lower, upper and a column per strategy.
    """
    charts, unit = [], "week" if by_week else "day"
    if by_week:
        days = (
            days.assign(date=period_starts(days.date.to_numpy("M8[D]"), "week")).groupby("date", as_index=False).sum()
        )
    for i, name in enumerate(strategies):
        series = [
            *([] if by_week else [band("daily limits", "#999999", days.lower, days.upper)]),
            Series(demand, "points", REAL, numbers(days.demand)),
            Series(f"{name} slots", "step", colour(name, i), numbers(days[name])),
        ]
        alt = (
            f"Slots run from {days[name].min():,} to {days[name].max():,} a {unit}, and {demand} from "
            f"{display.number(days.demand.min())} to {display.number(days.demand.max())}. There are more {demand} than "
            f"slots on {(days.demand > days[name]).sum():,} of {len(days):,} {'weeks' if by_week else 'working days'}."
        )
        charts.append(
            Chart(f"Demand and slots: {name}", f"People or slots a {unit}", alt, "day", dates(days.date), series)
        )
    return charts


def waiting_charts(lists: pd.DataFrame, best: str) -> list[Chart | str]:
    """A chart per class, from date, strategy, priority and waiting; a sentence for a class with no list."""
    charts: list[Chart | str] = []
    for priority, rows in lists.groupby("priority", sort=False):
        if rows.waiting.max() < 0.5:
            hardly = "Hardly anyone" if rows.waiting.max() else "Nobody"
            charts.append(f"{hardly} in the class {priority} is left waiting at the end of a working day.")
            continue
        series, peaks = [], []
        for i, (name, own) in enumerate(rows.groupby("strategy", sort=False)):
            if name == best and "waiting_low" in own:
                series.append(band(f"{name}: 80% range", colour(name, i), own.waiting_low, own.waiting_high))
            series.append(strategy_series(name, i, "line", own.waiting))
            peaks.append(
                f"{display.number(own.waiting.max(), int(own.waiting.max() < 10)).removesuffix('.0')} under {name}"
            )
        alt = f"The {'mean ' if 'waiting_low' in rows else ''}list peaks at {display.sentence_list(peaks)}."
        charts.append(Chart(f"Waiting list: {priority}", "People waiting", alt, "day", dates(own.date), series))
    return charts


def bar_chart(title: str, unit: str, alt: str, table: pd.DataFrame, label: str, marks: Sequence[Series] = ()) -> Chart:
    """A group of bars per row of `table`, and a bar per column."""
    series = [strategy_series(name, i, "bar", table[name]) for i, name in enumerate(table.columns)]
    return Chart(title, unit, alt, "category", list(table.index), [*series, *marks], label)


def by_strategy(frame: pd.DataFrame, row: str, value: str) -> pd.DataFrame:
    """Pivot a table to one column of `value` for each strategy, keeping rows and strategies in their order of
    appearance.
    """
    return frame.pivot(index=row, columns="strategy", values=value).loc[frame[row].unique(), frame.strategy.unique()]


def wait_chart(waits: pd.DataFrame, value: str, unit: str, best: str) -> Chart:
    """A bar chart of each class's mean wait under each strategy."""
    table = by_strategy(waits, "priority", value)
    longest = table.regular.fillna(0)[::-1].idxmax()
    whose = (
        f"The longest mean wait is in the class {longest}"
        if len(table) > 1 and table.regular[longest] >= 0.05
        else "The longest mean wait"
    )
    whose = whose if len(table) > 1 else "The mean wait"
    alt = (
        f"{whose}: {display.number(table.regular[longest], 1)} {unit.lower()} "
        f"under regular and {display.number(table[best][longest], 1)} under {best}."
    )
    return bar_chart("Mean wait by class", unit, alt, table, "Class")


def target_chart(targets: pd.DataFrame, best: str) -> Chart:
    """A bar chart of the share seen within each access target under each strategy."""
    targets = targets.assign(label=targets.priority + ": " + targets.target)
    table, required = (
        100 * by_strategy(targets, "label", "within"),
        100 * by_strategy(targets, "label", "required")[best],
    )
    if "chance_met" in targets:
        alt = "Bars are means over the futures; the table below gives each target's chance of being met."
    else:
        alt = f"Under {best}, targets met: {targets.met[targets.strategy == best].sum()} of {len(table)}."
    mark = Series("target", "mark", "#000000", numbers(required))
    return bar_chart("Patients seen within each target", "% of patients", alt, table, "Target", [mark])


def list_target_charts(months: pd.DataFrame, required: pd.DataFrame, best: str) -> list[Chart]:
    """A chart for each row of `required`, from list_by_month.csv and list_targets.csv."""
    charts = []
    for target in required[required.strategy == best].itertuples():
        rows = months[
            (months.priority == target.priority) & (months.target == target.target) & (months.by == target.by)
        ]
        scale, unit = (100, "% of the list") if target.measure == "share" else (1, "People waiting")
        series, ends = [], []
        for i, (name, own) in enumerate(rows.groupby("strategy", sort=False)):
            if name == best and "value_low" in own:
                series.append(
                    band(f"{name}: 80% range", colour(name, i), scale * own.value_low, scale * own.value_high)
                )
            series.append(strategy_series(name, i, "line", scale * own.value))
            last = own.value.iloc[-1]
            ends.append(f"{display.percent(last) if scale == 100 else display.number(last)} under {name}")
        series.append(Series("target", "line", "#000000", numbers([scale * target.required] * len(own)), "sparse"))
        alt = (
            f"At each month's end. The target applies from {display.date(target.by)}. The last is "
            f"{display.sentence_list(ends)}."
        )
        charts.append(Chart(f"Target ({target.priority}): {target.target}", unit, alt, "day", dates(own.date), series))
    return charts


def forecast_chart(months: pd.DataFrame) -> Chart:
    """A chart of referrals by month: the history, and then the forecast with its range."""
    months = months[-(48 + months.forecast.notna().sum()) :]
    whole = months.days == months.month.dt.days_in_month
    ahead = months[whole] if whole.any() else months.dropna(subset="forecast")  # a part month would look like a dip
    shown = ahead.reindex(months.index)
    series = [
        Series("history", "line", REAL, numbers(months.history)),
        band("80% range", COLOURS[0], shown.forecast_low, shown.forecast_high),
        Series("forecast", "line", COLOURS[0], numbers(shown.forecast), "dashed"),
    ]
    if "actual" in months:
        series.append(Series("actual", "points", COLOURS[1], numbers(shown.actual)))
    low, high = ahead.loc[ahead.forecast.idxmin()], ahead.loc[ahead.forecast.idxmax()]
    alt = (
        f"The forecast runs from {display.number(low.forecast)} in {display.month(low.month)} to "
        f"{display.number(high.forecast)} in {display.month(high.month)}. Part months and missing ones are not drawn."
    )
    return Chart("Referrals by month", "Referrals a month", alt, "month", dates(months.month), series, "Month")


def curve_charts(curve: pd.DataFrame, confidence: float) -> list[Chart]:
    """Charts of the chance of meeting the targets, and of the mean wait, against the number of slots."""
    charts = []
    for value, scale, title, unit in (
        ("chance_met", 100, "Chance of meeting every target", "% of futures"),
        ("mean_wait_days", 1, "Mean wait against capacity", "Calendar days"),
    ):
        table = scale * by_strategy(curve, "capacity", value)
        series = [strategy_series(name, i, "line", table[name]) for i, name in enumerate(table.columns)]
        if scale == 100:
            series.append(Series("confidence asked for", "line", "#000000", [100 * confidence] * len(table), "dotted"))
        ends = [f"{display.number(table.plan.iloc[i], 1)} at {table.index[i]:,} slots" for i in (0, -1)]
        alt = f"With slots moved between days (plan) it goes from {ends[0]} to {ends[1]}. Regular spreads them evenly."
        charts.append(Chart(title, unit, alt, "number", table.index.tolist(), series, "Slots in the horizon"))
    return charts
