"""The section on reproducing a run: whether it matches the reference, and what it was run with."""

from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

from slotwise.common.display import sentence_list
from slotwise.report.html import Code, Section
from slotwise.report.layout import Column, Table
from slotwise.study.report.reference import ReferenceCheck
from slotwise.study.tables.frames import read_frame

SOLVER_NAMES = {"glpk": "GLPK", "highs": "HiGHS"}
MOST_DIFFERENCES = 50


def solvers_used(results: Path, instances: Iterable[str]) -> str:
    """A sentence that names the solver, as the jobs recorded it: on a cluster it may not be the one found here."""
    timings = read_frame(*(results / "instances" / name / "optimal" / "timing.parquet" for name in instances))
    used = timings.reindex(columns=["solver", "solver_version"]).fillna("").drop_duplicates()
    names = [f"{SOLVER_NAMES.get(name, name)} {number or '(version unknown)'}" for name, number in used.to_numpy()]
    return f"The optimal plans were solved by {sentence_list(names)}."


def check_section(check: ReferenceCheck) -> Section:
    """The values that differ from the reference. It is empty, and so left out, if there are none."""
    columns = [Column(name, name.capitalize()) for name in check.differences]
    note = f"The first {MOST_DIFFERENCES} are shown." if len(check.differences) > MOST_DIFFERENCES else ""
    table = Table("Values that differ", check.differences.head(MOST_DIFFERENCES), columns, note)
    return Section("Against the reference", [check.sentence, table] if len(check.differences) else [])


def settings_section(config_yaml: str) -> Section:
    """The report's section with the config and the versions needed to reproduce a run."""
    versions = ", ".join(f"{name} {version(name)}" for name in ("slotwise", "snakemake", "numpy", "pyomo"))
    advice = "To reproduce this, run the workflow with this config."
    return Section("Settings", [advice, Code(config_yaml), f"Versions: {versions}."])
