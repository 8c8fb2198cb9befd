"""Checking a rerun: this run's tables against the reference tables that ship with the workflow."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from slotwise.common.display import sentence_list
from slotwise.common.phrases import listing, plural
from slotwise.core.strategies import STRATEGIES
from slotwise.study.bundle import REFERENCE
from slotwise.study.tables.frames import read_table

SETTINGS = "settings.json"  # beside the reference tables: a digest of each setting that they were made with
# Every table of the default study but solve_times, with the columns that name a row.
TABLES = {
    "metrics": ["instance", "strategy"],
    "access_times": ["instance", "strategy", "priority"],
    "cost_savings": ["instance"],
    "savings_by_strategy": ["instance", "strategy"],
    "paper_comparison": ["instance", "measure"],
}
TOLERANCE = 1e-9  # relative; it allows for the last digit of a division


@dataclass(frozen=True)
class ReferenceCheck:
    """How a run compares with the reference tables."""

    sentence: str
    differences: pd.DataFrame  # a row for each value that differs


def _differences(name: str, tables: Path, metrics: pd.DataFrame) -> pd.DataFrame:
    """The values of one table that are not the reference's, among the instances and strategies that both have."""
    strategies = set(metrics.strategy) & set(STRATEGIES)

    def cells(folder: Path, heading: str) -> pd.DataFrame:
        table = read_table(folder / name)
        table = table[table.instance.isin(metrics.instance)]
        table = table[table.strategy.isin(strategies)] if "strategy" in table else table
        rows = table[TABLES[name]].agg(", ".join, axis=1)
        return table.select_dtypes("number").assign(row=rows).melt("row", var_name="column", value_name=heading)

    both = cells(tables, "this run").merge(cells(REFERENCE, "reference"), how="outer")
    is_same = np.isclose(both["this run"], both["reference"], rtol=TOLERANCE, atol=0, equal_nan=True)
    return both[~is_same].assign(table=name)[["table", *both]]


def check_against_reference(tables: Path, settings: Mapping[str, str]) -> ReferenceCheck:
    """Compare the tables in a folder with the reference, if `settings` are those that the reference was made with."""
    default = json.loads((REFERENCE / SETTINGS).read_text(encoding="utf-8"))
    if changed := [key for key in settings if settings[key] != default.get(key)]:
        reason = f"it changes the default config's {sentence_list(sorted(changed))}"
        return ReferenceCheck(f"This run was not compared with the reference tables, as {reason}.", pd.DataFrame())
    metrics = read_table(tables / "metrics")
    differences = pd.concat([_differences(name, tables, metrics) for name in TABLES], ignore_index=True)
    if len(differences):
        sentence = (
            f"This run does not match the reference tables: it differs in {plural(len(differences), 'value')}, in "
            f"{listing(differences.table.unique())}. Its settings are the default, so look for a change in the code, "
            "the solver or NumPy's random numbers."
        )
        return ReferenceCheck(sentence, differences)
    strategies = sentence_list([name for name in metrics.strategy.unique() if name in STRATEGIES])
    scope = f"{strategies} on {plural(metrics.instance.nunique(), 'instance')}"
    return ReferenceCheck(f"This run matches the reference tables, for {scope}.", differences)
