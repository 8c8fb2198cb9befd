"""Pinned scenarios, a column each. Every figure is worked out for every scenario."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from slotwise.commands.advice.measures import MEAN_WAIT, OVERDUE, WAITING, judged_targets
from slotwise.commands.advice.precision import Scale, Unit
from slotwise.commands.shared.run_result import RunResult
from slotwise.common import display
from slotwise.common.arrays import Floats
from slotwise.model.estimates import Estimate
from slotwise.model.trajectory import Trajectory
from slotwise.report import charts
from slotwise.report.layout import Column, Table
from slotwise.report.lists.page import ListsReport
from slotwise.report.palette import COLOURS
from slotwise.report.run_report import RunReport
from slotwise.settings.settings import about
from slotwise.web.carrying import each_setting
from slotwise.web.markup import markup
from slotwise.web.offered import EXPORT, VALUES, label
from slotwise.web.scenario import PageScenario

SAME_FUTURES = "Every scenario is played out on the same futures, so the differences come from the settings alone."
OTHER_FUTURES = (
    "These scenarios forecast different referrals, or draw them differently, so their futures are not all the same."
)
NOT_ITS_OWN = "does not apply"
SAMPLING = (*(name for name in VALUES if about(name).group == "Forecast"), "by", "where")


@dataclass(frozen=True)
class Pinned:
    """A pinned scenario, with the report of planning it."""

    scenario: PageScenario
    report: RunReport | ListsReport
    headline: str
    judged: RunReport | ListsReport  # the same, against the targets of all the scenarios

    @property
    def result(self) -> RunResult | None:
        """What planning the scenario found, if it is of one list."""
        return self.report.result if isinstance(self.report, RunReport) else None

    @property
    def currency(self) -> str:
        """The currency of its costs, if any names one."""
        if isinstance(self.report, RunReport):
            return self.report.clinic.currency
        return next((one.currency for one in self.report.run.answers if one.currency), "")

    @property
    def months(self) -> Trajectory | None:
        """Its months ahead; for many lists, those of their total."""
        outlook = self.judged.result.outlook if isinstance(self.judged, RunReport) else self.judged.run.outlook
        return outlook.plan if outlook else None


@dataclass(frozen=True)
class Cell:
    """One value in the comparison, with any range."""

    value: str
    low: str = ""
    high: str = ""


def _cell(estimate: Estimate[float], show: Callable[[float | None], str] = display.number) -> Cell:
    return Cell(show(estimate.mean), show(estimate.low), show(estimate.high))


def _rounded(unit: Unit, estimate: Estimate[float]) -> Cell:
    """A figure rounded to what is known of it, as on a first screen."""
    scale = Scale.of(unit, estimate)
    return Cell(*(scale.text(value) if value is not None else "" for value in vars(estimate).values()))


def _days(value: float | None) -> str:
    return display.number(value, 1)


def _at_the_end(by_month: Estimate[Floats]) -> Estimate[float]:
    return Estimate(*(float(values[-1]) for values in vars(by_month).values() if values is not None))


def _of_its_targets(result: RunResult) -> dict[str, Cell]:
    rows, results = {}, result.results_shown
    for goal in judged_targets(result.clinic):
        rows[f"Target: {goal.dated_name}"] = _rounded(goal.measure.unit, goal.measure.of(results))
        rows[f"Chance met: {goal.dated_name}"] = Cell(display.percent(goal.attainment_in(results).chance_met, 0))
    return rows


def _as_planned(one: Pinned) -> dict[str, Cell]:
    """A scenario's figures with its slots on the regular rota, as its own first screen has them."""
    if (months := one.months) is None:
        return {}
    rows = {
        WAITING.label: _rounded(Unit.PEOPLE, _at_the_end(months.waiting)),
        f"Within {months.wait}": _rounded(Unit.SHARE, _at_the_end(months.within_target)),
        "Over 52 weeks": _rounded(Unit.PEOPLE, _at_the_end(months.over_52_weeks)),
    }
    if isinstance(one.judged, RunReport):
        results = one.judged.result.results_shown
        measures = [MEAN_WAIT, *([OVERDUE] if results.follow_ups else [])]
        rows |= {measure.label: _rounded(measure.unit, measure.of(results)) for measure in measures}
        rows |= _of_its_targets(one.judged.result)
    cost = display.money(months.cost.sum(), one.currency) if months.cost.any() else "none given"
    rows |= {"Slots": Cell(display.number(months.slots.sum())), "Cost": Cell(cost)}
    # Its own screen may round a figure more finely, to show a change. The two must read the same.
    panel = one.report.findings.panel
    own = {figure.label: figure.value for figure in panel.figures if figure.label in rows} if panel else {}
    return rows | {name: Cell(value, rows[name].low, rows[name].high) for name, value in own.items()}


