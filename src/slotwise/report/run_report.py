"""report.html for solve, plan, backtest and size. It holds totals only, never a patient's row."""

from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from slotwise.calibration.forecaster import ForecastResult
from slotwise.commands.shared.run_result import RunResult
from slotwise.commands.shared.saving import saved_list
from slotwise.common import display
from slotwise.common.phrases import plural
from slotwise.common.shell import command_line
from slotwise.common.wording import Say
from slotwise.reading.wait_end import WaitEnd
from slotwise.report import charts, frames, sessions, tables
from slotwise.report.calendar.file import calendar_bytes
from slotwise.report.calendar.ids import EventIds
from slotwise.report.files import saved_plan_bytes
from slotwise.report.first_screen.findings import run_findings
from slotwise.report.fit.verdict import verdict_blocks
from slotwise.report.follow_ups import follow_up_blocks, lever_table
from slotwise.report.html import Calendar, Code, Findings, Section
from slotwise.report.input_summary import run_inputs_read, title_of, users_names
from slotwise.report.layout import Table
from slotwise.report.pipeline import WORKBOOK, ClinicReport, Content, Report
from slotwise.report.plan.tables import plan_tables
from slotwise.report.sentences.certainty import tracking
from slotwise.report.sentences.lead_times import priority
from slotwise.report.sentences.rota import moves
from slotwise.report.sessions import sessions_frame
from slotwise.report.summary import NO_LONGER_USED, run_settings, run_summary, solver_used, versions
from slotwise.report.treatments import Words, as_they_are, in_treatments
from slotwise.report.workbook import run_workbook
from slotwise.settings.saved_plan import ALONE, SavedList, SavedPlan
from slotwise.storage.delimited import csv_bytes
from slotwise.storage.file_names import PLAN_FILE

KINDS = {
    "solve": "Known referrals",
    "plan": "Forecast",
    "backtest": "Tested on what happened",
    "size": "Slots needed",
}
STRATEGIES = {
    "regular": "Regular is the roster with no change.",
    "prorated": "Prorated follows demand as closely as the limits allow.",
    "optimal": "Optimal has the least weighted wait.",
    "current": "Current is the plan in force.",
    "plan": (
        "Plan moves slots between days to give the shortest waits this year and next, unless that would put a "
        "target at risk."
    ),
    "sooner": "Sooner has a few more slots, and has them earlier.",
    "reviewed": "Reviewed revises that plan as referrals come in, without changing any day in the notice period.",
    "hindsight": "Hindsight is the best plan had every referral been known.",
}
GOES_ON = "After the horizon, capacity is the regular one and referrals go on"
AFTERWARDS = {
    "solve": "After the horizon, capacity is the regular one and nobody new is referred.",
    "plan": f"{GOES_ON} as forecast.",
    "backtest": f"{GOES_ON}: as they came, and beyond the history as in the last year played.",
    "size": f"{GOES_ON} as forecast.",
}
# The sections that set slots which are moved between days against those that are not.
ABOUT_THE_ROTA = ("Comparison", "The rota", "Demand and capacity", "The waiting list", "Waits and targets", "Savings")
ABOUT_ONE_LEVEL = ("Follow-ups", "How many slots")  # of slots, which a sized plan does not have
SAVINGS_CAVEATS = [
    "Extra attendances are valued at the cost of an attendance, but an unused slot may already serve other work.",
    "Days saved are valued at one doctor's salary, but a clinic has many staff.",
    "The plan aims at shorter waits, not at savings, and can leave more people waiting at the horizon's end.",
    "The two amounts are two views of one effect: do not add them. The cost of changing rotas is not counted.",
]


