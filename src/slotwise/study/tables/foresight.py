"""How much of the paper's gain and savings each way of working keeps without foresight."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from slotwise.core import costs
from slotwise.study.params import Background, Foresight
from slotwise.study.tables.frames import SYNTHETIC, write_table
from slotwise.study.tables.replications import mean_interval

EVERY = "all"
TITLES = {
    "regular": "Regular roster",
    "optimal": "The paper's plan",
    "plan": "Plan from earlier years",
    "reviewed": "That plan, reviewed monthly",
    "firm": "That plan, firm dates",
    "firm_holds": "That plan, firm dates, holds",
    "firm_on_regular": "Regular, firm dates",
    "firm_holds_on_regular": "Regular, firm dates, holds",
}
# The same way of booking, on the regular roster.
UNPLANNED = {name: f"{name.removesuffix('_on_regular')}_on_regular" for name in TITLES if name.startswith("firm")}
BENEFITS = ["gain", "utilization_saving", "saving_per_doctor"]
DRAW = ["instance", "replication"]


def _benefits(runs: pd.DataFrame, background: Background, against: pd.Series) -> pd.DataFrame:
    """Each run's gain and savings over the strategy `against`, on the same draw."""
    base = runs[DRAW].assign(strategy=against).merge(runs, how="left")
    amounts = pd.DataFrame([background.costs[clinic] for clinic in runs.clinic], dtype=float)
    attendances, days = runs.seen_in_horizon - base.seen_in_horizon, base.extra_days - runs.extra_days
    found = (
        base.weighted_access_days - runs.weighted_access_days,
        costs.utilization_saving(attendances, amounts.cost_per_attendance),
        costs.saving_per_doctor(days, amounts.doctor_monthly_salary, runs.working_days / background.years),
    )
    return pd.DataFrame(dict(zip(BENEFITS, found, strict=True)))


def _kept(means: pd.DataFrame, name: str, papers: str) -> pd.Series:
    """The share of the paper's benefit that each strategy keeps: a ratio of means, NaN where the paper's
    gains nothing.
    """
    whole = means[papers].xs("optimal", level="strategy")
    whole = whole.where(whole > 0).reindex(means.index.droplevel("strategy"))
    return means[name] / whole.to_numpy()


def foresight_table(runs: pd.DataFrame, background: Background) -> pd.DataFrame:
    """A row for each strategy in all instances together, in each clinic's, and in each one."""
    runs = runs.assign(clinic=runs.instance.map(background.clinic_of))
    over_regular = _benefits(runs, background, pd.Series("regular", runs.index))
    by_planning = _benefits(runs, background, runs.strategy.map(UNPLANNED).fillna("regular"))
    runs = runs.join(over_regular).join(by_planning.add_prefix("planning_"))
    pooled = pd.concat([runs.assign(clinic=EVERY, instance=EVERY), runs.assign(instance=EVERY), runs])
    keys = ["clinic", "instance", "strategy"]
    groups = pooled.drop(columns=["replication", "working_days"]).groupby(keys, sort=False)
    table = groups.mean()
    for name in BENEFITS:
        table[f"{name}_kept"] = _kept(table, name, name)
        table[f"planning_{name}_kept"] = _kept(table, f"planning_{name}", name)
    # Firm dates put Z on another scale, so there the cuts are compared as shares of it.
    cuts = (table.planning_gain / (table.weighted_access_days + table.planning_gain)).to_frame("cut")
    table["planning_gain_kept"] = _kept(cuts, "cut", "cut")
    shares = [name for name in runs if name.startswith("within_target_")]
    by_draw = pooled.groupby([*keys, "replication"], sort=False).gain.mean().reset_index()
    interval = mean_interval(by_draw, keys, "gain", "gain").drop(columns="gain")
    table = table.join(interval).join(groups[shares].min().add_prefix("least_"))
    return table.round(6).assign(replications=runs.replication.nunique()).reset_index()


def about(classes: Sequence[str], foresight: Foresight, replications: int) -> str:
    """The paragraph that explains the table of the study without foresight."""
    terms = zip(classes, foresight.targets, foresight.notice, strict=True)
    return (
        f"Means over {replications} replications. Kept is a share of what the paper's plan gains or saves over the "
        "regular roster. 'By planning' compares with the same booking on the regular roster, and takes each gain as a "
        "share of that booking's weighted wait. "
        f"Targets and notice: {'; '.join(f'{name} {target}, {notice}' for name, target, notice in terms)}. {SYNTHETIC}"
    )


def overview(table: pd.DataFrame, classes: Sequence[str]) -> pd.DataFrame:
    """The rows of whole clinics, in percent."""
    rows = table[table.instance == EVERY]
    shares = {
        "gain_kept_pct": "gain_kept",
        "by_planning_pct": "planning_gain_kept",
        "utilization_saving_kept_pct": "utilization_saving_kept",
        "saving_by_planning_pct": "planning_utilization_saving_kept",
        "saving_per_doctor_kept_pct": "saving_per_doctor_kept",
        "utilization_pct": "utilization",
        **{f"{name}_within_target_pct": f"within_target_{name}" for name in classes},
    }
    percent = {title: 100 * rows[name] for title, name in shares.items()}
    waits = {f"{classes[-1]}_mean_wait": rows[f"mean_wait_{classes[-1]}"]}
    return pd.DataFrame({"clinic": rows.clinic, "strategy": rows.strategy.map(TITLES), **percent, **waits})


def write_foresight_table(folder: Path, table: pd.DataFrame, classes: Sequence[str], foresight: Foresight) -> None:
    """Write the table of the study without foresight, as CSV and Markdown."""
    text = about(classes, foresight, table.replications[0])
    write_table(folder / "foresight", table, "Without foresight", text, [overview(table, classes)])