def _with_slots_moved(result: RunResult | None) -> dict[str, Cell]:
    if result is None or not result.shows_a_rota:
        return {}
    totals = result.comparison.best.totals
    return {
        "Expected referrals": Cell(display.number(result.comparison.demand)),
        "Mean wait of those seen, days": _cell(totals.attended_mean_days, _days),
        "Waiting at the end": _cell(totals.still_waiting),
        "Slots used": _cell(totals.utilization, display.percent),
    }


def _settings(scenario: PageScenario) -> dict[str, Cell]:
    found = {"List": Cell(scenario.open_list)} if scenario.open_list else {}
    found[label(EXPORT)] = Cell(", ".join(file.name for file in scenario.exports))
    for _, one in each_setting(scenario):
        name, _, value = one.text.partition(": ")
        found[name] = Cell(value)
    for cells in (action.cells for action in scenario.actions if action.on):
        name = f"Action: {cells.get('action') or cells.get('type')}"
        parts = [f"{column} {cell}" if column != "amount" else cell for column, cell in cells.items() if cell]
        detail = ", ".join(part for part in parts if not part.startswith(("action ", "type ")))
        found[name] = Cell(f"{found[name].value}; {detail}" if name in found else detail)
    return found


def _differences(pinned: list[Pinned]) -> list[dict[str, Cell]]:
    given = [_settings(one.scenario) for one in pinned]
    differs = {name for own in given for name in own if any(other.get(name) != own[name] for other in given)}
    return [{name: cell for name, cell in own.items() if name in differs} for own in given]


def _table(title: str, pinned: list[Pinned], cells: list[dict[str, Cell]], absent: str, note: str = "") -> list[Table]:
    rows = []
    for name in dict.fromkeys(name for own in cells for name in own):
        row = {"name": name}
        for place, own in enumerate(cells):
            cell = own.get(name, Cell(absent))
            row |= {f"{place}": cell.value, f"{place}_low": cell.low, f"{place}_high": cell.high}
        rows.append(row)
    columns = [Column(f"{place}", one.scenario.name) for place, one in enumerate(pinned)]
    return [Table(title, pd.DataFrame(rows), [Column("name", "Scenario"), *columns], note)] if rows else []


def _lists(pinned: list[Pinned]) -> list[charts.Chart]:
    lists = [(one.scenario.name, months) for one in pinned if (months := one.months)]
    if not lists:
        return []
    dates, series = np.unique(np.concatenate([months.months for _, months in lists])), []
    for (name, months), tint, dash in zip(lists, COLOURS, charts.LINES, strict=False):
        waiting = pd.Series(months.waiting.mean, months.months).reindex(dates)
        series.append(charts.Series(name, "line", tint, charts.numbers(waiting), dash))
    alt = "At each month's end: the mean over the futures, with no slot moved."
    return [charts.Chart("The waiting list", "People waiting", alt, "month", charts.dates(dates), series, "Month")]


def _draws(one: Pinned) -> object:
    """All that the sampled referrals depend on."""
    if (result := one.result) is None:
        return [setting.text for name, setting in each_setting(one.scenario) if name in SAMPLING]
    settings, model = result.clinic.settings, result.forecast.model if result.forecast else None
    noises = model and (model.year_noise, model.month_noise, model.day_noise, model.lead)
    return settings.seed, settings.futures, noises, model and (model.expected.tobytes(), model.mix.tobytes())


def side_by_side_html(pinned: list[Pinned]) -> str:
    """The HTML that compares the pinned scenarios, a column each."""
    note = "Figures are for the end of the plan, but for the mean wait. They are means, and ranges hold 80% of futures."
    blocks = [
        SAME_FUTURES if all(_draws(one) == _draws(pinned[0]) for one in pinned) else OTHER_FUTURES,
        [f"{one.scenario.name}: {one.headline}" for one in pinned],
        *_table("With no slot moved", pinned, list(map(_as_planned, pinned)), NOT_ITS_OWN, note),
        *_lists(pinned),
        *_table(
            "With slots moved between days", pinned, [_with_slots_moved(one.result) for one in pinned], NOT_ITS_OWN
        ),
        *_table("How their settings differ", pinned, _differences(pinned), "not set"),
    ]
    return markup("side_by_side.html", blocks=blocks)
