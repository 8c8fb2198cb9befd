"""The study's report.html."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from slotwise.common.phrases import plural
from slotwise.core.booking import book
from slotwise.report import charts, display
from slotwise.report.html import Calendar, Code, Findings, Picker, Section, render
from slotwise.report.layout import CLASS, STRATEGY, Column, Table, plain_table
from slotwise.report.palette import COLOURS
from slotwise.storage.atomic import write_text
from slotwise.storage.parquet import read_columns
from slotwise.study.synthetic.instances import read_instance
from slotwise.study.tables.extensions import replication_section, site_section, sweep_section
from slotwise.study.tables.frames import SYNTHETIC, read_table
from slotwise.study.tables.summaries import comparison_views

INSTANCE = Column("instance", "Instance")
SAVINGS_NOTE = "Both savings are estimates: an unused slot may serve other work, and a clinic has many staff."


def _overview(metrics: pd.DataFrame) -> pd.DataFrame:
    z = charts.by_strategy(metrics, "instance", "weighted_access_days")
    best = metrics[metrics.strategy == "optimal"].set_index("instance")
    gain = (1 - z.optimal / z.regular).fillna(0)
    return z.assign(gain=gain, moved=best.slots_added, slots=best.slots, load=best.patients / best.slots).reset_index()


def _span(values: pd.Series, form: Any) -> str:
    return " to ".join(dict.fromkeys((form(values.min()), form(values.max()))))


def _findings(
    overview: pd.DataFrame, savings: pd.DataFrame, comparison: pd.DataFrame, facts: dict[str, Any]
) -> Findings:
    by_clinic = overview.groupby(overview.instance.map(facts["clinic_of"]), sort=False)
    gains = [f"{_span(rows.gain, display.percent)} at {clinic}" for clinic, rows in by_clinic]
    short = [f"{clinic} ({display.percent(rows.load.max(), 0)})" for clinic, rows in by_clinic if rows.load.max() > 1]
    saved = [
        "Optimal clears the list "
        f"{_span(savings.regular_extra_days - savings.optimal_extra_days, display.number)} working days sooner."
    ]
    if savings.utilization_saving.notna().any():
        amounts = _span(savings.utilization_saving, lambda value: display.money(value, facts["currency"]))
        saved += [f"The change in attendances is worth {amounts} an instance.", SAVINGS_NOTE]
    sure = ["Each optimal plan is proven best, but knows every arrival in advance.", SYNTHETIC]
    if len(comparison):
        error = comparison.difference.abs().groupby(comparison.measure).mean()
        sure.append(
            f"Against the paper's Table 4, optimal's mean error is {error['optimal_utilization_pct']:.2f} points of "
            f"utilization and {error['optimal_extra_days']:.1f} extra days."
        )
    shortage = f"There are more patients than slots at {display.sentence_list(short)}. Moving slots cannot cure that."
    return Findings(
        f"Moving slots cuts the weighted wait by {_span(overview.gain, display.percent)} over "
        f"{plural(len(overview), 'instance')}.",
        [shortage] if short else [],
        {
            "What to change": [
                f"The optimal plans move {_span(overview.moved / overview.slots, display.percent)} of the slots to "
                "other days. Pick an instance below for its calendar."
            ],
            "What patients gain": [
                "The weighted wait falls by "
                f"{display.sentence_list(gains[:6])}{', among others' if len(gains) > 6 else ''}."
            ],
            "What it saves": saved,
            "How sure this is": sure,
        },
    )


def _instance(folder: Path, objective: dict[str, Any], metrics: pd.DataFrame, waits: pd.DataFrame) -> list[Any]:
    instance = read_instance(str(folder / "demand.parquet"), str(folder / "capacity.parquet"), **objective)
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
    return [
        Table(f"{folder.name}: the strategies compared", metrics, overall),
        *charts.capacity_charts(days, strategies),
        Calendar(days, "optimal"),
        *charts.waiting_charts(pd.concat(lists), "optimal"),
        charts.wait_chart(waits, "mean", "Working days", "optimal"),
        Table("Access times, in working days", waits, by_class),
    ]


def _beside_the_paper(comparison: pd.DataFrame) -> list[Any]:
    errors, table, misprints = comparison_views(comparison)
    cells = comparison[comparison.measure == "optimal_extra_days"]
    series = [
        charts.Series(label, "bar", tint, charts.numbers(cells[name]))
        for name, label, tint in (("ours", "ours", COLOURS[0]), ("paper_corrected", "paper", COLOURS[4]))
    ]
    alt = (
        f"Ours are at most {plural(cells.difference.abs().max(), 'day')} from the paper's, with its misprint corrected."
    )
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


def _instances(folder: Path, objective: dict[str, Any], facts: dict[str, Any]) -> tuple[list[Section], Findings]:
    metrics, waits, savings, times = (
        read_table(folder / "tables" / name) for name in ("metrics", "access_times", "cost_savings", "solve_times")
    )
    comparison = read_table(folder / "tables" / "paper_comparison") if facts["paper"] else pd.DataFrame()
    overview, strategies = _overview(metrics), list(metrics.strategy.unique())
    columns = [
        INSTANCE,
        Column("load", "Patients as a share of slots", "percent"),
        *(Column(name, f"Weighted wait: {name}", "whole") for name in strategies),
        Column("gain", "Optimal's cut", "percent"),
    ]
    z = overview.set_index("instance")[strategies]
    cuts = (100 * (1 - z.div(z.regular, axis=0))).drop(columns="regular")
    alt = f"Optimal cuts it by {_span(overview.gain, display.percent)}. A negative value is worse than regular."
    instances = {
        name: _instance(folder / "instances" / name, objective, rows, waits[waits.instance == name])
        for name, rows in metrics.groupby("instance", sort=False)
    }
    sections = [
        Section(
            "Overview",
            [
                "An instance is named after its clinic, its monthly pattern and its weekday pattern. The weighted wait "
                "is every patient's working days of waiting times their class's weight.",
                Table("All instances", overview, columns),
                charts.bar_chart("Cut in weighted wait", "% below regular", alt, cuts, "Instance"),
            ],
        ),
        Section("One instance", [Picker("Instance", instances)]),
        Section("Beside the paper", _beside_the_paper(comparison) if len(comparison) else []),
        Section(
            "Savings",
            [
                plain_table(
                    f"Optimal against regular ({facts['currency']})",
                    savings.drop(columns=["currency", "utilization_saving_rounded"]),
                    SAVINGS_NOTE,
                )
            ],
        ),
        Section("Solve times", [plain_table("CPU seconds to plan and book", times)]),
    ]
    return sections, _findings(overview, savings, comparison, facts)


def write_report(
    results: str, objective: dict[str, Any], facts: dict[str, Any], config: dict[str, Any], sweeps: dict[str, list[str]]
) -> None:
    folder, sections, subtitle = Path(results), [], "Real clinics, from their own files"
    if config["sites"]:
        section, findings = site_section(folder / "tables")
        sections.append(section)
    if clinics := set(facts["clinic_of"].values()):
        found, findings = _instances(folder, objective, facts)
        replicated = [replication_section(folder / "tables")] if config["replications"]["count"] else []
        swept = [sweep_section(folder / "tables", name, axes, facts["clinic_of"]) for name, axes in sweeps.items()]
        sections = [*found, *replicated, *swept, *sections]
        subtitle = (
            f"{plural(len(clinics), 'clinic')}, {config['horizon']['start']} to {config['horizon']['end']}. {SYNTHETIC}"
        )
    versions = ", ".join(f"{name} {version(name)}" for name in ("slotwise", "snakemake", "numpy", "pyomo", "highspy"))
    settings = Code(yaml.safe_dump(config, allow_unicode=True, sort_keys=False, default_flow_style=None))
    sections.append(
        Section(
            "Settings", ["To reproduce this, run the workflow with this config.", settings, f"Versions: {versions}."]
        )
    )
    write_text(folder / "report.html", render("The slotwise study", subtitle, findings, sections))
    print(f"Wrote {len(sections)} sections")
