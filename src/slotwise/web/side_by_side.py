"""Pinned scenarios, a column each."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from slotwise.commands.shared.run_result import RunResult
from slotwise.common import display
from slotwise.model.estimates import Estimate
from slotwise.report import charts
from slotwise.report.html import Findings
from slotwise.report.layout import Column, Table
from slotwise.report.palette import COLOURS
from slotwise.report.run_report import RunReport
from slotwise.web.markup import markup
from slotwise.web.offered import label
from slotwise.web.scenario import PageScenario

SAME_FUTURES = "Every scenario is played out on the same futures, so the differences come from the settings alone."
OTHER_FUTURES = (
    "These scenarios forecast different referrals, or draw them differently, so their futures are not all the same."
)


@dataclass(frozen=True)
class Pinned:
    """A pinned scenario, with the report of planning it."""

    scenario: PageScenario
    report: RunReport

    @property
    def result(self) -> RunResult:
        """What planning the scenario found."""
        return self.report.result


@dataclass(frozen=True)
class Cell:
    """One value in the comparison, with any range."""

    value: str
    low: str = ""
    high: str = ""


def _cell(estimate: Estimate[float], show: Callable[[float | None], str] = display.number) -> Cell:
    return Cell(show(estimate.mean), show(estimate.low), show(estimate.high))


def _days(value: float | None) -> str:
    return display.number(value, 1)


def _measures(result: RunResult) -> dict[str, Cell]:
    best = result.comparison.best
    rows = {
        "Slots": Cell(display.number(best.totals.slots)),
        "Expected referrals": Cell(display.number(result.comparison.demand)),
        "Mean wait of those seen, days": _cell(best.totals.attended_mean_days, _days),
        "Waiting at the end": _cell(best.totals.still_waiting),
        "Slots used": _cell(best.totals.utilization, display.percent),
    }
    if best.follow_ups:
        rows["Follow-ups due"] = _cell(best.follow_ups.due)
        rows["Follow-ups overdue at the end"] = _cell(best.follow_ups.overdue_at_end)
    for waits in best.waits if len(best.waits) > 1 else ():
        rows[f"Mean wait, days: {waits.priority}"] = _cell(waits.attended_mean_days, _days)
    for target in best.targets:
        name = f"{target.priority}: {target.target}"
        rows[f"Target ({name})"] = _cell(target.within, display.percent)
        rows[f"Chance met ({name})"] = Cell(display.percent(target.chance_met, 0))
    for limit in best.list_targets:
        name = f"{limit.priority}: {limit.target} from {display.date(limit.by)}"
        rows[f"Target ({name})"] = _cell(limit.worst, display.percent if limit.measure == "share" else display.number)
        rows[f"Chance met ({name})"] = Cell(display.percent(limit.chance_met, 0))
    return rows


def _figures(found: Findings) -> dict[str, Cell]:
    """The figures of a scenario's first screen, by label."""
    return {figure.label: Cell(figure.value) for figure in (found.panel.figures if found.panel else ())}


def _settings(scenario: PageScenario) -> dict[str, Cell]:
    given = scenario.options | {role: file.name for role, file in scenario.files.items()}
    return {label(name): Cell(value if isinstance(value, str) else ", ".join(value)) for name, value in given.items()}


def _differences(pinned: list[Pinned]) -> list[dict[str, Cell]]:
    given = [_settings(one.scenario) for one in pinned]
    differs = {name for own in given for name in own if any(other.get(name) != own[name] for other in given)}
    return [{name: cell for name, cell in own.items() if name in differs} for own in given]


def _table(title: str, pinned: list[Pinned], cells: list[dict[str, Cell]], absent: str, note: str = "") -> Table:
    rows = []
    for name in dict.fromkeys(name for own in cells for name in own):
        row = {"name": name}
        for place, own in enumerate(cells):
            cell = own.get(name, Cell(absent))
            row |= {f"{place}": cell.value, f"{place}_low": cell.low, f"{place}_high": cell.high}
        rows.append(row)
    columns = [Column(f"{place}", one.scenario.name) for place, one in enumerate(pinned)]
    return Table(title, pd.DataFrame(rows), [Column("name", "Scenario"), *columns], note)


def _lists(pinned: list[Pinned]) -> charts.Chart:
    dates, series = np.unique(np.concatenate([one.result.horizon.dates for one in pinned])), []
    for one, tint, dash in zip(pinned, COLOURS, charts.LINES, strict=False):
        waiting = pd.Series(one.result.comparison.best.whole_list.mean, one.result.horizon.dates).reindex(dates)
        series.append(charts.Series(one.scenario.name, "line", tint, charts.numbers(waiting), dash))
    alt = "The mean over the futures, under each scenario's plan."
    return charts.Chart("The waiting list", "People waiting", alt, "day", charts.dates(dates), series)


def _draws(result: RunResult) -> object:
    """All that the sampled referrals depend on."""
    settings, model = result.clinic.settings, result.forecast.model if result.forecast else None
    noises = model and (model.year_noise, model.month_noise, model.day_noise, model.lead)
    return settings.seed, settings.futures, noises, model and (model.expected.tobytes(), model.mix.tobytes())


def side_by_side_html(pinned: list[Pinned]) -> str:
    """The HTML that compares the pinned scenarios, a column each."""
    found = [one.report.findings for one in pinned]
    note = "Values are means over the futures; ranges hold 80% of them."
    blocks = [
        SAME_FUTURES if len({_draws(one.result) for one in pinned}) == 1 else OTHER_FUTURES,
        [f"{one.scenario.name}: {own.headline}" for one, own in zip(pinned, found, strict=True)],
        _table("With no slot moved", pinned, list(map(_figures, found)), display.NONE),
        _table("With slots moved as planned", pinned, [_measures(one.result) for one in pinned], display.NONE, note),
        _lists(pinned),
    ]
    if any(differences := _differences(pinned)):
        blocks.append(_table("How their settings differ", pinned, differences, "not set"))
    return markup("side_by_side.html", blocks=blocks)
