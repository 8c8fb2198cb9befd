"""The lists in order of need, and those that were not answered."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from slotwise.commands.lists.command import ListsRun
from slotwise.common.wording import Say
from slotwise.report.layout import Column, ListLink, Table
from slotwise.report.lists.frames import reason_of, unrounded_frame

TODAY = [
    Column("waiting", "Waiting at the start", "whole"),
    Column("within_at_start", "In time at the start", "percent"),
]
FLOWS = [Column("referrals", "Referrals", "whole"), Column("slots", "Slots", "whole")]
OVER_TODAY = Column("over_target_at_start", "People beyond the target", "whole")
AT_END = Column("waiting_at_end", "Waiting at the end", "whole")
OVERDUE = Column("follow_ups_overdue", "Follow-ups overdue", "whole")
WAITS = [
    Column("mean_wait_days", "Mean wait, days", "decimal"),
    Column("mean_wait_days_as_planned", "Mean wait if slots move", "decimal"),
]
COLUMNS = {
    "fit": [OVER_TODAY, *TODAY, *FLOWS],
    "plan": [
        Column("over_target_at_end", "People beyond the target", "whole"),
        Column("within_at_start", "In time at the start", "percent"),
        Column("within_at_end", "In time when judged", "percent"),
        *(TODAY[0], AT_END, OVERDUE, *FLOWS, *WAITS),
    ],
    "size": [
        Column("short", "Slots short", "whole"),
        Column("slots_planned", "Slots needed", "whole"),
        Column("cost", "Cost", "whole"),
        Column("follow_up_slots_needed", "And for follow-ups", "whole"),
        *(*FLOWS[::-1], *TODAY, AT_END),
    ],
    "backtest": [
        OVER_TODAY,
        Column("forecast_error", "Monthly referrals out by", "percent"),
        *TODAY,
        AT_END,
        Column("real_waiting_at_end", "Really waiting then", "whole"),
        *FLOWS,
        *WAITS,
    ],
}
NONE_MOVED = " No slot has moved but in the last column."
BEYOND = "People beyond the target are those who have waited too long, less the number that the target allows to."
NOTES = {
    "fit": f"{BEYOND} Referrals and slots are last year's.",
    "plan": (
        f"{BEYOND} A list is judged at the horizon's end, or on its worst day from a target's date; a target for those "
        f"seen is judged on all its patients.{NONE_MOVED} Ranges hold 80% of futures."
    ),
    "size": "Slots are those that its export or timetable shows, if either does. Ranges hold 80% of futures.",
    "backtest": f"{BEYOND} The list at the end is what the model gives for the referrals that really came.",
}


def ranking_table(run: ListsRun[Any], say: Say, links: Mapping[str, ListLink]) -> Table:
    """The table of lists in order of need."""
    frame, command = unrounded_frame(run, say)[: len(run.answers)], run.whole.command
    if command == "size":
        frame = frame.assign(short=frame.slots_planned - frame.slots.astype(float))
    columns = [column for column in COLUMNS[command] if column.name in frame and frame[column.name].notna().any()]
    note = NOTES[
        command
    ] + " The figures include your plan, except for any extra slots that slotwise places itself." * bool(run.effects)
    if run.is_of_pathways:  # which have no daily rota
        columns, note = [one for one in columns if one is not WAITS[1]], note.replace(NONE_MOVED, "")
    frame = frame.astype({column.name: float for column in columns})
    dates = frame.start + " to " + frame.end if "end" in frame else frame.start
    frame["grade"] = frame.grade.where(frame["rank"].notna(), frame.grade + "; not in the total: " + dates)
    targets = [Column("target", "Target")] if frame.target.nunique() > 1 else []
    columns = [Column("list", "List"), Column("grade", "Verdict"), *columns, *targets]
    return Table("The lists, by need", frame, columns, note, links)


def refused_table(run: ListsRun[Any], say: Say) -> list[Table]:
    """The table of lists that were not answered, with why; none if all were."""
    frame = pd.DataFrame({"list": one.name, "reason": reason_of(one, say)} for one in run.refused)
    columns = [Column("list", "List"), Column("reason", "Why")]
    return [Table("Lists that were not answered", frame, columns)] if run.refused else []
