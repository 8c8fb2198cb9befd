"""report.html for solve, plan, backtest and size. It holds totals only, never a patient's row."""

import shlex
from typing import Any

import yaml

from slotwise.clinic.outcome import Outcome
from slotwise.io.text import plural
from slotwise.report import charts, views, words
from slotwise.report.findings import findings
from slotwise.report.html import Calendar, Code, Section, render

KINDS = {
    "solve": "The best plan for known referrals",
    "plan": "A plan for forecast demand",
    "backtest": "A plan made from earlier history, tested on what happened",
    "size": "How many slots the targets need",
}
STRATEGIES = {
    "regular": "Regular is the roster unchanged.",
    "prorated": "Prorated follows demand as closely as the limits allow.",
    "optimal": "Optimal has the least weighted wait.",
    "plan": "Plan moves slots for the least weighted wait expected from the forecast.",
    "hindsight": "Hindsight is the best plan had every referral been known.",
}
SAVINGS_CAVEATS = [
    "Extra attendances are valued at the cost of an attendance, but an unused slot may already serve other work.",
    "Days saved are valued at one doctor's salary, but a clinic has many staff.",
    "The plan aims at shorter waits, not at savings, and can leave more people waiting at the horizon's end.",
    "The two amounts are two views of one effect: do not add them. The cost of changing rotas is not counted.",
]


def _forecast_facts(found: dict[str, Any]) -> list[str]:
    facts = [
        f"It rests on {found['history_months']} months of history, with a trend of "
        f"{words.percent(found['trend'])} a year.",
        f"Beyond chance, the year's level is uncertain by {words.percent(found['year_noise'])}, each month by "
        f"{words.percent(found['month_noise'])} and each day by "
        f"{words.percent(found['day_noise'])} (standard deviations).",
    ]
    if line := found["line"]:
        checks = [f"R squared {line['r_squared']:.2f}"] if line["r_squared"] is not None else []
        if line["holdout_error"] is not None:
            checks.append(f"out by {words.percent(line['holdout_error'])} on the last year when that is held back")
        fit = f" ({'; '.join(checks)})" if checks else ""
        facts.append(
            f"A straight line through the annual totals gives {words.number(line['next_total'])} for the "
            f"next twelve months{fit}."
        )
    return facts + found["assumptions"]


def _provenance(outcome: Outcome, summary: dict[str, Any]) -> list[Any]:
    settings = {
        name: value for name, value in summary["settings"].items() if value not in (None, [], "") and name != "out"
    }
    versions = ", ".join(f"{name} {version}" for name, version in summary["versions"].items())
    command = shlex.join(["slotwise", summary["command"], summary["source"], "--config", "settings.yaml"])
    return [
        [f"{label}: {text}" for label, text in views.understood(outcome)],
        [
            "Every patient needs one slot and may be seen on the day of referral.",
            "Each day is filled from the most urgent class down, first come first served within a class.",
            "After the horizon, capacity is the regular one and nobody new is referred.",
            *(f"Note: {note}" for note in summary["notes"]),
        ],
        "To reproduce this, save the settings below as settings.yaml and run:",
        Code(command),
        Code(yaml.safe_dump(settings, allow_unicode=True, sort_keys=False, default_flow_style=None)),
        f"Versions: {versions}. Solver: {summary['solver']}.",
    ]


def clinic_report(outcome: Outcome, summary: dict[str, Any]) -> str:
    best, extras, opening = outcome.best, outcome.extras, outcome.opening
    days = outcome.capacity.assign(demand=outcome.demand)
    demand = "expected referrals" if outcome.sampled else "referrals"
    targets = [] if outcome.targets.empty else [charts.target_chart(outcome.targets, best), *views.targets(outcome)]
    forecast, sizing = [], []
    if "forecast" in extras:
        forecast = [
            charts.forecast_chart(extras["forecast"]),
            _forecast_facts(summary["forecast"]),
            *views.forecast(outcome),
        ]
    if "curve" in extras:
        sizing = [*charts.curve_charts(extras["curve"], summary["size"]["confidence"]), *views.curve(outcome)]
    moved = not days[best].equals(days.regular)
    sections = [
        Section("Comparison", [" ".join(STRATEGIES[name] for name in outcome.strategies), views.comparison(outcome)]),
        Section("Demand and capacity", charts.capacity_charts(days, outcome.strategies, demand)),
        Section(
            "The rota",
            [
                Calendar(outcome.capacity, best)
                if moved
                else "No slot moves, so the planned slots are the regular ones.",
                views.capacity_by(outcome, "month"),
                views.capacity_by(outcome, "week"),
            ],
        ),
        Section("The waiting list", [*charts.waiting_charts(outcome.waiting_list, best), views.left_waiting(outcome)]),
        Section(
            "Waits and targets",
            [charts.wait_chart(outcome.waits, "mean_days", "Calendar days", best), views.waits(outcome), *targets],
        ),
        Section("The forecast", forecast),
        Section("How many slots", sizing),
        Section("Savings", [views.savings(outcome), SAVINGS_CAVEATS]),
        Section("Settings and assumptions", _provenance(outcome, summary)),
    ]
    subtitle = f"{KINDS[outcome.inputs.command]}, {words.date(opening.start)} to {words.date(opening.end)}"
    found = findings(outcome)
    if notes := summary["notes"]:
        found.answers["How sure this is"].append(f"Settings, below, has {plural(len(notes), 'note')} on this run.")
    return render(outcome.inputs.settings.name or "Capacity plan", subtitle, found, sections)