def _forecast_facts(forecast: ForecastResult, say: Say) -> list[str]:
    model = forecast.model
    facts = [
        f"It rests on {forecast.history_months} months of history, with a "
        f"{'damped ' if model.observed_trend else ''}trend of "
        f"{display.percent(model.trend)} a year.",
        f"Beyond chance, the year's level is uncertain by {display.percent(model.year_noise)}, each month by "
        f"{display.percent(model.month_noise)} and each day by "
        f"{display.percent(model.day_noise)} (standard deviations).",
    ]
    if line := model.line:
        checks = [f"R squared {line.r_squared:.2f}"] if line.r_squared is not None else []
        if line.holdout_error is not None:
            checks.append(f"out by {display.percent(line.holdout_error)} on the last year when that is held back")
        fit = f" ({'; '.join(checks)})" if checks else ""
        facts.append(
            f"A straight line through the annual totals gives {display.number(line.next_total)} for the "
            f"next twelve months{fit}."
        )
    return facts + list(map(say, model.assumptions))


def _provenance(result: RunResult, report: Report) -> list[Any]:
    settings = {
        name: value for name, value in run_settings(result).items() if value not in (None, [], "") and name != "out"
    }
    parameters = result.clinic.parameters
    libraries = ", ".join(f"{name} {version}" for name, version in versions().items() if name not in NO_LONGER_USED)
    referrals = result.clinic.demand.referrals
    paths = referrals.paths or [referrals.source]
    command = command_line(["slotwise", result.clinic.command, *paths, "--config", "settings.yaml"])
    to_reproduce = [
        "To reproduce this, save the settings below as settings.yaml and run:",
        Code(command),
        Code(yaml.safe_dump(settings, allow_unicode=True, sort_keys=False, default_flow_style=None)),
    ]
    return [
        [f"{label}: {text}" for label, text in report.what_was_read],
        [
            "Every patient needs one slot and may be seen "
            + ("once their lead time is over." if parameters.leads else "on the day of referral."),
            "Each day is filled from the most urgent class down, first come first served within a class"
            + (f", but for {display.percent(share, 0)} of slots." if (share := parameters.out_of_turn) else "."),
            *priority(parameters, result.clinic.classes.names),
            AFTERWARDS[result.clinic.command],
            *(f"Note: {note}" for note in report.notes),
        ],
        *(["These settings were used:", report.settings_lines(settings)] if report.list_settings else to_reproduce),
        f"Versions: {libraries}. Solver: {solver_used(result)}.",
    ]


def _what_strategies_are(result: RunResult, names: list[str]) -> str:
    meanings = dict(STRATEGIES)
    if result.solved:
        meanings["plan"] = "Plan is the best found in the time allowed."
    if result.baseline_is_planned:
        meanings["regular"] = "Regular has the plan's settings and actions, with no slot moved."
    elif result.sessions:
        meanings["regular"] = f"Regular spreads each {'person' if result.leave else 'session'}'s leave evenly."
    return " ".join(meanings[name] for name in names)


def _rota(result: RunResult) -> list[Any]:
    best, baseline = result.comparison.best.name, result.comparison.baseline.name
    if result.sessions:
        lists = [
            *sessions.to_add_and_cancel(result),
            *sessions.leave_by_person(result),
            *sessions.best_for_leave(result),
        ]
        return [*lists, *sessions.grids(result), tables.capacity_by(result, "month")]
    moved = Calendar(frames.capacity(result), best, baseline) if any(moves(result)) else "No slot moves."
    return [moved, tables.capacity_by(result, "month"), tables.capacity_by(result, "week")]


def _waits_and_targets(result: RunResult) -> list[Any]:
    best, targets = result.comparison.best.name, result.clinic.targets
    blocks: list[Any] = [
        charts.wait_chart(frames.waits(result), "attended_mean_days", "Calendar days", best),
        tables.waits(result),
    ]
    if targets.access:
        blocks.append(charts.target_chart(frames.targets(result), best))
    if targets.lists:
        blocks += charts.list_target_charts(frames.list_by_month(result), frames.list_targets(result), best)
    return [*blocks, *tables.targets(result)]


def _forecast(result: RunResult, say: Say) -> list[Any]:
    if not result.forecast:
        return []
    return [
        charts.forecast_chart(result.forecast.months),
        _forecast_facts(result.forecast, say),
        *tables.forecast(result),
    ]


def _sizing(result: RunResult) -> list[Any]:
    if not result.sizing:
        return []
    return [*charts.curve_charts(frames.curve(result.sizing), result.sizing.confidence), *tables.curve(result)]


