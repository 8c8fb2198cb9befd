"""The section on real clinics."""

from pathlib import Path

import pandas as pd

from slotwise.common.phrases import plural
from slotwise.report.html import Findings, Section
from slotwise.report.layout import Column, Table
from slotwise.study.tables.frames import read_table
from slotwise.study.tables.sites import ABOUT

TRACKED = [
    Column("site", "Clinic"),
    Column("status", "Status"),
    Column("gap", "More waiting than planned", "whole"),
    Column("slots_change", "Change in slots", "whole"),
]


def _size(site: str, slots: float) -> str:
    if pd.isna(slots):
        return f"{site} cannot meet its targets; its own report says how near it can come."
    return f"{site} needs {plural(slots, 'slot')} to meet its targets and stop its list growing."


def site_section(tables: Path) -> tuple[Section, Findings]:
    """The report's section that ranks the real clinics, and its findings."""
    table = read_table(tables / "sites")
    answered, failed = table[table.problem == ""], table[table.problem != ""]
    ranked, tracked = answered[answered.command != "track"], answered[answered.command == "track"]
    columns = [
        Column("rank", "Rank", "whole"),
        Column("site", "Clinic"),
        Column("command", "Run"),
        Column("wait_days_saved", "Days of waiting saved", "whole"),
        Column("gain", "Cut in weighted wait", "percent"),
        Column("within_noise", "Within the noise"),
        Column("slots_moved", "Slots moved", "whole"),
        Column("shortage", "Slots short", "whole"),
    ]
    sized = ranked[ranked.command == "size"]
    if len(sized):
        columns.append(Column("slots_needed", "Slots needed", "whole"))
    failures = [f"{row.site} {row.problem}." for row in failed.itertuples()]
    failures += [
        f"{row.site}'s figures leave out {plural(row.lists_left_out, 'list')}; its own report says why."
        for row in answered.itertuples()
        if pd.notna(row.lists_left_out) and row.lists_left_out
    ]
    blocks = [
        *([Table("Clinics by what they would gain", ranked, columns, ABOUT)] if len(ranked) else []),
        *([Table("Clinics against their plans", tracked, TRACKED)] if len(tracked) else []),
        "Each clinic's own report is in its folder under sites/.",
    ]
    headline = "No clinic could be planned."
    if len(tracked):
        headline = (
            f"Of {plural(len(tracked), 'clinic')} tracked, {(tracked.status == 'behind').sum():,} fell behind plan."
        )
    if len(ranked):
        top = ranked.iloc[0]
        headline = (
            f"Of {plural(len(ranked), 'clinic')}, {top.site} would gain most: "
            f"{plural(top.wait_days_saved, 'day')} of waiting saved."
        )
    sizes = [_size(row.site, row.slots_needed) for row in sized.itertuples()]
    answers = {"How many slots": sizes} if sizes else {}
    return Section("Real clinics", [*blocks, *sizes, *failures]), Findings(headline, failures, answers)
