"""The tables of every instance's own draw, and their comparison with the paper's."""

from pathlib import Path

import pandas as pd

from slotwise.core import costs
from slotwise.study.params import Background, PaperCell, PaperTables
from slotwise.study.tables.frames import SYNTHETIC, read_frame, write_table

ESTIMATES = (
    "The rounded saving uses utilization to 0.1%, as the paper does. Both savings are estimates: an "
    f"unused slot may serve other work, and a clinic has many staff. {SYNTHETIC}"
)


def _savings(metrics: pd.DataFrame, strategy: str, background: Background, keys: tuple[str, ...]) -> pd.DataFrame:
    """What one strategy saves against regular, with a row for each value of `keys`."""
    regular, planned = (metrics[metrics.strategy == name].set_index(list(keys)) for name in ("regular", strategy))
    clinics = regular.reset_index().instance.map(background.clinic_of)
    amounts = pd.DataFrame([background.costs[clinic] for clinic in clinics], dtype=float)
    cost, salary = amounts.cost_per_attendance.to_numpy(), amounts.doctor_monthly_salary.to_numpy()
    columns = {
        "regular_utilization_pct": 100 * regular.utilization,
        "utilization_pct": 100 * planned.utilization,
        "utilization_saving": costs.utilization_saving(planned.seen_in_horizon - regular.seen_in_horizon, cost),
        "utilization_saving_rounded": costs.rounded_utilization_saving(
            regular.utilization, planned.utilization, regular.slots, cost
        ),
        "regular_extra_days": regular.extra_days,
        "extra_days": planned.extra_days,
        "saving_per_doctor": costs.saving_per_doctor(
            regular.extra_days - planned.extra_days, salary, regular.working_days / background.years
        ),
    }
    digits = {name: 2 if "saving" in name else 4 for name in columns}
    return pd.DataFrame(columns).round(digits).reset_index().assign(currency=background.currency)


def cost_savings(metrics: pd.DataFrame, background: Background, keys: tuple[str, ...] = ("instance",)) -> pd.DataFrame:
    """The table of what optimal saves against regular, in the shape of the paper's Table 4."""
    names = {name: f"optimal_{name}" for name in ("utilization_pct", "extra_days")}
    return _savings(metrics, "optimal", background, keys).rename(columns=names)


def savings_by_strategy(metrics: pd.DataFrame, background: Background) -> pd.DataFrame:
    """Every other strategy against regular, with a row for each instance and strategy."""
    compared = metrics.loc[metrics.strategy != "regular", ["instance", "strategy"]]
    tables = [
        _savings(metrics, name, background, ("instance",)).assign(strategy=name) for name in compared.strategy.unique()
    ]
    return compared.merge(pd.concat(tables))


def solve_times(timings: pd.DataFrame, background: Background) -> pd.DataFrame:
    """The table of CPU times by clinic and strategy, beside the paper's Table 3."""
    table = (
        timings.assign(clinic=timings.instance.map(background.clinic_of))
        .groupby(["clinic", "strategy"], sort=False)
        .agg(
            solver=("solver", "first"),
            instances=("cpu_seconds", "size"),
            mean_cpu_seconds=("cpu_seconds", "mean"),
            sd_cpu_seconds=("cpu_seconds", "std"),
        )
        .round(5)
    )
    if background.paper and background.paper.table3:
        theirs = pd.DataFrame(background.paper.table3).set_index(["clinic", "strategy"])
        table = table.join(theirs.add_prefix("paper_"))
    return table.reset_index()


def as_in_table4(savings: pd.DataFrame) -> pd.DataFrame:
    """Our savings under the paper's column names, with the utilization saving from rounded utilization as there."""
    names = {
        "utilization_saving_rounded": "utilization_saving_hkd",
        "saving_per_doctor": "saving_per_doctor_hkd",
    }
    return savings.drop(columns=["utilization_saving", "currency"]).rename(columns=names)


def paper_comparison(savings: pd.DataFrame, paper: PaperTables) -> pd.DataFrame:
    """Our savings beside the paper's Table 4, with a row for each instance and measure."""
    ours = as_in_table4(savings).melt("instance", var_name="measure", value_name="ours")
    table = pd.DataFrame(paper.table4, columns=PaperCell._fields).merge(ours)
    table["difference"] = (table.ours - table.paper_corrected).round(4)
    return table[["instance", "measure", "ours", "paper", "paper_corrected", "difference", "misprint"]]


def comparison_views(table: pd.DataFrame) -> list[pd.DataFrame]:
    """Three tables that compare us with the paper: mean absolute errors, each cell beside the paper's, and the
    misprints.
    """
    errors = table.difference.abs().groupby(table.measure, sort=False).mean().rename("mean_absolute_error")
    rows: dict[str, dict[str, str]] = {}
    for cell in table.itertuples():
        digits = 1 if cell.measure.endswith("pct") else 0
        text = f"{cell.ours:,.{digits}f} ({cell.paper:,.{digits}f}{'†' if cell.misprint else ''})"
        rows.setdefault(cell.instance, {"instance": cell.instance})[cell.measure] = text
    misprints = table.loc[table.misprint != "", ["instance", "measure", "paper", "paper_corrected", "misprint"]]
    return [errors.reset_index(), pd.DataFrame(rows.values()), misprints]


def write_tables(
    results: str, background: Background, metrics: list[str], access_times: list[str], timings: list[str]
) -> None:
    """Write the tables of the instances."""
    out, measured = Path(results, "tables"), read_frame(*metrics)
    savings = cost_savings(measured, background)
    write_table(out / "metrics", measured, "Metrics", f"Days are working days; utilization is 0 to 1. {SYNTHETIC}")
    write_table(
        out / "access_times",
        read_frame(*access_times),
        "Access times by class",
        f"In working days; percentiles are nearest rank. {SYNTHETIC}",
    )
    write_table(out / "cost_savings", savings, "Cost savings of optimal over regular", ESTIMATES)
    write_table(
        out / "savings_by_strategy",
        savings_by_strategy(measured, background),
        "Cost savings of each strategy over regular",
        f"A negative saving is a loss. {ESTIMATES}",
    )
    write_table(
        out / "solve_times",
        solve_times(read_frame(*timings), background),
        "Solve times",
        "CPU seconds to plan and book, without start-up. The paper used CPLEX 12.6 on an i7-6700.",
    )
    if background.paper:
        comparison = paper_comparison(savings, background.paper)
        write_table(
            out / "paper_comparison",
            comparison,
            "Ours beside the paper's Table 4",
            "The paper's value is in brackets, as printed; † marks an apparent misprint. Errors are against the "
            f"corrected values, and mean something only under the paper's settings. {SYNTHETIC} Monthly H and L "
            "were fitted to the paper's regular utilization, so agreement on that column is no evidence.",
            comparison_views(comparison),
        )
    print(f"Tables for {len(savings)} instances")