def _sections(result: RunResult, say: Say) -> list[Section]:
    comparison, fit = result.comparison, result.clinic.fit
    strategies = [strategy.name for strategy in comparison.strategies]
    days = frames.capacity(result).assign(demand=comparison.daily_demand)
    demand = "expected referrals" if comparison.sampled else "referrals"
    lists = charts.waiting_charts(frames.waiting_list(result), comparison.best.name)
    sections = [
        Section("The review", tables.review(result)),
        Section("The plan" if result.effect else "Month by month", plan_tables(result)),
        Section("Comparison", [_what_strategies_are(result, strategies), tables.comparison(result)]),
        Section("Levers", [*tables.levers(result), *lever_table(result)]),
        Section("The rota", _rota(result)),
        Section("Demand and capacity", charts.capacity_charts(days, strategies, demand, by_week=bool(result.sessions))),
        Section("The waiting list", [*lists, tables.left_waiting(result)]),
        Section("Follow-ups", follow_up_blocks(result)),
        Section("Waits and targets", _waits_and_targets(result)),
        Section("The model against the real list", verdict_blocks(fit, result.clinic.classes.names) if fit else []),
        Section("The forecast", _forecast(result, say)),
        Section("How many slots", _sizing(result)),
        Section("Savings", [tables.savings(result), SAVINGS_CAVEATS]),
    ]
    hidden = () if result.shows_a_rota else (*ABOUT_THE_ROTA, *(ABOUT_ONE_LEVEL if result.sized_plan else ()))
    return [section for section in sections if section.title not in hidden]


class RunReport(ClinicReport):
    """The report of `solve`, `plan`, `backtest` or `size`."""

    notes_pointer = "How sure this is", "Settings, below, has {} on this run."

    def __init__(self, result: RunResult) -> None:
        super().__init__(result.clinic, result.notes)
        self.result, horizon = result, result.horizon
        self.title = title_of(result.clinic, "Capacity plan")
        self.subtitle = f"{KINDS[result.clinic.command]}, {display.date(horizon.start)} to {display.date(horizon.end)}"

    @property
    def words(self) -> Words:
        ends_in_treatment = self.clinic.demand.referrals.wait_ends is WaitEnd.TREATMENT
        return in_treatments(users_names(self.clinic)) if ends_in_treatment else as_they_are

    def _find(self) -> Findings:
        return run_findings(self.result)

    def _tabulate(self) -> dict[str, pd.DataFrame]:
        return frames.csv_frames(self.result)

    def _read(self) -> list[tuple[str, str]]:
        return run_inputs_read(self.result)

    def _own_summary(self) -> dict[str, Any]:
        return run_summary(self.result, self.say)

    def settings(self) -> dict[str, Any]:
        return run_settings(self.result)

    def sections(self) -> list[Section]:
        return _sections(self.result, self.say)

    def provenance(self) -> Section:
        return Section("Settings and assumptions", _provenance(self.result, self))

    @cached_property
    def _saved(self) -> SavedList | None:
        return saved_list(self.result)

    def own_files(self, folder: Path | None) -> dict[str, Content]:
        files: dict[str, Content] = {WORKBOOK: partial(run_workbook, self.result, self)}
        if saved := self._saved:
            files[PLAN_FILE] = partial(saved_plan_bytes, SavedPlan(lists={ALONE: saved}))
        if self.result.sessions:
            # Calendar events keep the ids that they have in the folder, so that importing them again updates them.
            ids = EventIds.of(self.clinic, folder)
            files["sessions.csv"] = lambda: csv_bytes(sessions_frame(self.result, ids))
            files["sessions.ics"] = partial(calendar_bytes, self.result, ids, cancels=True)
            files["running.ics"] = partial(calendar_bytes, self.result, ids, cancels=False)
        return files

    def for_terminal(self) -> tuple[list[tuple[str, str]], Table | None, list[str]]:
        lines, table, notes = super().for_terminal()
        if review := self.result.review:
            changes = f"revisions.csv has the {plural(len(self.tables['revisions']), 'day')} to change."
            lines.append(("Review", " ".join([*tracking(self.result, review), changes])))
        return lines, table, notes
